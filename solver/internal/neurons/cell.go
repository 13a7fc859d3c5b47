package neurons

import (
	"math"

	"github.com/mesosweep/mesosweep/solver/internal/external"
	"github.com/mesosweep/mesosweep/solver/internal/kernel"
	"github.com/mesosweep/mesosweep/solver/model"
)

// cell is a neuron in the units of this package.
type cell struct {
	stepOverTau  float64 // turns an input in mV into what it adds to the potential in a step
	reset, floor float64 // the floor is −Inf if there is none
	refractory   float64
	threshold    float64     // in the model's terms
	leak         float64     // per step, of a linear neuron
	table        *driftTable // nil for a linear neuron
}

func newCell(p model.Population, state model.State, step float64, ownInput bool) cell {
	n := p.Neuron
	c := cell{stepOverTau: step / n.Tau, reset: n.Reset - n.Threshold, floor: math.Inf(-1), refractory: n.Refractory / step, threshold: n.Threshold}
	if n.Floor != nil {
		c.floor = *n.Floor - n.Threshold
	}
	if leak, linear := n.Leak(); linear {
		c.leak = leak * c.stepOverTau
		return c
	}
	f, stepOverTau := n.Drift(), c.stepOverTau
	c.table = &driftTable{steepUpswing: ownInput, exact: func(v float64) float64 { return stepOverTau * f(v+n.Threshold) }}
	sigma := max(external.Bounds(p.Input, model.TargetSigma, p.Input.Sigma).High, state.Sigma)
	stimulusMu := external.Bounds(p.Input, model.TargetMu, 0).High
	// The table reaches well below where the neurons are. Any that stray further are only slower.
	low := min(c.reset, state.Mu-n.Threshold) - 6*(sigma+p.Input.MuSD) + c.reset/4
	c.table.tabulate(low, (state.Mu+stimulusMu)*stepOverTau, sigma*sigma*stepOverTau)
	return c
}

// drift returns what f(V) adds to the potential per step.
func (c *cell) drift(v float64) float64 {
	if c.table != nil {
		return c.table.drift(v)
	}
	return c.linearDrift(v)
}

func (c *cell) linearDrift(v float64) float64 { return -c.leak * (v + c.threshold) }

// newAdaptation steps the adaptation current, which is held as what it takes off the potential in
// one step. Its values belong to the middles of the steps and the potentials to their ends, so the
// two leap over each other, with an error of second order.
func newAdaptation(n model.Neuron, step float64) kernel.Adaptation {
	slope := n.AdaptA * step / n.Tau
	return kernel.Adaptation{
		Rate:   float32(-math.Expm1(-step / n.AdaptTau)),
		Slope:  float32(slope),
		Offset: float32(slope*n.Threshold + kernel.DenormalGuard),
		Reset:  float32(n.Reset - n.Threshold),
	}
}
