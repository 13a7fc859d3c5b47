package snn

import (
	"fmt"
	"math/bits"

	"github.com/mesosweep/mesosweep/internal/synapse"
	"github.com/mesosweep/mesosweep/solver/model"
	"github.com/mesosweep/mesosweep/solver/snn/internal/kernel"
)

const (
	maxWindow   = 32      // steps
	usualBlock  = 2048    // neurons: their busiest counters fit the first-level cache
	narrowRing  = 1 << 16 // the counters that a 16-bit synapse can address
	wideRing    = 1 << 30
	maxSynapses = 1<<32 - 1<<16 // of one afferent, whose index has 32 bits
	maxSteps    = 1 << 22       // in a bin, a delay or a refractory period
)

// layout is how a network is laid out in time and in memory. It is cheap to work out.
type layout struct {
	step        float64 // ms
	stepsPerBin int
	window      int // steps that the blocks can take without hearing from one another
	shapes      []shape
	states      []model.State // by population; see workingPoint
}

// shape is the layout of one population, which is cut into blocks of nearly equal size.
type shape struct {
	inputs []afferent
	blocks int
	stride int // counters per slot of a block's ring: a power of two, at least the block's size
	lag    int // steps for which the population's spikes must be remembered
}

// afferent is a projection, seen from its target.
type afferent struct {
	synapse.Link
	synapse.Delays
	sources int     // neurons
	rate    float64 // of the sources, at the fixed point
}

func newLayout(r model.Resolved, run model.Run) (layout, error) {
	if err := validate(r, run); err != nil {
		return layout{}, err
	}
	if err := checkMemory(synapseMemory(r.Network)); err != nil {
		return layout{}, err
	}
	r.FixedPoint = workingPoint(r)
	inputs := afferents(r)
	steps := stepsPerBin(r, run, inputs)
	l := layout{step: run.Bin / steps, stepsPerBin: int(steps), window: maxWindow, shapes: make([]shape, len(inputs))}
	l.states = r.FixedPoint
	longest := run.Bin
	for i, p := range r.Network.Populations {
		longest = max(longest, p.Neuron.Refractory)
		for _, a := range inputs[i] {
			longest = max(longest, a.Kernel.Max())
		}
	}
	if longest/l.step > maxSteps {
		return layout{}, fmt.Errorf("%w: a bin, delay or refractory period of %g ms is more than %d steps of %.3g ms",
			model.ErrUnsupported, longest, maxSteps, l.step)
	}
	for i, p := range r.Network.Populations {
		for j := range inputs[i] {
			a := &inputs[i][j]
			a.Delays = a.Kernel.Delays(l.step)
			l.window = min(l.window, a.Lag)
			l.shapes[a.From].lag = max(l.shapes[a.From].lag, a.Lag)
		}
		s := &l.shapes[i]
		s.inputs = inputs[i]
		s.blocks = ceilDiv(p.N, maxBlockSize(s.inputs))
		s.stride = powerOfTwo(max(ceilDiv(p.N, s.blocks), kernel.Batch))
	}
	return l, nil
}

// afferents lists the projections that have an effect, by target. One with too many synapses is
// split into several with a share of K each, which is the same network.
func afferents(r model.Resolved) [][]afferent {
	populations := r.Network.Populations
	inputs := make([][]afferent, len(populations))
	for _, link := range synapse.Links(r.Network) {
		maxK := int(maxSynapses / int64(populations[link.To].N))
		for left := link.K; left > 0; left -= maxK {
			part := afferent{Link: link.WithK(min(left, maxK)), sources: populations[link.From].N, rate: r.FixedPoint[link.From].Rate}
			inputs[link.To] = append(inputs[link.To], part)
		}
	}
	return inputs
}

// maxBlockSize weighs the cache against the length of a row: the synapses of one source in one block.
// It takes 16-bit synapses unless the rows would be so short that their index outweighs them.
func maxBlockSize(inputs []afferent) int {
	const shortRow, longRow = 4, 64
	slots, synapses, sources := 1, 0.0, 0.0
	for _, a := range inputs {
		slots, synapses, sources = max(slots, a.Slots), synapses+float64(a.K), sources+float64(a.sources)
	}
	if synapses == 0 {
		return usualBlock
	}
	perRow := sources / synapses // neurons that a block needs for each synapse in a row
	wanted := powerOfTwo(int(min(max(longRow*perRow, usualBlock), wideRing)))
	if narrow := narrowRing / slots; narrow >= kernel.StripSize && float64(narrow) >= shortRow*perRow {
		return min(wanted, narrow)
	}
	return min(wanted, wideRing/slots)
}

// narrow reports whether the afferent's synapses fit in 16 bits.
func (s *shape) narrow(a afferent) bool { return a.Slots*s.stride <= narrowRing }

// bounds returns the first neuron of a block and its size, in a population of n.
func (s *shape) bounds(block, n int) (first, size int) {
	edge := func(b int) int { return int(int64(b) * int64(n) / int64(s.blocks)) }
	return edge(block), edge(block+1) - edge(block)
}

func powerOfTwo(atLeast int) int { return 1 << bits.Len(uint(max(atLeast, 1)-1)) }

func ceilDiv(a, b int) int { return (a + b - 1) / b }
