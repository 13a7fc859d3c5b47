package neurons

import (
	"math"

	"github.com/mesosweep/mesosweep/solver/internal/kernel"
	"github.com/mesosweep/mesosweep/solver/internal/stream"
)

// Block is neighbouring neurons of one population, which one thread steps at a time.
type Block struct {
	First, Size int // its place in the population

	// The state. Slices by neuron are padded to a multiple of kernel.Batch.
	V          []float32   // NaN while refractory, and in the padding
	Charges    [][]float32 // by channel; see kernel.Channel
	Rising     [][]float32 // the same before the rise; nil for a channel that has none
	Adaptation []float32   // see newAdaptation; nil if the neurons do not adapt
	Rings      []kernel.Ring
	Refractory RefractoryQueue
	Noise      kernel.Noise
	Random     stream.Source

	// Each step appends the neurons that fire, by their number in the population, and the share of
	// the step after which they do. The caller empties both.
	Fired  []uint32
	Phases []float64
	// RanAway is set once a single step has more spikes than any rate could explain.
	RanAway bool

	population *Population
	offsets    []float32 // what each neuron's offset of mu adds in a step; nil without a spread

	_ [64]byte // keeps the next block's state off this cache line
}

// NewBlock returns neurons that have no potentials yet: one of the Start methods must follow.
// The caller supplies the Sums of the rings that are Weighted.
func (p *Population) NewBlock(first, size int, random stream.Source) *Block {
	b := &Block{First: first, Size: size, Random: random, population: p}
	b.Noise = kernel.NewNoise(&b.Random)
	padded := (size + kernel.Batch - 1) / kernel.Batch * kernel.Batch
	b.V = make([]float32, padded)
	for i := range b.V {
		b.V[i] = nan
	}
	b.Rising = make([][]float32, len(p.channels))
	for c, channel := range p.channels {
		b.Charges = append(b.Charges, make([]float32, padded))
		if channel.Rise != nil {
			b.Rising[c] = make([]float32, padded)
		}
	}
	if p.Neuron.Adapts() {
		b.Adaptation = make([]float32, padded)
	}
	if p.Input.MuSD > 0 {
		b.offsets = make([]float32, padded)
		drawStratified(b.offsets[:size], p.Input.MuSD*p.cell.stepOverTau, &b.Random)
	}
	b.Rings = make([]kernel.Ring, len(p.rings))
	for i, ring := range p.rings {
		if !ring.Weighted {
			b.Rings[i].Low = make([]uint8, ring.Slots*p.stride)
		}
	}
	b.Refractory = newRefractoryQueue(size, p.cell.refractory)
	return b
}

// drawStratified draws normal values, one from each of as many equally likely intervals, in a
// random order. Each value is exactly normal, and together they miss their distribution by far less
// than independent ones would. A frozen error of that kind would not average out in a longer run.
func drawStratified(values []float32, sd float64, random *stream.Source) {
	for i := range values {
		quantile := (float64(i) + random.Uniform()) / float64(len(values))
		j := random.IntN(i + 1) // Fisher and Yates's shuffle, as the values are made
		values[i] = values[j]
		values[j] = float32(sd * normalQuantile(quantile))
	}
}

func normalQuantile(p float64) float64 {
	const edge = 1 - 0x1p-52 // keeps the result finite where rounding reaches 0 or 1
	return math.Sqrt2 * math.Erfinv(min(max(2*p-1, -edge), edge))
}

// ClearSlot frees the rings' slot of a step for its next turn.
func (b *Block) ClearSlot(step int64) {
	for i := range b.Rings {
		first := b.population.Position(i, step)
		b.Rings[i].Clear(first, first+b.Size)
	}
}

var nan = math.Float32frombits(0x7fc00000)
