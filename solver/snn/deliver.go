package snn

import "github.com/mesosweep/mesosweep/solver/snn/internal/kernel"

// roundSize is about how many synapses of one block are counted before it is the next block's turn.
const roundSize = 4096

// deliver enters into the rings of neighbouring blocks the spikes whose shortest delay ends in this
// step. It goes round the blocks with a few spikes at a time, so that the synapses of a spike are
// read from memory once, and while those before them are counted.
func (w *worker) deliver(blocks []*block, step int64) {
	p := blocks[0].population
	for i := range p.inputs {
		a, wires := &p.inputs[i], &p.wirings[i]
		from, emitted := w.engine.populations[a.From], step-int64(a.Lag)
		sources, turn := *from.fired(emitted), p.turn(i, step)
		if wires.narrow == nil {
			for _, b := range blocks {
				kernel.DeliverGo(&b.rings[i], rowsOf(b, wires.wide, wires.index), sources, turn)
			}
			continue
		}
		var following []uint32
		if emitted+1 < w.engine.now {
			following = *from.fired(emitted + 1)
		}
		for len(sources) > 0 {
			round := take(&sources, wires.round)
			ahead := [2][]uint32{sources, following}
			next, later := takeFirst(&ahead, wires.round), takeFirst(&ahead, wires.round)
			w.delivery.Expect(rowsOf(blocks[0], wires.narrow, wires.index), len(blocks), next, later)
			for _, b := range blocks {
				w.delivery.Deliver(&b.rings[i], rowsOf(b, wires.narrow, wires.index), round, turn)
			}
		}
	}
}

// warmRings reads the rings that this window's spikes will touch all over. In order, that is several
// times faster than meeting each cache line at random.
func (w *worker) warmRings(b *block, steps int) {
	for i, a := range b.population.inputs {
		wires := &b.population.wirings[i]
		spikes := steps * len(*w.engine.populations[a.From].fired(w.engine.now - int64(a.Lag)))
		if wires.narrow != nil && spikes >= 2*wires.round {
			w.delivery.Warm(&b.rings[i])
		}
	}
}

func rowsOf[T kernel.Offset](b *block, synapses []T, index []uint32) kernel.Rows[T] {
	return kernel.Rows[T]{Synapses: synapses, Index: index[b.index:], Stride: b.population.blocks}
}

// take cuts the first of several equal parts, of at most the given size, from the list.
func take(list *[]uint32, most int) (part []uint32) {
	if n := len(*list); n > most {
		most = ceilDiv(n, ceilDiv(n, most))
	} else {
		most = n
	}
	part, *list = (*list)[:most], (*list)[most:]
	return part
}

func takeFirst(lists *[2][]uint32, most int) []uint32 {
	if len(lists[0]) > 0 {
		return take(&lists[0], most)
	}
	return take(&lists[1], most)
}

// turn returns where a step's counters begin in the ring of an input.
func (p *population) turn(input int, step int64) int {
	return int(step&int64(p.inputs[input].Slots-1)) * p.stride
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
