package portable

import (
	"math"
	"sync"
)

// erfcxTerms terms give about 13 digits; TestErfcx measures that.
const erfcxTerms = 40

// erfcxScale is Weideman's L, the best scale for that many terms.
var erfcxScale = math.Sqrt(erfcxTerms / math.Sqrt2)

// erfcxCoefficients are the Fourier coefficients of (L² + t²) exp(−t²) in θ, where t = L tan(θ/2).
var erfcxCoefficients = sync.OnceValue(func() (coefficients [erfcxTerms]float64) {
	const samples = 2 * erfcxTerms
	for k := 1 - samples; k < samples; k++ {
		theta := float64(k) * math.Pi / samples
		t := erfcxScale * math.Tan(theta/2)
		f := (erfcxScale*erfcxScale + t*t) * Exp(-t*t)
		for n := range coefficients {
			coefficients[n] += f * math.Cos(float64(n+1)*theta) / (2 * samples)
		}
	}
	return coefficients
})

// Erfcx returns exp(z²) erfc(z) for real(z) ≥ 0, by the rational series of Weideman (1994),
// "Computation of the complex error function".
func Erfcx(z complex128) complex128 {
	scale, coefficients := complex(erfcxScale, 0), erfcxCoefficients()
	inverse := 1 / (scale + z)
	ratio := (scale - z) * inverse
	var sum complex128
	for n := erfcxTerms - 1; n >= 0; n-- {
		sum = sum*ratio + complex(coefficients[n], 0)
	}
	return (2*sum*inverse + 1/math.SqrtPi) * inverse
}

// NormalTail returns the probability that a standard normal variable exceeds x.
func NormalTail(x float64) float64 {
	if x < 0 {
		return 1 - NormalTail(-x)
	}
	return Exp(-x*x/2) * real(Erfcx(complex(x/math.Sqrt2, 0))) / 2
}

// NormalDensity returns the density of a standard normal variable at x.
func NormalDensity(x float64) float64 { return Exp(-x*x/2) / (math.Sqrt2 * math.SqrtPi) }
