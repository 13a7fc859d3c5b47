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

// Slack is the capacity that the Synapses of a Courier need beyond their length: rows are read in
// whole vectors.
const Slack = 32

const (
	lookahead = 16   // rows between the one being fetched from memory and the one being read
	parcel    = 512  // synapses that are gathered before they are counted
	satchel   = 4096 // the longest row that can be gathered
)

// Courier is DeliverGo for 16-bit synapses, tuned. It copies short rows end to end, so that the
// counting runs without a mispredicted branch at the end of each, at one store per cycle.
type Courier struct {
	gathered [parcel + satchel + Slack]uint16
}

// Deliver is DeliverGo. The sources must have rows, and the ring at most 65536 counters.
func (c *Courier) Deliver(ring *Ring, rows Rows[uint16], sources []uint32, turn int) {
	if !Vector {
		DeliverGo(ring, rows, sources, turn)
		return
	}
	for len(sources) > 0 {
		taken, n := gatherAVX2(c, &rows, sources, uint16(turn), uint16(len(ring.Low)-1))
		if taken == 0 {
			DeliverGo(ring, rows, sources[:1], turn)
			taken = 1
		}
		sources = sources[taken:]
		for positions := c.gathered[:n]; len(positions) > 0; {
			wrapped := count(ring.Low, positions)
			if wrapped == len(positions) {
				break
			}
			ring.carry(int(positions[wrapped]))
			positions = positions[wrapped+1:]
		}
	}
}

// Expect starts to fetch the first rows of a later Deliver from memory.
func Expect(rows Rows[uint16], sources []uint32) {
	if Vector {
		prefetchRows(&rows, sources[:min(len(sources), lookahead)])
	}
}
