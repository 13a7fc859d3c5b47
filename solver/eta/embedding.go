package eta

import (
	"math"

	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/solver/model"
)

// Embedding is the filter matched at one state.
type Embedding struct {
	filter   cascade
	maxError float64
}

// At returns what a filter uses at its fixed point: a match made there, not an interpolation.
// The anchor's rate is ignored, since mu and sigma imply it.
func (t *Table) At(anchor model.State) (Embedding, error) {
	if sum := anchor.Mu + anchor.Sigma; math.IsNaN(sum) || math.IsInf(sum, 0) || anchor.Sigma < 0 {
		return Embedding{}, param.Errorf("mu = %g mV, sigma = %g mV is out of range: both must be finite, and sigma not negative", anchor.Mu, anchor.Sigma)
	}
	return *t.embeddings.get([2]float64{anchor.Mu, anchor.Sigma}, func() Embedding {
		cell, fires := t.firing(anchor.Mu, anchor.Sigma)
		if !fires {
			return Embedding{filter: t.uncoloured()}
		}
		exact := newTarget(cell)
		filter := t.match(cell, exact)
		return Embedding{filter, max(worstError(&filter, exact.samples), worstError(&filter, exact.between(cell)))}
	}), nil
}

// Order returns the number of the filter's state variables: 0 for white noise.
func (e Embedding) Order() int { return 2 * e.filter.used }

// Spectrum returns the normalised spectrum of the filtered noise at freq Hz.
func (e Embedding) Spectrum(freq float64) float64 {
	const beyondAllPoles = 1e30
	return e.filter.power(2 * math.Pi * min(math.Abs(freq), beyondAllPoles))
}

// MaxError returns the largest relative error of Spectrum, from zero frequency to the plateau.
// Where the exact spectrum lies below 10⁻⁴ (a CV under 0.005), it is compared with that value.
func (e Embedding) MaxError() float64 { return e.maxError }

// Fallback reports whether mode Paper found no exact match, and fitted its two dimensions instead.
func (e Embedding) Fallback() bool { return e.filter.fallback }
