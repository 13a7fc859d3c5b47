package theory

import (
	"cmp"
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
		_, found := risingRoot(p.Input.Mu, p.Neuron.Threshold-p.Neuron.Reset, 10*rootTolerance, func(mu float64) (residual, slope float64) {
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

// SigmaForRate returns the sigma at which the neuron fires at the given rate under a mean input mu.
// A rate that no allowed sigma gives is a *model.InputError.
func SigmaForRate(n model.Neuron, mu, rate float64) (float64, error) {
	if err := cmp.Or(n.Validate(), param.Mu.Check(mu), param.Rate.Check(rate)); err != nil {
		return 0, err
	}
	return sigmaFor(mu, rate, func(sigma float64) (rate, perVariance float64) {
		c := newCell(n, mu, sigma)
		return c.rate, c.perVariance
	})
}

// sigmaFor is SigmaForRate for any function that gives the rate at mu.
func sigmaFor(mu, rate float64, rateAt func(sigma float64) (rate, perVariance float64)) (float64, error) {
	residual := func(sigma float64) (value, slope float64) {
		reached, perVariance := rateAt(sigma)
		return math.Log(reached / rate), 2 * sigma * perVariance / reached
	}
	// Noise can also lower a rate (a reset near the upswing), so take the first crossing of either sign.
	before := 0.0
	first, _ := rateAt(0)
	if math.Abs(first-rate) <= 1e-10*rate {
		return 0, nil
	}
	lowest, highest := first, first
	for halvings := 14; halvings >= 0; halvings-- {
		sigma := math.Ldexp(param.Sigma.Max, -halvings)
		reached, _ := rateAt(sigma)
		switch {
		case first < rate && reached >= rate:
			return root(residual, before, sigma), nil
		case first > rate && reached <= rate:
			return root(residual, sigma, before), nil
		}
		before, lowest, highest = sigma, min(lowest, reached), max(highest, reached)
	}
	return 0, param.Errorf("rate = %s is out of range at mu = %s: a sigma of %s gives %.6g to %.6g Hz",
		param.Rate.Quantity(rate), param.Mu.Quantity(mu), param.Sigma.Range(), lowest, highest)
}

// withRate returns the population with the sigma that gives its Total input's Rate.
func (p population) withRate(rates []float64) (population, error) {
	sigma, err := sigmaFor(p.Input.Mu, p.Input.Rate, func(sigma float64) (rate, perVariance float64) {
		p.Input.Sigma = sigma
		s := p.settle(rates, cellCache{})
		return s.state().Rate, s.slope(drive{variance: 1, shifted: p.shiftOf(p.noise)})
	})
	p.Input.Sigma = sigma
	return p, err
}
