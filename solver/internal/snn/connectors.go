package snn

import (
	"math"

	"github.com/mesosweep/mesosweep/solver/internal/neurons"
	"github.com/mesosweep/mesosweep/solver/internal/stream"
)

// fixedInDegree gives each target k sources, and one more with the probability fraction. It picks them in
// two stages, which is the same as picking them uniformly: first a group of neighbouring sources, then one
// within it. The rows of one group fit in the cache.
type fixedInDegree struct {
	k, sources int
	fraction   float64
	shift      uint     // a group has 1 << shift sources; the last has the rest
	degrees    []uint32 // by group and target
	scratch    []uint32 // by source in a group
}

func newFixedInDegree(mean float64, sources, targets int) *fixedInDegree {
	whole, fraction := math.Modf(mean)
	c := &fixedInDegree{k: int(whole), fraction: fraction, sources: sources, shift: 10}
	for sources>>c.shift > c.k/8 { // or degrees would rival the synapses in size
		c.shift++
	}
	c.degrees = make([]uint32, ceilDiv(sources, 1<<c.shift)*targets)
	c.scratch = make([]uint32, min(1<<c.shift, sources))
	return c
}

// eachGroup calls visit with a group's first source, the number of inputs that each target has from
// it, an element of scratch space for each of its sources, and a generator to pick them with.
func (c *fixedInDegree) eachGroup(random stream.Source, targets int, visit func(first int, degrees, scratch []uint32, random stream.Source)) {
	counts := make([]uint32, ceilDiv(c.sources, 1<<c.shift))
	for target := range targets {
		degree := c.k
		if c.fraction > 0 && random.Uniform() < c.fraction {
			degree++
		}
		for range degree {
			counts[random.IntN(c.sources)>>c.shift]++
		}
		for group, count := range counts {
			c.degrees[group*targets+target] = count
		}
		clear(counts)
	}
	for group := range counts {
		first := group << c.shift
		visit(first, c.degrees[group*targets:][:targets], c.scratch[:min(len(c.scratch), c.sources-first)], random.Split())
	}
}

func (c *fixedInDegree) count(b *block, random stream.Source, set func(int, uint32)) {
	c.eachGroup(random, b.Size, func(first int, degrees, lengths []uint32, random stream.Source) {
		clear(lengths)
		for _, degree := range degrees {
			for range degree {
				lengths[random.IntN(len(lengths))]++
			}
		}
		for i, length := range lengths {
			set(first+i, length)
		}
	})
}

func (c *fixedInDegree) fill(b *block, random stream.Source, start func(int) uint32, put func(uint32, int)) {
	c.eachGroup(random, b.Size, func(first int, degrees, next []uint32, random stream.Source) {
		for i := range next {
			next[i] = start(first + i)
		}
		for target, degree := range degrees {
			for range degree {
				position := &next[random.IntN(len(next))]
				put(*position, target)
				*position++
			}
		}
	})
}

// bernoulli connects each pair with probability p. It skips from one connected pair to the next by
// a geometric variate (Batagelj and Brandes 2005), so its cost is that of the synapses alone.
type bernoulli struct {
	p       float64
	sources int
}

func (c bernoulli) eachTarget(targets int, random *stream.Source, visit func(target int)) {
	perLog := 1 / math.Log1p(-c.p)
	for target := -1.0; ; {
		target += 1 + math.Floor(math.Log(random.Uniform())*perLog)
		if target >= float64(targets) {
			return
		}
		visit(int(target))
	}
}

func (c bernoulli) count(b *block, random stream.Source, set func(int, uint32)) {
	for source := range c.sources {
		var length uint32
		c.eachTarget(b.Size, &random, func(int) { length++ })
		set(source, length)
	}
}

func (c bernoulli) fill(b *block, random stream.Source, start func(int) uint32, put func(uint32, int)) {
	for source := range c.sources {
		position := start(source)
		c.eachTarget(b.Size, &random, func(target int) {
			put(position, target)
			position++
		})
	}
}

// fixedTotal draws both ends of a fixed number of synapses at random.
type fixedTotal struct {
	perBlock []uint32
	lengths  []uint32 // scratch space, by source
}

// synapsesPerBlock draws how many of an input's synapses end in each block.
func synapsesPerBlock(in neurons.Input, p *population, random stream.Source) []uint32 {
	perTarget := make([]uint32, p.N)
	for range int64(math.Round(in.InDegree * float64(p.N))) {
		perTarget[random.IntN(p.N)]++
	}
	perBlock := make([]uint32, len(p.blocks))
	for i, b := range p.blocks {
		for _, degree := range perTarget[b.First:][:b.Size] {
			perBlock[i] += degree
		}
	}
	return perBlock
}

// drawLengths draws the source of each of the block's synapses, and counts them in c.lengths.
func (c fixedTotal) drawLengths(b *block, random *stream.Source) {
	clear(c.lengths)
	for range c.perBlock[b.index] {
		c.lengths[random.IntN(len(c.lengths))]++
	}
}

func (c fixedTotal) count(b *block, random stream.Source, set func(int, uint32)) {
	c.drawLengths(b, &random)
	for source, length := range c.lengths {
		set(source, length)
	}
}

func (c fixedTotal) fill(b *block, random stream.Source, start func(int) uint32, put func(uint32, int)) {
	c.drawLengths(b, &random)
	for source, length := range c.lengths {
		first := start(source)
		for i := range length {
			put(first+i, random.IntN(b.Size))
		}
	}
}
