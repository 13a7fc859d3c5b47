package theory

import (
	"math"
	"math/cmplx"

	"github.com/mesosweep/mesosweep/solver/model"
)

// linearGroup is a group in linear theory: its cell, inside the loop that its mean adaptation current
// closes (Augustin et al. 2017). With m and v the changes of the input's mu and sigma²,
//
//	the cell's mu changes by  m − leak · shiftSlope · v − w
//	(1 + s τ_w) w = a · (the cell's mean potential + shiftSlope · v) + b τ_w · rate
type linearGroup struct {
	*Cell
	adaptA, adaptPerHertz float64
	adaptTau              float64 // in s; 0 without adaptation
	shiftSlope, leak      float64 // shiftSlope is the derivative of Shift · Sigma by sigma²
}

func newLinearGroup(n model.Neuron, g model.Group, cells cellCache) linearGroup {
	d := linearGroup{Cell: cells.get(g.Neuron(n), g.Mu, g.Sigma)}
	if n.Adapts() {
		d.adaptA, d.adaptPerHertz, d.adaptTau = n.AdaptA, adaptationPerHertz(&n), n.AdaptTau/1000
	}
	if g.Shift != 0 {
		d.shiftSlope = g.Shift / (2 * g.Sigma)
		d.leak, _ = d.neuron.Leak()
	}
	return d
}

// transfer evaluates a group that fires.
func (d linearGroup) transfer(s complex128, depth float64) transfer {
	return d.closeLoop(s, d.Cell.transfer(s, depth), d.potentialAt(s))
}

// potentialAt returns the response of the mean potential where it acts back. It costs more than that of
// the rate, and most at high frequencies, where the membrane and the adaptation current both damp it.
func (d linearGroup) potentialAt(s complex128) potential {
	const negligible = 1e-5 // of the loop gain
	if d.adaptA == 0 || math.Abs(d.adaptA) < negligible*cmplx.Abs((1+scale(d.adaptTau, s))*scale(d.neuron.Tau/1000, s)) {
		return potential{}
	}
	return d.potential(s)
}

// closeLoop turns the cell's transfer into the group's. The new survival has the group's eigenvalues as
// its zeros, and no part gains a pole that the gauge does not cancel.
func (d linearGroup) closeLoop(s complex128, t transfer, p potential) transfer {
	if d.adaptTau > 0 {
		lag := 1 + scale(d.adaptTau, s)
		feedback := scale(d.adaptA, t.survival*p.toMu+t.toMu*p.toRate) + scale(d.adaptPerHertz, t.toMu)
		t.toVariance = t.toVariance*lag + scale(d.adaptA, t.toVariance*p.toMu-t.toMu*(p.toVariance+complex(d.shiftSlope, 0)))
		t.feedback = feedback / (t.survival * lag)
		t.toMu, t.survival = t.toMu*lag, t.survival*lag+feedback
	}
	if d.shiftSlope != 0 {
		t.toVariance -= scale(d.leak*d.shiftSlope, t.toMu)
	}
	return t
}

// spectrum returns the group's transfer at a frequency, and the spectrum of one uncoupled neuron's
// spikes over their rate.
func (d linearGroup) spectrum(freq float64) (transfer, float64) {
	s := angular(freq)
	open, p := d.Cell.transfer(s, usualDepth), d.potentialAt(s)
	closed, renewal := d.closeLoop(s, open, p), d.renewal(freq, open)
	if d.adaptTau == 0 {
		return closed, renewal
	}
	// The noise of the rate drives w directly and through the potential, and w then moves the rate.
	drives := complex(d.adaptPerHertz, 0)
	if p != (potential{}) {
		drives += scale(d.adaptA, d.potentialPerNoise(freq, open, p))
	}
	return closed, renewal * norm(1-drives*open.toMu/closed.survival)
}

// potentialPerNoise returns the change of the mean potential that goes with 1 Hz of the uncoupled
// cell's finite-size noise. Eta adds neurons at the reset, and the density is scaled to keep its mass.
func (c *Cell) potentialPerNoise(freq float64, t transfer, p potential) complex128 {
	// Both differences below vanish at 0 Hz, and this is where their ratio is still free of rounding.
	if lowest := 1e-5 * min(c.rate, 1000/c.neuron.Tau); math.Abs(freq) < lowest {
		t, p = c.transfer(angular(lowest), usualDepth), c.potential(angular(lowest))
	}
	survival := scale(c.neuron.Tau/1000, t.survival) // (1 − rho)/s
	return (p.toRate - scale(c.meanPotential().value-c.neuron.Reset, survival)) / (1 - scale(c.rate, survival))
}
