package snn

import (
	"math"
	"slices"

	"github.com/mesosweep/mesosweep/internal/portable"
)

// counts draws the number of a source's synapses in a bin of delays. It is an alias table of half the size, since
// hundreds of them should stay in the cache.
type counts struct {
	columns []struct{ keep, other uint32 }
	least   uint32
}

// draw turns 32 random bits into a count.
func (c *counts) draw(random uint32) uint32 {
	scaled := uint64(random) * uint64(len(c.columns))
	i := uint32(scaled >> 32)
	column := c.columns[i]
	own := uint32((uint64(uint32(scaled)) - uint64(column.keep)) >> 32) // all ones below keep; a branch would be mispredicted
	return c.least + (column.other ^ (column.other^i)&own)
}

// levelSpacing is that of the square roots of the Poisson means for which there are tables. What a bin's mean exceeds
// its table's by is dealt out evenly, which takes under 0.5% from the variance of a small count.
const levelSpacing = 1.0 / 32

// countsKey names a Poisson distribution by its level, or else a binomial one.
type countsKey struct {
	level, trials int
	p             float64
}

func (p planner) countsOf(key countsKey) counts {
	return p.counts.Value(key, func() counts {
		if trials := float64(key.trials); trials > 0 {
			return newCounts(min(math.Floor((trials+1)*key.p), trials), func(k float64) float64 { return (trials - k) * key.p / ((k + 1) * (1 - key.p)) })
		}
		mean := float64(key.level*key.level) * levelSpacing * levelSpacing
		return newCounts(math.Floor(mean), func(k float64) float64 { return mean / (k + 1) })
	})
}

// newCounts takes the likeliest count, and the ratio of the probability of k + 1 to that of k.
func newCounts(mode float64, ratio func(k float64) float64) counts {
	const negligible = 1e-7
	var weights []float64
	least := mode
	for weight := 1.0; least > 0; least-- {
		if weight /= ratio(least - 1); weight < negligible {
			break
		}
		weights = append(weights, weight)
	}
	slices.Reverse(weights)
	for k, weight := mode, 1.0; weight >= negligible; k, weight = k+1, weight*ratio(k) {
		weights = append(weights, weight)
	}
	c := counts{least: uint32(least), columns: make([]struct{ keep, other uint32 }, len(weights))}
	for i, column := range newAlias(normalised(weights)) {
		c.columns[i].keep, c.columns[i].other = uint32(column.keep>>32), column.other
	}
	return c
}

func normalised(weights []float64) []float64 {
	mean, _ := portable.MeanVariance(weights)
	for i := range weights {
		weights[i] /= mean * float64(len(weights))
	}
	return weights
}
