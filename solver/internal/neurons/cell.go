package neurons

import (
	"math"

	"github.com/mesosweep/mesosweep/solver/model"
)

// cell is a neuron in the units of this package.
type cell struct {
	pace         float64 // the step over tau
	reset, floor float64 // the floor is −Inf if there is none
	refractory   float64
	threshold    float64     // in the model's terms
	leak         float64     // per step, of a linear neuron
	table        *driftTable // nil for a linear neuron
}

func newCell(p model.Population, state model.State, step float64, ownInput bool) cell {
	n := p.Neuron
	c := cell{pace: step / n.Tau, reset: n.Reset - n.Threshold, floor: math.Inf(-1), refractory: n.Refractory / step, threshold: n.Threshold}
	if n.Floor != nil {
		c.floor = *n.Floor - n.Threshold
	}
	if leak, linear := n.Leak(); linear {
		c.leak = leak * c.pace
		return c
	}
	f, pace := n.Drift(), c.pace
	c.table = &driftTable{steep: ownInput, exact: func(v float64) float64 { return pace * f(v+n.Threshold) }}
	sigma := max(span(p.Input, model.TargetSigma, p.Input.Sigma).high, state.Sigma)
	lift := span(p.Input, model.TargetMu, 0).high
	// The table reaches well below where the neurons are. Any that stray further are only slower.
	low := min(c.reset, state.Mu-n.Threshold) - 6*(sigma+p.Input.MuSD) + c.reset/4
	c.table.tabulate(low, (state.Mu+lift)*pace, sigma*sigma*pace)
	return c
}

// drift returns what f(V) adds to the potential per step.
func (c *cell) drift(v float64) float64 {
	if c.table != nil {
		return c.table.drift(v)
	}
	return -c.leak * (v + c.threshold)
}
