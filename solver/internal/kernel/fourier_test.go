package kernel

import (
	"math"
	"math/cmplx"
	"slices"
	"testing"

	"gonum.org/v1/gonum/dsp/fourier"
)

func TestFourierAgreesWithGonumAndWithItsTwin(t *testing.T) {
	f := NewFourier(1024)
	for _, length := range []int{2, 128, 1024} {
		signals, r := make([]Samples, length), seeded(uint64(length))
		for i := range signals {
			fill(r, signals[i].Re[:], -1, 1)
			fill(r, signals[i].Im[:], -1, 1)
		}
		var first []Samples
		eachVersion(t, func(t *testing.T) {
			x := slices.Clone(signals)
			if f.Transform(x); first != nil && !slices.Equal(x, first) {
				t.Errorf("length %d: the versions differ", length)
			}
			first = x
			for lane := range Batch {
				var signal []complex128
				for _, s := range signals {
					signal = append(signal, complex128(complex(s.Re[lane], s.Im[lane])))
				}
				for k, want := range fourier.CoefficientsRadix2(signal) {
					if got := Harmonic(x, k); cmplx.Abs(complex128(complex(got.Re[lane], got.Im[lane]))-want) > 1e-6*math.Sqrt(float64(length)) {
						t.Fatalf("length %d, harmonic %d: got %g%+gi, want %g", length, k, got.Re[lane], got.Im[lane], want)
					}
				}
			}
		})
	}
}

func TestAddBytes(t *testing.T) {
	eachVersion(t, func(t *testing.T) {
		var sums, counts, want ByteRow
		r := seeded(1)
		for i := range sums {
			sums[i], counts[i] = uint8(r.IntN(128)), uint8(r.IntN(128))
			want[i] = sums[i] + counts[i]
		}
		if AddBytes(&sums, &counts); sums != want {
			t.Errorf("got %v, want %v", sums, want)
		}
	})
}
