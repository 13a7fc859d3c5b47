package kernel

import (
	"math"
	"math/bits"
)

// Samples holds one value of each of Batch complex signals, which are transformed side by side.
type Samples struct{ Re, Im [Batch]float32 }

// Fourier holds the roots of unity for transforms of up to its length: at i + k, the k-th of order 2i.
type Fourier []complex64

// NewFourier takes the longest length, which is a power of two.
func NewFourier(length int) Fourier {
	roots := make(Fourier, length)
	for half := 1; half < length; half *= 2 {
		for k := range half {
			sin, cos := math.Sincos(-math.Pi * float64(k) / float64(half))
			roots[half+k] = complex(float32(cos), float32(sin))
		}
	}
	return roots
}

// Transform replaces signals by their Fourier coefficients, by decimation in frequency (Gentleman and
// Sande 1966). Their length is a power of two, and Harmonic says where each coefficient ends up.
func (f Fourier) Transform(x []Samples) {
	const cached = 128 // samples that fit the fastest cache
	if half := len(x) / 2; len(x) > cached {
		butterflies(x, f[half:2*half])
		f.Transform(x[:half])
		f.Transform(x[half:])
		return
	}
	for half := len(x) / 2; half > 0; half /= 2 {
		butterflies(x, f[half:2*half])
	}
}

// Harmonic returns the k-th coefficients of transformed signals.
func Harmonic(x []Samples, k int) *Samples {
	return &x[bits.Reverse32(uint32(k))>>(32-bits.TrailingZeros(uint(len(x))))]
}

// butterflies combines the two halves of each run of 2·len(roots) samples.
func butterflies(x []Samples, roots []complex64) {
	if Vector {
		butterfliesAVX2(x, roots)
		return
	}
	for ; len(x) > 0; x = x[2*len(roots):] {
		for k, root := range roots {
			a, b, cos, sin := &x[k], &x[len(roots)+k], real(root), imag(root)
			for i := range Batch {
				re, im := a.Re[i]-b.Re[i], a.Im[i]-b.Im[i]
				a.Re[i], a.Im[i] = a.Re[i]+b.Re[i], a.Im[i]+b.Im[i]
				b.Re[i], b.Im[i] = float32(re*cos)-float32(im*sin), float32(re*sin)+float32(im*cos)
			}
		}
	}
}
