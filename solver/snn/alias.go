package snn

import (
	"math"
	"math/bits"
)

// alias draws from a discrete distribution in constant time, by Walker's method.
type alias struct {
	columns []column
	// Scratch space, kept so that a changing distribution allocates nothing.
	weights      []float64
	small, large []uint32
}

type column struct {
	keep  uint64 // the column's own outcome is drawn below this
	other uint32
}

// build makes the table from a.weights, which it uses up. They need not sum to 1.
func (a *alias) build() {
	total := 0.0
	for _, w := range a.weights {
		total += w
	}
	a.columns, a.small, a.large = a.columns[:0], a.small[:0], a.large[:0]
	file := func(i uint32) {
		if a.weights[i] < 1 {
			a.small = append(a.small, i)
		} else {
			a.large = append(a.large, i)
		}
	}
	for i := range a.weights {
		a.weights[i] *= float64(len(a.weights)) / total
		a.columns = append(a.columns, column{other: uint32(i)})
		file(uint32(i))
	}
	for len(a.small) > 0 && len(a.large) > 0 {
		poor, rich := a.small[len(a.small)-1], a.large[len(a.large)-1]
		a.small, a.large = a.small[:len(a.small)-1], a.large[:len(a.large)-1]
		a.columns[poor] = column{keep: uint64(a.weights[poor] * 0x1p64), other: rich}
		a.weights[rich] = (a.weights[rich] - 1) + a.weights[poor]
		file(rich)
	}
}

// draw turns 64 random bits into an outcome.
func (a *alias) draw(random uint64) uint32 {
	i, rest := bits.Mul64(random, uint64(len(a.columns)))
	c := a.columns[i]
	_, own := bits.Sub64(rest, c.keep, 0) // a branch here would be mispredicted half the time
	return c.other ^ (c.other^uint32(i))&-uint32(own)
}

// poisson draws Poisson counts of any mean.
type poisson struct {
	alias
	mean  float64
	least uint32
}

// setMean tabulates the counts around a positive mean; those left out have a chance below 1e-15.
func (p *poisson) setMean(mean float64) {
	if mean == p.mean {
		return
	}
	reach := 8*math.Sqrt(mean) + 12
	p.mean, p.least = mean, uint32(max(mean-reach, 0))
	p.weights = p.weights[:0]
	for k, weight := float64(p.least), 1.0; k <= mean+reach; k++ {
		p.weights = append(p.weights, weight)
		weight *= mean / (k + 1)
	}
	p.build()
}

func (p *poisson) count(random uint64) uint32 { return p.least + p.draw(random) }
