package eta

import (
	"math"

	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/solver/model"
)

// Embedding is the filter that is matched to the spectrum of eta at one mu and sigma. The paper calls
// it a Markovian embedding: the filter's state variables hold all the memory of the noise.
type Embedding struct {
	filter   cascade
	maxError float64
}

// At returns the filter that is matched exactly at the given state, not interpolated. A [Filter]
// uses it at its fixed point. The state's rate is ignored, since mu and sigma imply it.
func (t *Table) At(anchor model.State) (Embedding, error) {
	if !finite(anchor.Mu+anchor.Sigma) || anchor.Sigma < 0 {
		return Embedding{}, param.Errorf("mu = %g mV, sigma = %g mV is out of range: both must be finite, and sigma not negative", anchor.Mu, anchor.Sigma)
	}
	return t.embeddings.Value([2]float64{anchor.Mu, anchor.Sigma}, func() Embedding {
		filter, exact := t.match(anchor.Mu, anchor.Sigma)
		if exact == nil {
			return Embedding{filter: filter}
		}
		return Embedding{filter, max(worstError(&filter, exact.samples), worstError(&filter, exact.midpoints()))}
	}), nil
}

// Order returns the number of the filter's state variables: 0 for white noise.
func (e Embedding) Order() int { return 2 * e.filter.used }

// Spectrum returns the normalised spectrum of the filtered noise at freq Hz.
func (e Embedding) Spectrum(freq float64) float64 {
	const maxFreq = 1e30 // far beyond all poles, but its fourth power is still finite
	return e.filter.power(2 * math.Pi * min(math.Abs(freq), maxFreq))
}

// MaxError returns the largest relative error of Spectrum, from zero frequency to the plateau.
// Where the exact spectrum lies below 10⁻⁴ (a CV under 0.005), it is compared with that value.
func (e Embedding) MaxError() float64 { return e.maxError }
