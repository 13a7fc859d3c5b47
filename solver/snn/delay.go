package snn

import (
	"math"

	"github.com/mesosweep/mesosweep/internal/portable"
	"github.com/mesosweep/mesosweep/solver/model"
)

// delayReach is how many of its time constants the exponential part of a delay spans at least.
const delayReach = 7

// delays is a projection's distribution of delays in whole steps, from lag to lag + slots − 1.
//
// A spike is emitted, and takes effect, in the middle of a step on average. So a delay is rounded up
// or down at random, with the odds that keep its mean. Delays beyond either end are moved to that end,
// and the exponential's time constant is adjusted until the mean is the one asked for.
type delays struct {
	lag, slots   int     // slots is a power of two
	fixed, decay float64 // the two parts of the delay, in steps
}

func newDelays(p model.Projection, step float64) delays {
	d := delays{fixed: p.DelayMin / step, decay: p.DelayTau / step}
	if nearest := math.Round(d.fixed); math.Abs(d.fixed-nearest) < 1e-9 {
		d.fixed = nearest
	}
	d.lag = max(int(d.fixed), 1)
	d.slots = powerOfTwo(int(math.Ceil(d.fixed+delayReach*d.decay)) - d.lag + 1)
	if d.decay == 0 {
		return d
	}
	wanted, low, high := d.fixed+d.decay, 0.0, 2*d.decay
	for range 50 {
		if d.decay = (low + high) / 2; d.mean() < wanted {
			low = d.decay
		} else {
			high = d.decay
		}
	}
	return d
}

// excess returns the mean of max(delay − x, 0) before rounding.
func (d delays) excess(x int) float64 {
	beyond := float64(x) - d.fixed
	if beyond <= 0 {
		return d.decay - beyond
	}
	return d.decay * portable.Exp(-beyond/d.decay)
}

func (d delays) mean() float64 {
	return float64(d.lag) + d.excess(d.lag) - d.excess(d.lag+d.slots-1)
}

// table returns the distribution of the delay less the lag.
func (d delays) table() alias {
	chances := make([]float64, d.slots)
	atLeast := 1.0
	for i := range d.slots - 1 {
		longer := d.excess(d.lag+i) - d.excess(d.lag+i+1)
		chances[i], atLeast = max(atLeast-longer, 0), longer
	}
	chances[d.slots-1] = atLeast
	return newAlias(chances)
}
