package theory

import (
	"math"
	"slices"

	"github.com/mesosweep/mesosweep/internal/param"
)

// The damping with which converge starts. With some, it follows d rates/dt = Φ − rates by implicit
// steps that lengthen as it settles (pseudo-transient continuation), and finds attractors from afar.
// Without, it is Newton's method, and finds saddles too.
const (
	newton = 0
	damped = 3
)

// iterate is a guess of the free rates, and the output Φ(rates) that they produce.
type iterate struct {
	rates, output []float64
	states        []stationary
	distance      float64 // between the two
}

func (x iterate) miss(k int) float64 { return x.output[k] - x.rates[k] }

func (f *meanField) iterateAt(rates []float64) iterate {
	x := iterate{rates: rates, states: f.respond(rates)}
	x.output = outputOf(x.states)
	for k, rate := range x.output {
		x.distance = math.Hypot(x.distance, rate-rates[k])
	}
	return x
}

// converge returns the fixed point that the start leads to, unless it is known already.
func (f *meanField) converge(start []float64, damping float64, known [][]float64) ([]float64, bool) {
	if f.ctx.Err() != nil {
		return start, false
	}
	x, system := f.iterateAt(start), f.newSystem(len(start), nil)
	for range 60 {
		if f.ctx.Err() != nil || slices.ContainsFunc(known, func(rates []float64) bool { return separation(rates, x.rates) < samePoint }) {
			return nil, false
		}
		if separation(x.rates, x.output) < rootTolerance {
			return x.rates, true
		}
		step := f.newtonStep(x, damping, system)
		next := f.iterateAt(moved(x.rates, step, 1))
		if next.distance >= x.distance && separation(x.rates, x.output) < looseTolerance {
			break // only rounding is left
		}
		for share := 0.5; damping == 0 && next.distance >= x.distance; share /= 3 { // a line search
			if share < 1e-3 || f.ctx.Err() != nil {
				return nil, false
			}
			next = f.iterateAt(moved(x.rates, step, share))
		}
		if slices.Equal(next.rates, x.rates) {
			break // pressed against the ceiling
		}
		if next.distance < x.distance {
			damping *= 0.7 * next.distance / x.distance
		}
		x = next
	}
	return x.rates, separation(x.rates, x.output) < looseTolerance
}

func (f *meanField) newtonStep(x iterate, damping float64, system system) []float64 {
	system.clear()
	for k := range x.rates {
		system.add(k, k, complex(1+damping, 0))
	}
	f.gains(x.states, func(to, from int, gain float64) { system.add(to, from, complex(-gain, 0)) })
	system.factorise()
	return system.solveReal(x.miss)
}

// moved returns the rates after a share of a step, between 0 and the ceiling.
func moved(rates, step []float64, share float64) []float64 {
	after := make([]float64, len(step))
	for k, rate := range rates {
		if rate += share * step[k]; rate > 0 {
			after[k] = min(rate, param.MaxRateHz)
		}
	}
	return after
}
