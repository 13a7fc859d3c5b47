package sfp

import (
	"math"

	"github.com/mesosweep/mesosweep/solver/model"
)

// adaptation steps the mean w of a group's adaptation currents, which stands for each neuron's own
// (Augustin et al. 2017):
//
//	τ_w dw/dt = a ⟨V⟩ + b τ_w ν_N − w
//
// Its zero value is a neuron that does not adapt.
type adaptation struct {
	perMillivolt, perHertz float64 // a and b τ_w
	decay, halfDecay       float64 // the shares of the way to its target that w covers in a step and in half of one
}

func newAdaptation(n model.Neuron, step float64) adaptation {
	if !n.Adapts() {
		return adaptation{}
	}
	return adaptation{
		perMillivolt: n.AdaptA, perHertz: n.AdaptB * n.AdaptTau / 1000,
		decay: -math.Expm1(-step / n.AdaptTau), halfDecay: -math.Expm1(-step / (2 * n.AdaptTau)),
	}
}

// relax returns w after it has covered a share of the way to where a potential and a rate would hold it.
func (a *adaptation) relax(w, share, potential, rate float64) float64 {
	return w + share*(a.perMillivolt*potential+a.perHertz*rate-w) + denormalGuard
}
