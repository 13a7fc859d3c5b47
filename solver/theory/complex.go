package theory

import (
	"math"
	"math/cmplx"

	"github.com/mesosweep/mesosweep/internal/portable"
)

func scale(x float64, z complex128) complex128 { return complex(x*real(z), x*imag(z)) }

// norm returns |z|².
func norm(z complex128) float64 { return real(z)*real(z) + imag(z)*imag(z) }

// magnitude is within a factor √2 of |z|, is cheaper, and cannot overflow.
func magnitude(z complex128) float64 { return math.Abs(real(z)) + math.Abs(imag(z)) }

func innerProduct(a, b []complex128) (sum complex128) {
	for k, x := range a {
		sum += x * cmplx.Conj(b[k])
	}
	return sum
}

// angular returns s = 2πi · freq.
func angular(freq float64) complex128 { return complex(0, 2*math.Pi*freq) }

// meanDecay returns (1 − exp(−x))/x.
func meanDecay(x complex128) complex128 {
	if magnitude(x) > 0.25 {
		return (1 - portable.CExp(-x)) / x
	}
	sum := complex(1, 0)
	for k := 13.0; k > 1; k-- {
		sum = 1 - scale(1/k, x*sum)
	}
	return sum
}
