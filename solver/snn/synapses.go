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
}

// wire draws the synapses of one of the population's afferents. It draws the sources twice, first
// to count the rows and then to fill them, so that it needs hardly more memory than the result.
func (e *Engine) wire(p *population, input int) wiring {
	a := p.inputs[input]
	purpose := fmt.Sprintf("%d/%d", p.index, input)
	w := wiring{index: allocate[uint32](a.sources*p.blocks + 1)}
	e.eachBlock(p, func(b *block) {
		counts := make([]uint32, a.sources)
		sources := e.seeder.open("sources/"+purpose, b.index)
		for range b.size * a.K {
			counts[sources.below(a.sources)]++
		}
		for s, count := range counts {
			w.index[s*p.blocks+b.index+1] = count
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
	synapses := allocate[T](p.N * a.K)
	table := a.table()
	e.eachBlock(p, func(b *block) {
		next := make([]uint32, a.sources)
		for s := range next {
			next[s] = index[s*p.blocks+b.index]
		}
		sources, delays := e.seeder.open("sources/"+purpose, b.index), e.seeder.open("delays/"+purpose, b.index)
		for target := range b.size {
			for range a.K {
				s := sources.below(a.sources)
				synapses[next[s]] = T(int(table.draw(delays.next()))*p.stride + target)
				next[s]++
			}
		}
	})
	return synapses
}

func allocate[T kernel.Offset](n int) []T {
	array := make([]T, n, n+kernel.Slack)
	preferHugePages(array)
	return array
}

// deliver enters into the block's rings the spikes whose shortest delay ends in this step.
func (w *worker) deliver(b *block, step int64) {
	p := b.population
	for i := range p.inputs {
		a, wires := &p.inputs[i], &p.wirings[i]
		from, emitted := w.engine.populations[a.from], step-int64(a.lag)
		sources, turn, index := *from.fired(emitted), p.turn(i, step), wires.index[b.index:]
		if wires.narrow != nil {
			rows := kernel.Rows[uint16]{Synapses: wires.narrow, Index: index, Stride: p.blocks}
			w.courier.Deliver(&b.rings[i], rows, sources, turn)
			kernel.Expect(rows, *from.fired(emitted + 1))
		} else {
			kernel.DeliverGo(&b.rings[i], kernel.Rows[uint32]{Synapses: wires.wide, Index: index, Stride: p.blocks}, sources, turn)
		}
	}
}

// turn returns where a step's counters begin in the ring of an input.
func (p *population) turn(input int, step int64) int {
	return int(step&int64(p.inputs[input].slots-1)) * p.stride
}

// clearCounts frees the step's counters for their next turn.
func (b *block) clearCounts(step int64) {
	for i, ring := range b.rings {
		turn := b.population.turn(i, step)
		clear(ring.Low[turn : turn+b.size])
		if ring.High != nil {
			clear(ring.High[turn : turn+b.size])
		}
	}
}
