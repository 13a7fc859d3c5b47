package synapse

import (
	"math"
	"math/bits"
)

// Delays is the distribution of a link's delays in whole steps, from Lag to Lag + Slots − 1, for an
// engine that gives each synapse its own.
//
// A spike is emitted, and takes effect, in the middle of a step on average. So a delay is rounded up
// or down at random, with the odds that keep its mean. Delays beyond either end are moved to that end,
// and the exponential's time constant is adjusted until the mean is the one asked for.
type Delays struct {
	Lag    int    // at least 1
	Slots  int    // a power of two, so that a ring of them can be indexed with a mask
	kernel Kernel // in steps, before rounding
}

// Delays rounds the kernel's delays to whole steps. The synaptic current plays no part.
func (k Kernel) Delays(step float64) Delays {
	k = k.Delay().In(step)
	if nearest := math.Round(k.fixed); math.Abs(k.fixed-nearest) < 1e-9 {
		k.fixed = nearest
	}
	d := Delays{Lag: max(int(k.fixed), 1), kernel: k}
	d.Slots = 1 << bits.Len(uint(max(int(math.Ceil(k.Max()))-d.Lag, 0)))
	if k.tau == 0 {
		return d
	}
	low, high := 0.0, 2*k.tau
	for range 50 { // bisection, down to the last bits
		d.kernel.tau = (low + high) / 2
		if d.mean() < k.Mean() {
			low = d.kernel.tau
		} else {
			high = d.kernel.tau
		}
	}
	return d
}

// excess returns the mean number of steps by which a delay exceeds the given slot.
func (d Delays) excess(slot int) float64 { return d.kernel.excess(float64(d.Lag + slot)) }

func (d Delays) mean() float64 { return float64(d.Lag) + d.excess(0) - d.excess(d.Slots-1) }

// Probabilities returns the probability of each slot.
func (d Delays) Probabilities() []float64 {
	probabilities := make([]float64, d.Slots)
	atLeast := 1.0 // the probability of slot i or a later one
	for i := range d.Slots - 1 {
		later := d.excess(i) - d.excess(i+1)
		probabilities[i], atLeast = max(atLeast-later, 0), later
	}
	probabilities[d.Slots-1] = atLeast
	return probabilities
}
