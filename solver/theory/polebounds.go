package theory

import (
	"math"
	"math/cmplx"
	"slices"

	"github.com/mesosweep/mesosweep/internal/portable"
)

// This file bounds the region in which the search for poles must look.

// Regular firing and long delays make endless rows of poles. They are followed this far.
const (
	maxHarmonics = 100  // of a rate
	maxTurns     = 1000 // of the longest delay's phase
)

// dampedCeiling replaces the ceiling for poles that clearly decay. The response to the variance does
// not fall with frequency, so a delay without spread makes a row of poles that can creep to the right
// for ever. That row has no rightmost member and hides the network's own rhythms, so it is cut
// where the cells' resonances and the delay's first two turns end.
func (c *characteristic) dampedCeiling() (height float64) {
	for _, d := range c.delays {
		if d.Width() == 0 && d.Min() > 0 {
			height = max(height, 4*math.Pi/d.Min())
		}
	}
	if height == 0 {
		return c.ceiling
	}
	for i, cell := range c.groups {
		if c.responders[i] != nil {
			height = max(height, 1e5/cell.neuron.Tau, 2*math.Pi*cell.rate*(1+1/cell.cv))
		}
	}
	return min(height, c.ceiling)
}

// loopGain bounds the eigenvalues of L at the last point evaluated, whatever the delays' phases.
func (c *characteristic) loopGain() float64 {
	clear(c.rowGains)
	for i := range c.links {
		k := &c.links[i]
		c.rowGains[k.to] += math.Sqrt(norm(c.kernels[k.delay]) * norm(c.gains[i]) / norm(c.survival(k.to)))
	}
	return slices.Max(c.rowGains)
}

// spectralRadius is a closer bound than loopGain, which sees that excitation and inhibition cancel. It
// needs one kernel for all links, whose phase then drops out, and is infinite otherwise.
func (c *characteristic) spectralRadius() float64 {
	const squarings, maxPopulations = 7, 8
	count := len(c.members)
	if len(c.delays) != 1 || count > maxPopulations {
		return math.Inf(1)
	}
	power := squareRows(count)
	for i, k := range c.links {
		power[k.to][k.from] += c.kernels[0] * c.gains[i] / c.survival(k.to)
	}
	// No eigenvalue exceeds the n-th root of a norm of the n-th power (Gelfand's formula).
	var logRadius float64
	for n := range squarings + 1 {
		var size float64
		if power, size = scaledSquare(power); size == 0 {
			return 0
		}
		logRadius += math.Ldexp(math.Log(size)/2, -n)
	}
	return portable.Exp(logRadius)
}

// innerGain returns the largest gain of a loop within a group, at the last point evaluated: |rho|, or that
// of adaptation.
func (c *characteristic) innerGain() (largest float64) {
	for _, t := range c.transfers {
		largest = max(largest, cmplx.Abs(t.rho), cmplx.Abs(t.feedback))
	}
	return largest
}

// heightBound returns a height above which no pole lies right of the line Re s = x, or 0 if none lies
// there at all. A pole needs the inner or the loop gain to reach 1, and both are greatest on the line.
func (c *characteristic) heightBound(x, ceiling float64) float64 {
	const spacing = 1.4
	for y := ceiling; ; y /= spacing {
		last := y < max(c.unit, x)/4 || c.ctx.Err() != nil
		if last {
			y = 0
		}
		c.evaluate(complex(x, y), usualDepth)
		// Between samples, a resonance can raise the gain by a factor that grows with |rho|.
		innerGain := c.innerGain()
		gain, limit := c.loopGain(), 0.85
		if c.tight {
			gain, limit = min(gain, c.spectralRadius()), 0.95
		}
		if safe := innerGain < 0.5 && gain*(1+innerGain) < limit*(1-innerGain); !safe {
			return min(max(spacing*y, c.unit, x/2), ceiling)
		}
		if last {
			return 0
		}
	}
}

// rightBound returns a real part that no pole exceeds.
func (c *characteristic) rightBound() float64 {
	x := c.unit
	for x < c.ceiling && c.heightBound(x, c.ceiling) > 0 {
		x *= 3
	}
	return x
}

// leftBound is where the search gives up: a pole there decays by 60 e-folds within a delay, or
// within a tenth of the time that the membrane or an interspike interval takes.
func (c *characteristic) leftBound() float64 {
	fastest := c.unit
	for i, cell := range c.groups {
		if c.responders[i] != nil {
			fastest = max(fastest, 1000/cell.neuron.Tau, cell.rate)
		}
	}
	return -60 / max(c.longest, 0.1/fastest)
}

// maxStripWidth limits a strip, since the number of poles grows as exp(−delay · Re s).
func (c *characteristic) maxStripWidth() float64 { return 1.5 / c.longest }

// firstWidth is about the distance of the uncoupled cells' slowest modes from the imaginary axis.
func (c *characteristic) firstWidth() float64 {
	width := min(c.unit, c.maxStripWidth())
	for i, cell := range c.groups {
		if c.responders[i] != nil && cell.cv < 0.5 {
			width = min(width, cell.rate*max(25*cell.cv*cell.cv, 0.01))
		}
	}
	return width
}
