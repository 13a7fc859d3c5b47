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

// count adds each source's bits to the counters, which wrap round. It first sums a few sources at a
// time in the halves of bytes, so that one addition takes two bits of every byte.
func (d DenseRows) count(counters []uint8, sources []uint32) {
	const maxNibble = 15
	for some := range slices.Chunk(sources, maxNibble) {
		if Vector {
			countBitsAVX2(counters, &d, some)
		} else {
			countBitsGo(counters, &d, some)
		}
	}
}

// countBitsGo takes eight bytes at a time, in a word.
func countBitsGo(counters []uint8, d *DenseRows, sources []uint32) {
	const nibbleOnes, lowNibbles = 0x1111111111111111, 0x0f0f0f0f0f0f0f0f
	for at := 0; at < len(counters)/8; at += 8 {
		var sum0, sum1, sum2, sum3 uint64
		for _, source := range sources {
			bits := binary.LittleEndian.Uint64(d.Bits[int(source)*d.Stride+at:])
			sum0 += bits & nibbleOnes
			sum1 += bits >> 1 & nibbleOnes
			sum2 += bits >> 2 & nibbleOnes
			sum3 += bits >> 3 & nibbleOnes
		}
		first := counters[at/chunkBytes*DenseChunk+at%chunkBytes:]
		for bit, sum := range [...]uint64{sum0, sum1, sum2, sum3} {
			addBytes(first[bit*chunkBytes:], sum&lowNibbles)
			addBytes(first[(bit+4)*chunkBytes:], sum>>4&lowNibbles)
		}
	}
}

// addBytes adds the bytes of a word, which are below 128, to eight counters. Their top bits are
// added apart, so that no counter carries into its neighbour.
func addBytes(counters []uint8, word uint64) {
	const tops = 0x8080808080808080
	counts := binary.LittleEndian.Uint64(counters)
	binary.LittleEndian.PutUint64(counters, (counts&^tops+word)^counts&tops)
}
