package kernel

import "slices"

// Offset is a synapse: the position of its counter in a ring, were the ring not turning.
type Offset interface{ uint16 | uint32 }

// Rows are the synapses of one projection onto one block of neurons. Those of source neuron s are
// Synapses[Index[s·Stride]:Index[s·Stride+1]].
type Rows[T Offset] struct {
	Synapses []T
	Index    []uint32
	Stride   int
}

// Ring holds the spikes that are due in the coming steps. It counts them if all have the same
// weight, and sums their weights otherwise. Its length is a power of two.
type Ring struct {
	Low  []uint8
	High []uint32  // what Low carried over; nil while no counter has passed 255 of late
	Sums []float32 // nil in a ring that counts

	spare []uint32 // all zero; keeps the memory of High while that is nil
}

// AddTo adds to sums, from the given position on, the ring's counts or sums times scale.
func (r *Ring) AddTo(sums []float32, position int, scale float32) {
	end := position + len(sums)
	if r.Sums != nil {
		AddScaled(sums, r.Sums[position:end], scale)
		return
	}
	AddCounts(sums, r.Low[position:end], scale)
	if r.High != nil {
		AddWideCounts(sums, r.High[position:end], 256*scale)
	}
}

// Clear empties the positions from first up to end.
func (r *Ring) Clear(first, end int) {
	if r.Sums != nil {
		clear(r.Sums[first:end])
		return
	}
	clear(r.Low[first:end])
	if r.High != nil {
		clear(r.High[first:end])
		// Once in each turn, see whether the burst is over, so that it does not slow down the rest of the run.
		if first == 0 && !slices.ContainsFunc(r.High, func(carried uint32) bool { return carried > 0 }) {
			r.High, r.spare = nil, r.High
		}
	}
}

// At returns the full value of a counter.
func (r *Ring) At(position int) uint32 {
	if r.High == nil {
		return uint32(r.Low[position])
	}
	return r.High[position]<<8 + uint32(r.Low[position])
}

// carry notes that a counter of Low has wrapped round to zero.
func (r *Ring) carry(at int) {
	if r.High == nil {
		r.High, r.spare = r.spare, nil
	}
	if r.High == nil {
		r.High = make([]uint32, len(r.Low))
	}
	r.High[at]++
}

// DeliverGo adds one to the counter of every synapse of the sources, in a ring that has turned by
// the given number of positions.
func DeliverGo[T Offset](ring *Ring, rows Rows[T], sources []uint32, turn int) {
	low, mask := ring.Low, len(ring.Low)-1
	for _, source := range sources {
		row := int(source) * rows.Stride
		for _, offset := range rows.Synapses[rows.Index[row]:rows.Index[row+1]] {
			at := (int(offset) + turn) & mask
			if low[at]++; low[at] == 0 {
				ring.carry(at)
			}
		}
	}
}
