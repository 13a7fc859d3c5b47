package kernel

import "unsafe"

// Slack is the capacity that the Synapses of a Courier need beyond their length: rows are read in
// whole vectors.
const Slack = 64

const (
	parcel    = 1024 // synapses that are gathered before they are counted
	satchel   = 4096 // the longest row that can be gathered
	cacheLine = 64
	perFetch  = 16 // synapses counted for each cache line fetched: short rows fill theirs only in part
	mostSpans = 2048
)

// Courier is DeliverGo for 16-bit synapses, tuned. It copies short rows end to end, so that the
// counting runs without a mispredicted branch at the end of each, at one store per cycle. Meanwhile it
// fetches from memory the rows that it was told to expect.
type Courier struct {
	gathered      [parcel + satchel + Slack]uint16
	spans         [mostSpans]span
	begun, wanted int   // spans
	current       span  //nolint:unused // the assembly uses it
	touched       uint8 // keeps the reads of Warm from being optimised away
}

// span is a range of addresses, which are only ever prefetched.
type span struct{ from, to uintptr }

// Warm brings a ring into the cache.
func (c *Courier) Warm(ring *Ring) {
	var touched uint8
	for i := 0; i < len(ring.Low); i += cacheLine {
		touched |= ring.Low[i]
	}
	c.touched = touched
}

// Expect names the rows that later calls will deliver, those of several neighbouring blocks at once,
// and the sources after those, whose place in the index is fetched. It changes no result.
func (c *Courier) Expect(rows Rows[uint16], blocks int, next, later []uint32) {
	if !Vector {
		return
	}
	later = later[:min(len(later), mostSpans/2)]
	next = next[:min(len(next), mostSpans/2)]
	for i, source := range later {
		index := uintptr(unsafe.Pointer(&rows.Index[int(source)*rows.Stride]))
		c.spans[i] = span{index &^ (cacheLine - 1), index + 4*uintptr(blocks+1)}
	}
	synapses := uintptr(unsafe.Pointer(unsafe.SliceData(rows.Synapses)))
	for i, source := range next {
		row := int(source) * rows.Stride
		c.spans[len(later)+i] = span{(synapses + 2*uintptr(rows.Index[row])) &^ (cacheLine - 1), synapses + 2*uintptr(rows.Index[row+blocks])}
	}
	c.begun, c.wanted = 0, len(later)+len(next)
}

// Deliver is DeliverGo, for a ring of at most 65536 counters.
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
			wrapped := count(c, ring.Low, positions)
			if wrapped == len(positions) {
				break
			}
			ring.carry(int(positions[wrapped]))
			positions = positions[wrapped+1:]
		}
	}
}
