package theory

import (
	"math"
	"slices"

	"github.com/mesosweep/mesosweep/internal/param"
)

// scan finds the fixed points of free populations that are alike. Between neighbouring rates of a
// geometric grid it looks for a change of sign of Φ(rate) − rate, and for an extremum that hides two.
// If it may skip, it takes far longer steps where that function falls steeply, as under inhibition.
// The digits of its results then differ from those on which stored runs rest.
func (f *meanField) scan(maySkip bool) (found [][]float64) {
	const (
		nearCusp = 0.1 // a slope this small may cross zero twice within a step, and hide a pair
		steep    = -0.5
	)
	all := func(rate float64) []float64 { return slices.Repeat([]float64{rate}, len(f.free)) }
	residual := func(rate float64) (value, slope float64) {
		states := f.respond(all(rate))
		f.gains(states, func(to, _ int, gain float64) {
			if to == 0 {
				slope += gain
			}
		})
		return states[0].state().Rate - rate, slope - 1
	}
	bracket := func(low, atLow, high, atHigh float64) {
		switch {
		case atLow > 0 && atHigh <= 0:
			found = append(found, all(root(residual, high, low)))
		case atLow < 0 && atHigh >= 0:
			found = append(found, all(root(residual, low, high)))
		}
	}
	low := 0.0
	atLow, slopeLow := residual(low)
	if atLow == 0 {
		found = append(found, all(0))
	}
	for skipTo := 0.0; low < param.MaxRateHz && f.ctx.Err() == nil; {
		if maySkip && slopeLow < steep && low >= skipTo {
			skipTo = min(max(4*low, 0.03), param.MaxRateHz)
			if at, slope := residual(skipTo); slope < steep && at-atLow < steep*(skipTo-low) {
				bracket(low, atLow, skipTo, at)
				low, atLow, slopeLow = skipTo, at, slope
				continue
			}
		}
		high := min(max(1.3*low, min(10*low, low+0.03), 1e-9), param.MaxRateHz)
		if math.Abs(slopeLow) < nearCusp {
			high = min(high, 1.01*low+1e-3)
		}
		atHigh, slopeHigh := residual(high)
		side := math.Copysign(1, atLow)
		if turnsBack := side*atHigh > 0 && side*slopeLow < 0 && side*slopeHigh > 0; turnsBack { // it may cross zero twice
			turn := bisect(func(rate float64) bool {
				_, slope := residual(rate)
				return side*slope > 0
			}, low, high)
			atTurn, _ := residual(turn)
			bracket(low, atLow, turn, atTurn)
			low, atLow = turn, atTurn
		}
		bracket(low, atLow, high, atHigh)
		low, atLow, slopeLow = high, atHigh, slopeHigh
	}
	return found
}
