package kernel

// Offset is a synapse: the position of its counter in a ring, were the ring not turning.
type Offset interface{ uint16 | uint32 }

// Rows are the synapses of one projection onto one block of neurons. Those of source neuron s are
// Synapses[Index[s·Stride]:Index[s·Stride+1]].
type Rows[T Offset] struct {
	Synapses []T
	Index    []uint32
	Stride   int
}

// Ring counts the spikes that are due in the coming steps. Its length is a power of two.
type Ring struct {
	Low  []uint8
	High []uint32 // what Low carried over; nil until a counter first passes 255
}

// At returns the full value of a counter.
func (r *Ring) At(position int) uint32 {
	if r.High == nil {
		return uint32(r.Low[position])
	}
	return r.High[position]<<8 + uint32(r.Low[position])
}

func (r *Ring) carry(at int) {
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
