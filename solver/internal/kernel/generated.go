package kernel

import "math"

// This file delivers synapses that are not stored, but drawn again at each spike (Knight and Nowotny 2021).

const (
	// MaxGeneratedBlock is the most neurons that a generated synapse can choose among.
	MaxGeneratedBlock = 1 << 16
	// WeightLevels is the number of equally likely weights that it can have.
	WeightLevels = 1 << 10
)

// GeneratedRow is Count synapses. The k-th follows from the number Key + k · Stride.
type GeneratedRow struct{ Key, Stride, Count uint32 }

// Targets is what generated synapses add to.
type Targets struct {
	Sums    []float32 // by neuron of a block
	Factors *[WeightLevels]float32
	Unit    float32 // the weight that the factors multiply
}

// The multipliers of the hash are among the best that Wellons's hash prospector has found.
const firstMultiplier, secondMultiplier = 0x21f0aaad, 0x735a2d97

// Synapse hashes a number into one of size neurons and the level of a weight. These are the whole part and some
// later digits of the hash's share of size.
func Synapse(number uint32, size int) (neuron, level uint32) {
	x := (number ^ number>>16) * firstMultiplier
	x = (x ^ x>>15) * secondMultiplier
	scaled := uint64(x) * uint64(size)
	return uint32(scaled >> 32), uint32(scaled>>16) % WeightLevels
}

// Generator is the scratch space of Deliver.
type Generator struct {
	numbers [generatedBatch + 3*generatedChunk]uint32 //nolint:unused // only the assembly uses it
	touched uint32                                    // keeps the reads of Warm from being optimised away
}

// The assembly writes out the rows' numbers generatedChunk at a time, so that most rows take no branch of their
// own. Once it has generatedBatch, it hashes and delivers them.
const generatedChunk, generatedBatch = 32, 768 //nolint:unused // only the assembly uses them

// Warm brings sums into the cache. In order, that is several times faster than meeting each cache line at random.
func (g *Generator) Warm(sums []float32) {
	var touched uint32
	for i := 0; i < len(sums); i += cacheLine / 4 {
		touched |= math.Float32bits(sums[i])
	}
	g.touched = touched
}

// Deliver adds the weight of each synapse of the rows to its neuron's sum.
func (g *Generator) Deliver(rows []GeneratedRow, to *Targets) {
	if Vector && len(rows) > 0 {
		deliverGeneratedAVX2(g, rows, to)
		return
	}
	sums, factors, unit := to.Sums, to.Factors, to.Unit
	for _, row := range rows {
		for number, left := row.Key, row.Count; left > 0; number, left = number+row.Stride, left-1 {
			neuron, level := Synapse(number, len(sums))
			sums[neuron] += float32(factors[level] * unit)
		}
	}
}
