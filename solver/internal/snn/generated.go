package snn

import (
	"math"
	"math/bits"

	"github.com/mesosweep/mesosweep/internal/portable"
	"github.com/mesosweep/mesosweep/solver/internal/kernel"
	"github.com/mesosweep/mesosweep/solver/internal/stream"
	"github.com/mesosweep/mesosweep/solver/synapse"
)

// This file delivers spikes through synapses that are not stored. Each follows from a hash of its projection,
// its source and its number, and so is the same at every spike.
//
// A source's synapses are sorted into bins by their delays, and a bin's are made when a spike has reached
// that age. Where a bin is a single step, they all add to the sums of the present step, which are in the cache.

// generated is the synapses of one input onto one block.
type generated struct {
	bins    []delayBin
	factors *[kernel.WeightLevels]float32
	// Under the Bernoulli rule no target may come twice. Each source then shuffles the numbers up to mask, and
	// each bin takes the first few of its part of those. A number beyond the block is no synapse.
	shuffles stream.Source
	mask     uint32
}

// delayBin is the synapses whose delays lie in one step, or in a few.
type delayBin struct {
	counts
	key   uint64 // of the hash that decides each source's row
	age   int32  // the least of those delays
	first uint32 // the bin's first shuffled number
	later alias  // of the steps beyond age; nil if there is only one

	// So many sources, from this neuron on, have one synapse more. That makes the total exact.
	from, many uint32
}

// appendRows appends the synapses that each of some sources has in the bin. There are so many sources in all.
func (b *delayBin) appendRows(rows []kernel.GeneratedRow, some []uint32, all uint32) []kernel.GeneratedRow {
	for _, source := range some {
		state := b.key + uint64(source)*0xa0761d6478bd642f // the hash is Wang Yi's wyrand
		high, low := bits.Mul64(state, state^0xe7037ed1a0b428db)
		hash, place := high^low, source-b.from
		place += all & uint32(int32(place)>>31)
		rows = append(rows, kernel.GeneratedRow{Key: uint32(hash), Stride: uint32(high) | 1, Count: b.draw(uint32(hash>>32)) + (place-b.many)>>31})
	}
	return rows
}

// arrival is a weight on its way to a position in a ring.
type arrival struct {
	position uint32
	weight   float32
}

// deliverGenerated adds to a block's rings what its generated synapses bring from this step on.
func (w *worker) deliverGenerated(b *block, step int64) {
	p := b.population
	for i, ring := range p.rings {
		if ring.Weighted && ring.Slots > 1 && p.stored < p.wired { // this step's sums have left the cache since their last turn
			w.generator.Warm(b.Rings[i].Sums[p.Position(i, step):][:b.Size])
		}
	}
	for i := p.stored; i < p.wired; i++ {
		in, g, ring := &p.inputs[i], &b.generated[i-p.stored], p.ringOf[i]
		from, sums := w.engine.populations[in.From], b.Rings[ring].Sums
		if in.Span == 1 && g.mask == 0 && !in.Terminal.HasState() {
			w.listRows(g, from, step)
			w.generator.Deliver(w.generatedRows, &kernel.Targets{Sums: sums[p.Position(ring, step):][:b.Size], Factors: g.factors, Unit: float32(in.Weight())})
			continue
		}
		// Listing the arrivals first lets the waits for their sums overlap.
		w.listArrivals(b, i, step)
		for _, a := range w.arrivals {
			sums[a.position] += a.weight
		}
	}
}

// listRows lists the rows that are due in a step.
func (w *worker) listRows(g *generated, from *population, step int64) {
	rows := w.generatedRows[:0]
	for i := range g.bins {
		bin := &g.bins[i]
		rows = bin.appendRows(rows, *from.fired(step - int64(bin.age)), uint32(from.N))
	}
	w.generatedRows = rows
}

// listArrivals lists the synapses of the rows that are due, one by one. It serves every kind of input.
func (w *worker) listArrivals(b *block, input int, step int64) {
	p := b.population
	in, g := &p.inputs[input], &b.generated[input-p.stored]
	from, lastSlot, weight := w.engine.populations[in.From], uint32(p.rings[p.ringOf[input]].Slots-1), float32(in.Weight())
	w.arrivals = w.arrivals[:0]
	for i := range g.bins {
		bin := &g.bins[i]
		sent := synapse.Sent{Neurons: *from.fired(step - int64(bin.age))}
		if in.Terminal.HasState() {
			sent = *from.outletOf(in.Terminal).sent(step - int64(bin.age))
		}
		w.generatedRows = bin.appendRows(w.generatedRows[:0], sent.Neurons, uint32(from.N))
		for k, row := range w.generatedRows {
			if row.Count == 0 {
				continue
			}
			unit := weight
			if sent.Amounts != nil {
				unit *= sent.Amounts[k]
			}
			var order shuffle
			if g.mask != 0 {
				order = newShuffle(g.shuffles.Skip(3*uint64(sent.Neurons[k])), g.mask)
			}
			for n := range row.Count {
				number, slot := row.Key+n*row.Stride, uint32(step)
				neuron, level := kernel.Synapse(number, b.Size)
				if g.mask != 0 {
					if neuron = order.at(bin.first + n); neuron >= uint32(b.Size) {
						continue
					}
				}
				if bin.later != nil {
					slot += bin.later.draw(uint64(number) << 32)
				}
				w.arrivals = append(w.arrivals, arrival{slot&lastSlot*uint32(p.stride) + neuron, g.factors[level] * unit})
			}
		}
	}
}

// shuffle is a random order of the numbers up to a mask. Each of its rounds can be undone, so none comes twice.
type shuffle struct {
	rounds      [3]uint64
	mask, shift uint32
}

func newShuffle(random stream.Source, mask uint32) shuffle {
	return shuffle{[3]uint64{random.Uint64(), random.Uint64(), random.Uint64()}, mask, uint32(bits.Len32(mask)+1) / 2}
}

func (s *shuffle) at(x uint32) uint32 {
	for _, round := range s.rounds {
		x = (x*(uint32(round)|1) + uint32(round>>32)) & s.mask
		x ^= x >> (s.shift & 31)
	}
	return x
}

// weightFactors returns equally likely values of a normal factor of mean 1 that is drawn again while it is negative.
func weightFactors(link synapse.Link) *[kernel.WeightLevels]float32 {
	var factors [kernel.WeightLevels]float64
	var sum float64
	kept := 1.0
	if link.JCV > 0 {
		kept = portable.NormalTail(-1 / link.JCV)
	}
	for i := range factors {
		above := kept * (float64(i) + 0.5) / kernel.WeightLevels
		factors[i] = 1 + link.JCV*math.Sqrt2*math.Erfinv(1-2*above)
		sum += factors[i]
	}
	mean, _ := link.WeightFactor()
	scaled := new([kernel.WeightLevels]float32)
	for i, factor := range factors {
		scaled[i] = float32(factor * mean * kernel.WeightLevels / sum)
	}
	return scaled
}
