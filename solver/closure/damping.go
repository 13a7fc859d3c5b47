package closure

import (
	"errors"
	"slices"
)

// This file steadies the rounds of a large network. Such a network is often tuned to lie near a fold, where feedback turns
// a round's noise of 1% into a step of 10%. Whole steps would soon take it over the fold, from where none leads back.

// damping is what the steps so far have shown. Its fields are exported for the checkpoints.
type damping struct {
	From, Step []float64 // where the last step began, and all of it
	Reversals  int       // how often a step has gone against the one before
	Saddle     bool      // the rounds began at one
	Retreats   int
}

var errNearFold = errors.New("the network lies so near a fold that the slightest change of its neurons leaves it no such state")

// advance returns the rates of the next round, which lie a share of the way to the estimate. That share falls each time
// that the steps turn round, as they do once only noise is left (Kesten 1958).
func (d *damping) advance(rates, estimate []float64) []float64 {
	const mostReversals = 7
	step, agreement := make([]float64, len(rates)), 0.0
	for class, rate := range rates {
		if step[class] = estimate[class] - rate; d.Step != nil {
			agreement += step[class] * d.Step[class] / (rate + 1)
		}
	}
	if agreement < 0 {
		d.Reversals = min(d.Reversals+1, mostReversals)
	}
	d.From, d.Step = rates, step
	next := slices.Clone(rates)
	for class := range next {
		next[class] += step[class] / float64(1+d.Reversals)
	}
	return next
}

// hasCrossed reports whether the last step went over a fold, given whether it has led to a saddle.
func (d *damping) hasCrossed(saddle bool) bool {
	if d.From == nil {
		d.Saddle = saddle
	}
	return saddle != d.Saddle
}

// retreat takes back most of that step. If the rounds keep pressing on, the state has vanished in the fold.
func (d *damping) retreat(rates []float64) ([]float64, error) {
	const mostRetreats, kept = 4, 0.25
	if d.Retreats, d.Reversals = d.Retreats+1, d.Reversals+1; d.Retreats > mostRetreats {
		return nil, errNearFold
	}
	back := slices.Clone(d.From)
	for class, rate := range rates {
		back[class] += kept * (rate - back[class])
	}
	return back, nil
}
