package snn

import (
	"math"

	"github.com/mesosweep/mesosweep/solver/model"
	"github.com/mesosweep/mesosweep/solver/snn/internal/kernel"
)

// cell is a neuron in the engine's units. Time is in steps, and potentials are counted from the
// threshold, where single precision is then at its finest.
type cell struct {
	pace         float64 // the step over tau
	reset, floor float64 // the floor is −Inf if there is none
	dead         float64
	threshold    float64 // in the model's terms
	leak         float64 // per step, of a linear neuron
	f            func(v float64) float64
	curve        *kernel.Curve // nil for a linear neuron
}

func newCell(p model.Population, state model.State, step float64) cell {
	n := p.Neuron
	c := cell{pace: step / n.Tau, reset: n.Reset - n.Threshold, floor: math.Inf(-1), dead: n.Refractory / step, threshold: n.Threshold}
	if n.Floor != nil {
		c.floor = *n.Floor - n.Threshold
	}
	if leak, linear := n.Leak(); linear {
		c.leak = leak * c.pace
		return c
	}
	c.f = n.Drift()
	_, sigma := span(p.Input, model.TargetSigma, p.Input.Sigma)
	c.curve = newCurve(&c, state.Mu, max(sigma, state.Sigma))
	return c
}

// drift returns what f(V) adds to the potential per step.
func (c *cell) drift(v float64) float64 {
	if c.f == nil {
		return -c.leak * (v + c.threshold)
	}
	return c.pace * c.f(v+c.threshold)
}

// steepest bounds the drift's slope times the length of a whole step. Heun's rule then errs by less
// than 0.2% of the distance covered.
const steepest = 0.1

// safeTime halves a time until Heun's rule is accurate over it for a neuron at v, where the drift is
// here. It looks at the drift's slope as far as the noise may lift the neuron, and as far as the
// velocity takes it. Short times are held to less: they add little to the error in a spike's time.
func (c *cell) safeTime(v, here, velocity, variance, time float64) float64 {
	const instant = 0x1p-10 // an upswing this fast need not be followed further
	slope := func(reach float64) float64 { return (c.drift(v+reach) - here) / reach }
	for ; time > 0x1p-40; time /= 2 {
		root := math.Sqrt(time)
		limit, noise := min(steepest/root, 0.5)/time, 3*math.Sqrt(variance)*root+1e-9
		near := slope(noise)
		if near > 0 && time < instant ||
			math.Abs(near) <= limit && math.Abs(slope(velocity*time+math.Copysign(noise, velocity))) <= limit {
			break
		}
	}
	return time
}

// newCurve tabulates the drift around the fixed point. A piece is NaN where it, or a whole step from
// there, would be inaccurate; so are the two at the ends.
func newCurve(c *cell, mu, sigma float64) *kernel.Curve {
	low := min(c.reset, mu-c.threshold) - 6*sigma + c.reset/4
	width := -low / (kernel.Pieces - 1)
	curve := &kernel.Curve{Low: float32(low), PerMV: float32(1 / width)}
	push, variance := mu*c.pace, sigma*sigma*c.pace
	for i := range curve.Pieces {
		v := low + (float64(i)+0.5)*width
		start, middle, end := c.drift(v-width/2), c.drift(v), c.drift(v+width/2)
		straight := math.Abs((start+end)/2-middle) <= 1e-4*(math.Abs(middle+push)+sigma*c.pace)
		curve.Pieces[i].Start = nan
		if i > 0 && i < kernel.Pieces-1 && straight && c.safeTime(v, middle, middle+push, variance, 1) == 1 {
			curve.Pieces[i].Start, curve.Pieces[i].Rise = float32(start), float32(end-start)
		}
	}
	return curve
}

var nan = math.Float32frombits(0x7fc00000)
