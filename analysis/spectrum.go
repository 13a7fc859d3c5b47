package analysis

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Spectrum is a two-sided density in Hz²/Hz, with the mean rate that goes with it. One that is
// built from theory leaves RateError and Segments zero, and is taken as exact.
type Spectrum struct {
	Step      float64   // Hz
	Power     []float64 // Power[i] lies at (i+1)·Step; empty if no trace filled a segment
	Rate      float64
	RateError float64 // standard error
	Segments  int

	dof        float64           // of the χ² distribution of one element of Power; 0 if exact
	bandErrors [allBands]float64 // as shares of the power, from the lowest slow band on
}

// Freqs returns the frequencies of Power, in Hz.
func (s Spectrum) Freqs() []float64 {
	freqs := make([]float64, len(s.Power))
	for i := range freqs {
		freqs[i] = float64(i+1) * s.Step
	}
	return freqs
}

// Confidence returns the factors on Power that bound its 95% confidence band, for a rate that
// fluctuates like Gaussian noise. Both are 1 for an exact spectrum.
func (s Spectrum) Confidence() (low, high float64) {
	if s.dof == 0 {
		return 1, 1
	}
	return chiSquaredInterval(s.dof)
}

// Plus returns the spectrum of the sum of two independent signals, with the rate of s. Both must
// have the same frequencies.
func (s Spectrum) Plus(other Spectrum) Spectrum {
	sum := s
	sum.Power = slices.Clone(s.Power)
	floats.Add(sum.Power, other.Power)
	for i := range sum.bandErrors {
		a, b := mean(inBand(s.Power, s.Step, i-slowBands)), mean(inBand(other.Power, s.Step, i-slowBands))
		if a+b > 0 {
			sum.bandErrors[i] = math.Sqrt(square(a*s.bandErrors[i])+square(b*other.bandErrors[i])) / (a + b)
		}
	}
	// The sum is known at least as well as the noisier of its terms.
	if s.dof == 0 || other.dof > 0 && other.dof < s.dof {
		sum.dof = other.dof
	}
	return sum
}

// pooledDOF returns the degrees of freedom of the mean over n neighbouring frequencies, which the
// Hann window correlates.
func (s Spectrum) pooledDOF(n int) float64 {
	const next, nextButOne = 4.0 / 9, 1.0 / 36
	m := float64(n)
	return s.dof * m * m / (m + 2*next*(m-1) + 2*nextButOne*max(m-2, 0))
}

// Binned returns what bins of the given width in ms make of a theoretical density at freq. The
// plateau is the density's limit at high frequency: ν/N, or 1 if it is normalised, or 0 for the
// cross-spectrum of two populations.
func Binned(power, plateau, freq, bin float64) float64 {
	return plateau + (power-plateau)*square(binGain(freq, bin))
}

// binGain is the factor by which averaging over a bin shrinks a sine.
func binGain(freq, bin float64) float64 {
	x := math.Pi * freq * bin / 1000
	if x == 0 {
		return 1
	}
	return math.Sin(x) / x
}
