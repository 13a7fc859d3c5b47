package kernel

import "unsafe"

// RowPadding is the capacity that the Synapses of a SpikeDelivery need beyond their length: rows are read in
// whole vectors.
const RowPadding = 64

const (
	gatherTarget = 1024 // synapses that are gathered before they are counted
	maxRowLength = 4096 // the longest row that can be gathered
	cacheLine    = 64
	perFetch     = 16 // synapses counted for each cache line fetched: short rows fill theirs only in part
	maxSpans     = 2048
)

// SpikeDelivery is a faster DeliverGo for 16-bit synapses. It copies short rows end to end, so that the
// counting runs without a mispredicted branch at the end of each, at one store per cycle. Meanwhile it
// fetches from memory the rows that it was told to expect.
type SpikeDelivery struct {
	gathered              [gatherTarget + maxRowLength + RowPadding]uint16
	spans                 [maxSpans]span
	spansBegun, spanCount int     // how many of the spans are being or have been fetched, and how many there are
	current               span    //nolint:unused // the assembly uses it
	touched               uint8   // keeps the reads of Warm from being optimised away
	extra                 []uint8 // scratch space of DeliverDense
}

// span is a range of addresses, which are only ever prefetched.
type span struct{ from, to uintptr }

// Warm brings a ring into the cache.
func (c *SpikeDelivery) Warm(ring *Ring) {
	var touched uint8
	for i := 0; i < len(ring.Low); i += cacheLine {
		touched |= ring.Low[i]
	}
	c.touched = touched
}

// Expect names the rows that later calls will deliver, those of several neighbouring blocks at once,
// and the sources after those, whose place in the index is fetched. It changes no result.
func (c *SpikeDelivery) Expect(rows Rows[uint16], blocks int, next, later []uint32) {
	if !Vector {
		return
	}
	later = later[:min(len(later), maxSpans/2)]
	next = next[:min(len(next), maxSpans/2)]
	for i, source := range later {
		index := uintptr(unsafe.Pointer(&rows.Index[int(source)*rows.Stride]))
		c.spans[i] = span{index &^ (cacheLine - 1), index + 4*uintptr(blocks+1)}
	}
	synapses := uintptr(unsafe.Pointer(unsafe.SliceData(rows.Synapses)))
	for i, source := range next {
		row := int(source) * rows.Stride
		c.spans[len(later)+i] = span{(synapses + 2*uintptr(rows.Index[row])) &^ (cacheLine - 1), synapses + 2*uintptr(rows.Index[row+blocks])}
	}
	c.spansBegun, c.spanCount = 0, len(later)+len(next)
}

// Deliver is DeliverGo, for a ring of at most 65536 counters.
func (c *SpikeDelivery) Deliver(ring *Ring, rows Rows[uint16], sources []uint32, turn int) {
	if !Vector {
		DeliverGo(ring, rows, sources, turn)
		return
	}
	for len(sources) > 0 {
		taken, n := gatherAVX2(c, &rows, sources, uint16(turn), uint16(len(ring.Low)-1))
		if taken == 0 { // the first row is too long to gather
			DeliverGo(ring, rows, sources[:1], turn)
			taken = 1
		}
		sources = sources[taken:]
		for positions := c.gathered[:n]; len(positions) > 0; {
			wrapped := incrementAVX2(c, ring.Low, positions)
			if wrapped == len(positions) {
				break
			}
			ring.carry(int(positions[wrapped]))
			positions = positions[wrapped+1:]
		}
	}
}
