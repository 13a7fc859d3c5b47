package snn

import (
	"github.com/mesosweep/mesosweep/solver/internal/kernel"
	"github.com/mesosweep/mesosweep/solver/synapse"
)

// roundSize is about how many synapses of one block are counted before it is the next block's turn.
// That takes long enough for the following rows to arrive from memory; BenchmarkPaper shows it.
const roundSize = 4096

// deliverStored enters into the rings of neighbouring blocks the spikes whose shortest delay ends in this step.
func (w *worker) deliverStored(blocks []*block, step int64) {
	p := blocks[0].population
	for i := range p.stored {
		in, wires, ring := &p.inputs[i], &p.wirings[i], p.ringOf[i]
		from, emitted := w.engine.populations[in.From], step-int64(in.Lag)
		sources, turn := *from.fired(emitted), p.Position(ring, step)
		switch {
		case len(sources) == 0 || p.rings[ring].Weighted: // the latter is left to deliverWeighted
		case wires.narrow == nil:
			for _, b := range blocks {
				kernel.DeliverGo(&b.Rings[ring], rowsOf(b, wires.wide, wires.index), sources, turn)
			}
		default:
			var following []uint32 // the next step's sources, if they are known yet
			if emitted+1 < w.engine.now {
				following = *from.fired(emitted + 1)
			}
			if wires.dense != nil {
				for _, b := range blocks {
					w.delivery.DeliverDense(&b.Rings[ring], wires.denseRows(b), b.Size, sources)
				}
			}
			w.deliverNarrow(blocks, wires, ring, [2][]uint32{sources, following}, turn)
		}
	}
	for _, b := range blocks {
		w.deliverWeighted(b, step)
	}
}

// deliverNarrow delivers the first list of sources. It goes round the blocks with a few spikes at a
// time, so that the synapses of a spike are read from memory once, and while those before them are
// counted. The second list is only read ahead.
func (w *worker) deliverNarrow(blocks []*block, wires *wiring, ring int, sources [2][]uint32, turn int) {
	for len(sources[0]) > 0 {
		round := take(&sources[0], wires.round)
		ahead := sources
		next, later := takeFirst(&ahead, wires.round), takeFirst(&ahead, wires.round)
		w.delivery.Expect(rowsOf(blocks[0], wires.narrow, wires.index), len(blocks), next, later)
		for _, b := range blocks {
			w.delivery.Deliver(&b.Rings[ring], rowsOf(b, wires.narrow, wires.index), round, turn)
		}
	}
}

// deliverWeighted lists the rows of all inputs with unequal weights first, so that each row can be
// fetched from memory while those before it are added.
func (w *worker) deliverWeighted(b *block, step int64) {
	p, rows := b.population, w.rows[:0]
	for i := range p.stored {
		in, wires, ring := &p.inputs[i], &p.wirings[i], p.ringOf[i]
		if !p.rings[ring].Weighted {
			continue
		}
		row := kernel.WeightedRow{Sums: b.Rings[ring].Sums, Turn: uint32(p.Position(ring, step)), Unit: wires.unit}
		from, emitted := w.engine.populations[in.From], step-int64(in.Lag)
		sent := synapse.Sent{Neurons: *from.fired(emitted)}
		if in.Terminal.HasState() {
			sent = *from.outletOf(in.Terminal).sent(emitted)
		}
		for k, source := range sent.Neurons {
			if sent.Amounts != nil {
				row.Unit = wires.unit * sent.Amounts[k]
			}
			at := int(source)*p.blockCount + b.index
			row.Synapses = wires.wide[wires.index[at]:wires.index[at+1]]
			rows = append(rows, row)
		}
	}
	kernel.DeliverWeighted(rows)
	w.rows = rows
}

// warmRings reads the rings that this window's spikes will touch all over. In order, that is several
// times faster than meeting each cache line at random.
func (w *worker) warmRings(b *block, steps int) {
	p := b.population
	for i := range p.stored {
		in, wires := &p.inputs[i], &p.wirings[i]
		if wires.narrow == nil {
			continue
		}
		if spikes := steps * len(*w.engine.populations[in.From].fired(w.engine.now - int64(in.Lag))); spikes >= 2*wires.round {
			w.delivery.Warm(&b.Rings[p.ringOf[i]])
		}
	}
}

func rowsOf[T kernel.Offset](b *block, synapses []T, index []uint32) kernel.Rows[T] {
	return kernel.Rows[T]{Synapses: synapses, Index: index[b.index:], Stride: b.population.blockCount}
}

// take cuts the first of several equal parts, of at most the given size, from the list.
func take(list *[]uint32, maxSize int) (part []uint32) {
	size := len(*list)
	if size > maxSize {
		size = ceilDiv(size, ceilDiv(size, maxSize))
	}
	part, *list = (*list)[:size], (*list)[size:]
	return part
}

// takeFirst takes from the first list that is not empty.
func takeFirst(lists *[2][]uint32, maxSize int) []uint32 {
	if len(lists[0]) > 0 {
		return take(&lists[0], maxSize)
	}
	return take(&lists[1], maxSize)
}
