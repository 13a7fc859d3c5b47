package snn

import (
	"cmp"
	"fmt"
	"math"
	"math/bits"

	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/solver/model"
	"github.com/mesosweep/mesosweep/solver/snn/internal/kernel"
)

const (
	longestWindow = 32      // steps
	usualBlock    = 2048    // neurons: their busiest counters fit the first-level cache
	narrowRing    = 1 << 16 // the counters that a 16-bit synapse can address
	wideRing      = 1 << 30
	mostSynapses  = 1<<32 - 1<<16 // of one afferent, whose index has 32 bits
	mostSteps     = 1 << 22       // in a bin, a delay or a refractory period
)

// layout is how a network is laid out in time and in memory. It is cheap to work out.
type layout struct {
	step        float64 // ms
	stepsPerBin int
	window      int // steps that the blocks can take without hearing from one another
	shapes      []shape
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
	model.Projection
	from    int
	sources int     // neurons
	rate    float64 // of the sources, at the fixed point
	delays
}

func newLayout(r model.Resolved, run model.Run) (layout, error) {
	if err := validate(r, run); err != nil {
		return layout{}, err
	}
	if err := checkMemory(leastMemory(r.Network)); err != nil {
		return layout{}, err
	}
	inputs := afferents(r)
	steps := stepsPerBin(r, run, inputs)
	l := layout{step: run.Bin / steps, stepsPerBin: int(steps), window: longestWindow, shapes: make([]shape, len(inputs))}
	longest := run.Bin
	for i, p := range r.Network.Populations {
		longest = max(longest, p.Neuron.Refractory)
		for _, a := range inputs[i] {
			longest = max(longest, a.DelayMin+delayReach*a.DelayTau)
		}
	}
	if longest/l.step > mostSteps {
		return layout{}, fmt.Errorf("%w: a bin, delay or refractory period of %g ms is more than %d steps of %.3g ms",
			model.ErrUnsupported, longest, mostSteps, l.step)
	}
	for i, p := range r.Network.Populations {
		for j := range inputs[i] {
			a := &inputs[i][j]
			a.delays = newDelays(a.Projection, l.step)
			l.window = min(l.window, a.lag)
			l.shapes[a.from].lag = max(l.shapes[a.from].lag, a.lag)
		}
		s := &l.shapes[i]
		s.inputs = inputs[i]
		s.blocks = ceilDiv(p.N, largestBlock(s.inputs))
		s.stride = powerOfTwo(max(ceilDiv(p.N, s.blocks), kernel.Batch))
	}
	return l, nil
}

func validate(r model.Resolved, run model.Run) error {
	if err := cmp.Or(r.Network.Validate(), run.Validate()); err != nil {
		return err
	}
	if len(r.FixedPoint) != len(r.Network.Populations) {
		return param.Errorf("the fixed point has %d states for %d populations", len(r.FixedPoint), len(r.Network.Populations))
	}
	for i, p := range r.Network.Populations {
		state := r.FixedPoint[i]
		if sum := state.Rate + state.Mu + state.Sigma; p.Input.Total || state.Rate < 0 || math.IsNaN(sum) || math.IsInf(sum, 0) {
			return param.Errorf("population %s is not resolved: it needs external input and a finite fixed point", p.Name)
		}
		if state.Rate > param.MaxRateHz {
			return runaway(p.Name)
		}
	}
	return nil
}

// afferents lists the projections that have an effect, by target. One with too many synapses is
// split into several with a share of K each, which is the same network.
func afferents(r model.Resolved) [][]afferent {
	populations := r.Network.Populations
	index := make(map[string]int, len(populations))
	for i, p := range populations {
		index[p.Name] = i
	}
	inputs := make([][]afferent, len(populations))
	for _, p := range r.Network.Projections {
		from, to := index[p.From], index[p.To]
		for left := p.K; left > 0 && p.J != 0; left -= p.K {
			p.K = min(left, int(mostSynapses/int64(populations[to].N)))
			inputs[to] = append(inputs[to], afferent{Projection: p, from: from, sources: populations[from].N, rate: r.FixedPoint[from].Rate})
		}
	}
	return inputs
}

// largestBlock weighs the cache against the length of a row: the synapses of one source in one block.
// It takes 16-bit synapses unless the rows would be so short that their index outweighs them.
func largestBlock(inputs []afferent) int {
	const shortRow, longRow = 4, 64
	slots, synapses, sources := 1, 0.0, 0.0
	for _, a := range inputs {
		slots, synapses, sources = max(slots, a.slots), synapses+float64(a.K), sources+float64(a.sources)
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
func (s *shape) narrow(a afferent) bool { return a.slots*s.stride <= narrowRing }

// bounds returns the first neuron of a block and its size, in a population of n.
func (s *shape) bounds(block, n int) (first, size int) {
	edge := func(b int) int { return int(int64(b) * int64(n) / int64(s.blocks)) }
	return edge(block), edge(block+1) - edge(block)
}

func powerOfTwo(atLeast int) int { return 1 << bits.Len(uint(max(atLeast, 1)-1)) }

func ceilDiv(a, b int) int { return (a + b - 1) / b }
