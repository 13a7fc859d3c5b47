package theory

import (
	"fmt"
	"math"
	"slices"

	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/solver/model"
)

// Hold returns the network with each population's external mu shifted, so that the given rates are a
// fixed point of the white closure. A population that is to fire at less than 1e-6 Hz keeps its mu if
// it does so already. The result has no Correction.
//
// Bad input gives a *model.InputError. A rate that no mu gives is an error that wraps model.ErrNoFixedPoint.
func Hold(r model.Resolved, rates []float64) (model.Resolved, error) {
	const silent = 1e-6 // Hz
	if err := checkResolved(r); err != nil {
		return model.Resolved{}, err
	}
	if len(rates) != len(r.FixedPoint) || slices.ContainsFunc(rates, func(rate float64) bool { return !(rate >= 0 && rate <= param.MaxRateHz) }) {
		return model.Resolved{}, param.Errorf("the rates %v are out of range: each of the %d populations needs one from 0 to %d Hz", rates, len(r.FixedPoint), param.MaxRateHz)
	}
	populations, cells := populationsOf(r.Network, r.Groups), cellCache{}
	states := make([]stationary, len(populations))
	for i := range populations {
		p := &populations[i]
		if states[i] = p.settle(rates, cells); max(rates[i], states[i].state().Rate) < silent {
			continue
		}
		_, found := risingRoot(p.Input.Mu, p.Neuron.Threshold-p.Neuron.Reset, 10*rootTolerance, func(mu float64) (miss, slope float64) {
			p.Input.Mu = mu
			states[i] = p.settle(rates, cells)
			rate := states[i].state().Rate
			return math.Log(rate / max(rates[i], silent)), states[i].slope(drive{mu: 1}) / rate
		})
		if !found {
			return model.Resolved{}, locate(r.Network, i, fmt.Errorf("%w: no mean input gives a rate of %.6g Hz", model.ErrNoFixedPoint, rates[i]))
		}
	}
	held := describe(r.Network, states)
	for i, p := range populations {
		held.Network.Populations[i].Input.Mu = p.Input.Mu
	}
	return held, nil
}
