package kernel

import (
	"encoding/binary"
	"slices"
)

// DenseChunk is how many targets share one vector of a DenseRows.
const DenseChunk = 256

const chunkBytes = DenseChunk / 8

// DenseRows are synapses of equal delay onto one block, as a bit for each pair of neurons. Where a
// source reaches a tenth of the targets, that is smaller than a list and several times as fast. The
// row of source s begins at Bits[s·Stride].
type DenseRows struct {
	Bits   []uint8
	Stride int
}

// DenseRowBytes returns the length of a row for so many targets.
func DenseRowBytes(targets int) int { return (targets + DenseChunk - 1) / DenseChunk * chunkBytes }

// bit returns where a pair's bit lies. Neighbouring targets are in neighbouring bytes, as their counters are.
func (d DenseRows) bit(source, target int) (place *uint8, shift int) {
	return &d.Bits[source*d.Stride+target/DenseChunk*chunkBytes+target%chunkBytes], target % DenseChunk / chunkBytes
}

// Connect adds a synapse, unless the pair has one already. It reports whether it did.
func (d DenseRows) Connect(source, target int) bool {
	place, shift := d.bit(source, target)
	before := *place
	*place |= 1 << shift
	return *place != before
}

// DeliverDense counts the spikes of the sources in an empty ring of a single slot. The ring must
// have room for whole chunks.
func (c *SpikeDelivery) DeliverDense(ring *Ring, rows DenseRows, targets int, sources []uint32) {
	const maxCount = 255
	low := ring.Low[:8*DenseRowBytes(targets)]
	first := min(len(sources), maxCount)
	rows.count(low, sources[:first])
	for volley := range slices.Chunk(sources[first:], maxCount) {
		c.extra = append(c.extra[:0], low...)
		rows.count(low, volley)
		for i, before := range c.extra {
			if low[i] < before {
				ring.carry(i)
			}
		}
	}
}

// count adds each source's bits to the counters, which wrap round.
func (d DenseRows) count(counters []uint8, sources []uint32) {
	if Vector {
		const maxNibble = 15 // the vector version counts in four bits
		for some := range slices.Chunk(sources, maxNibble) {
			countBitsAVX2(counters, &d, some)
		}
		return
	}
	for _, source := range sources {
		row := d.Bits[int(source)*d.Stride:]
		for first := 0; first < len(counters); first, row = first+DenseChunk, row[chunkBytes:] {
			addBits((*[DenseChunk]uint8)(counters[first:]), row)
		}
	}
}

// addBits adds one chunk of a row. It takes eight counters at a time, in the bytes of a word.
func addBits(counters *[DenseChunk]uint8, row []uint8) {
	const ones, tops = 0x0101010101010101, 0x8080808080808080
	for word := 0; word < chunkBytes; word += 8 {
		bits := binary.LittleEndian.Uint64(row[word:])
		for at := word; at < DenseChunk; at, bits = at+chunkBytes, bits>>1 {
			counts := binary.LittleEndian.Uint64(counters[at:])
			// The top bits are added apart, so that no counter carries into its neighbour.
			binary.LittleEndian.PutUint64(counters[at:], (counts&^tops+bits&ones)^counts&tops)
		}
	}
}
