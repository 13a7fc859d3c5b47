package limits

import (
	"math/rand/v2"
	"testing"
)

// BenchmarkScatteredStore writes bytes at random within the first-level cache, which bounds the counting of spikes.
func BenchmarkScatteredStore(b *testing.B) {
	const rounds = 32
	cells, positions := new([1 << 16]uint8), make([][8]uint16, 512)
	for i := range positions {
		for j := range positions[i] {
			positions[i][j] = uint16(rand.IntN(1 << 14))
		}
	}
	Measure(b, rounds*8*len(positions), "store", func() {
		for range rounds {
			store(cells, positions)
		}
	})
}

//go:noinline
func store(cells *[1 << 16]uint8, positions [][8]uint16) {
	for i := range positions {
		p := &positions[i]
		cells[p[0]], cells[p[1]], cells[p[2]], cells[p[3]] = 1, 1, 1, 1
		cells[p[4]], cells[p[5]], cells[p[6]], cells[p[7]] = 1, 1, 1, 1
	}
}

var sink uint16

// BenchmarkMemoryRead touches each cache line of random rows of 1000 synapses, out of 10⁸.
func BenchmarkMemoryRead(b *testing.B) {
	const rows, perRow, perLine, spikes = 100_000, 1000, 32, 500
	synapses := make([]uint16, rows*perRow)
	for i := range synapses {
		synapses[i] = 1
	}
	Measure(b, spikes*perRow, "synapse", func() {
		var sum uint16
		for range spikes {
			row := synapses[rand.IntN(rows)*perRow:][:perRow]
			for i := 0; i < perRow; i += perLine {
				sum += row[i]
			}
		}
		sink = sum
	})
}
