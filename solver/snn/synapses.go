package snn

import (
	"fmt"

	"github.com/mesosweep/mesosweep/solver/snn/internal/kernel"
)

// wiring is the synapses of one afferent, by source neuron and then by target block, so that those
// of one spike lie together. A synapse is its delay beyond the lag, times the stride, plus its target.
type wiring struct {
	index  []uint32
	narrow []uint16
	wide   []uint32
	round  int // the spikes that reach about roundSize synapses of a block
}

// wire draws the synapses of one of the population's afferents. It draws the sources twice, first
// to count the rows and then to fill them, so that it needs hardly more memory than the result.
func (e *Engine) wire(p *population, input int) wiring {
	a := p.inputs[input]
	purpose := fmt.Sprintf("%d/%d", p.index, input)
	w := wiring{index: allocate[uint32](a.sources*p.blocks + 1)}
	perRow := float64(p.N) * float64(a.K) / float64(len(w.index))
	w.round = 1 + int(roundSize/max(perRow, 1))
	e.shareBlocks(p, func(blocks []*block) {
		d := newDraw(a, ceilDiv(p.N, p.blocks))
		for _, b := range blocks {
			d.districts(e.seeder.open("sources/"+purpose, b.index), b.size, func(first int, inputs, counts []uint32, random source) {
				clear(counts)
				for _, n := range inputs {
					for range n {
						counts[random.below(len(counts))]++
					}
				}
				for s, count := range counts {
					w.index[(first+s)*p.blocks+b.index+1] = count
				}
			})
		}
	})
	for i := 1; i < len(w.index); i++ {
		w.index[i] += w.index[i-1]
	}
	if p.narrow(a) {
		w.narrow = fillRows[uint16](e, p, a, w.index, purpose)
	} else {
		w.wide = fillRows[uint32](e, p, a, w.index, purpose)
	}
	return w
}

func fillRows[T kernel.Offset](e *Engine, p *population, a afferent, index []uint32, purpose string) []T {
	synapses, table := allocate[T](p.N*a.K), newAlias(a.Probabilities())
	e.shareBlocks(p, func(blocks []*block) {
		d := newDraw(a, ceilDiv(p.N, p.blocks))
		for _, b := range blocks {
			delays := e.seeder.open("delays/"+purpose, b.index)
			d.districts(e.seeder.open("sources/"+purpose, b.index), b.size, func(first int, inputs, next []uint32, random source) {
				for s := range next {
					next[s] = index[(first+s)*p.blocks+b.index]
				}
				for target, n := range inputs {
					for range n {
						at := &next[random.below(len(next))]
						synapses[*at] = T(int(table.draw(delays.next()))*p.stride + target)
						*at++
					}
				}
			})
		}
	})
	return synapses
}

// draw picks the sources of a block in two stages, which is the same as picking them uniformly: first
// a district of neighbouring sources, then one within it. The rows of one district fit in the cache.
type draw struct {
	k, sources int
	shift      uint     // a district has 1 << shift sources; the last has the rest
	inputs     []uint32 // by district and target
	scratch    []uint32 // by source in a district
}

func newDraw(a afferent, targets int) *draw {
	d := &draw{k: a.K, sources: a.sources, shift: 10}
	for a.sources>>d.shift > a.K/8 { // or inputs would rival the synapses in size
		d.shift++
	}
	d.inputs = make([]uint32, ceilDiv(a.sources, 1<<d.shift)*targets)
	d.scratch = make([]uint32, min(1<<d.shift, a.sources))
	return d
}

// districts calls visit for each district with its first source, the number of inputs that each target
// has from it, an element of scratch space for each of its sources, and a generator to pick them with.
func (d *draw) districts(random source, targets int, visit func(first int, inputs, scratch []uint32, random source)) {
	counts := make([]uint32, ceilDiv(d.sources, 1<<d.shift))
	for target := range targets {
		for range d.k {
			counts[random.below(d.sources)>>d.shift]++
		}
		for district, count := range counts {
			d.inputs[district*targets+target] = count
		}
		clear(counts)
	}
	for district := range counts {
		first := district << d.shift
		visit(first, d.inputs[district*targets:][:targets], d.scratch[:min(len(d.scratch), d.sources-first)], random.split())
	}
}

func allocate[T kernel.Offset](n int) []T {
	array := make([]T, n, n+kernel.RowPadding)
	preferHugePages(array)
	return array
}
