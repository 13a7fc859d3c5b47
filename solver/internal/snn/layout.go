package snn

import (
	"fmt"
	"math"
	"math/bits"

	"github.com/mesosweep/mesosweep/solver/internal/kernel"
	"github.com/mesosweep/mesosweep/solver/internal/neurons"
	"github.com/mesosweep/mesosweep/solver/model"
	"github.com/mesosweep/mesosweep/solver/synapse"
)

const (
	maxWindow  = 32   // steps; longer windows would save threads no measurable time
	usualBlock = 2048 // neurons: their busiest counters fit the first-level cache

	// The positions in a ring that a synapse can address.
	narrowRing   = 1 << 16
	weightedRing = 1 << kernel.WeightShift
	wideRing     = 1 << 30

	maxSynapses = 1<<32 - 1<<16 // of one input, whose index has 32 bits
	maxSteps    = 1 << 22       // in a bin, a delay or a refractory period
)

// layout is how a network is laid out in time and in memory. It is cheap to work out.
type layout struct {
	step        float64 // ms
	stepsPerBin int
	window      int           // steps that the blocks can take without each other's spikes
	shapes      []shape       // by population
	states      []model.State // by population; see workingPoint
}

// shape is the layout of one population, which is cut into blocks of nearly equal size.
type shape struct {
	inputs     []neurons.Input
	rings      []neurons.Ring // those that each block has
	ringOf     []int          // by input
	blockCount int
	stride     int // positions per slot of a ring: a power of two, at least the size of a block
	lag        int // steps for which the population's spikes must be remembered
}

func newLayout(r model.Resolved, run model.Run) (layout, error) {
	if err := validate(r, run); err != nil {
		return layout{}, err
	}
	if err := checkMemory(synapseMemory(r.Network)); err != nil {
		return layout{}, err
	}
	r.Network = r.Network.FromRest()
	r.FixedPoint = workingPoint(r)
	inputs := inputsOf(r)
	steps := stepsPerBin(r, run, inputs)
	l := layout{step: run.Bin / steps, stepsPerBin: int(steps), window: maxWindow, shapes: make([]shape, len(inputs)), states: r.FixedPoint}
	if err := checkSize(r.Network, inputs, run.Bin, l.step); err != nil {
		return layout{}, err
	}
	for i, p := range r.Network.Populations {
		for j := range inputs[i] {
			in := &inputs[i][j]
			in.Delays = in.Kernel.Delays(l.step)
			l.window = min(l.window, in.Lag)
			l.shapes[in.From].lag = max(l.shapes[in.From].lag, in.Lag)
		}
		s := &l.shapes[i]
		s.inputs = inputs[i]
		s.rings, s.ringOf = neurons.Rings(s.inputs)
		s.blockCount = ceilDiv(p.N, s.maxBlockSize(r.Network))
		s.stride = powerOfTwo(max(ceilDiv(p.N, s.blockCount), kernel.Batch))
	}
	return l, nil
}

// workingPoint returns the state of each population for which the step is chosen and memory is set
// aside. Without a fixed point, it assumes a rate at the high end of the usual ones.
func workingPoint(r model.Resolved) []model.State {
	const assumedRate = 20 // Hz
	if r.FixedPoint != nil {
		return r.FixedPoint
	}
	states := make([]model.State, len(r.Network.Populations))
	for i, links := range synapse.Incoming(r.Network) {
		p := r.Network.Populations[i]
		mu, variance := p.Input.PoissonMoments(p.Input.PoissonRate, p.Neuron.Tau)
		for _, link := range links {
			muPerHz, variancePerHz := link.At(p.Neuron.FromRest().Reset)
			mu += muPerHz * assumedRate
			variance += variancePerHz * assumedRate
		}
		states[i] = model.State{Rate: assumedRate, Mu: p.Input.Mu + mu, Sigma: math.Sqrt(p.Input.Sigma*p.Input.Sigma + variance)}
	}
	return states
}

// checkSize refuses a network that the rings or the index of the synapses cannot hold.
func checkSize(net model.Network, inputs [][]neurons.Input, bin, step float64) error {
	tooLong := func(what string, time float64, limit int) error {
		return fmt.Errorf("%w: %s of %g ms is more than %d steps of %.3g ms", model.ErrUnsupported, what, time, limit, step)
	}
	for i, p := range net.Populations {
		longest := max(bin, p.Neuron.Refractory)
		for _, in := range inputs[i] {
			delay := in.Kernel.Delay()
			longest = max(longest, delay.Max())
			const maxWeightedSlots = weightedRing/kernel.Batch - 2 // rounding adds a step at either end
			if spread := delay.Max() - delay.Min(); in.JCV > 0 && spread/step > maxWeightedSlots {
				return tooLong("with j-cv, a spread of delays", spread, maxWeightedSlots)
			}
			// The number of synapses is random under the Bernoulli rule.
			if count := in.InDegree * float64(p.N); in.Rule != model.FixedInDegree && count+8*math.Sqrt(count) > maxSynapses {
				return fmt.Errorf("%w: projection %s:%s has %.3g synapses, and rule = %s allows %.3g: split a population, or use rule = indegree",
					model.ErrUnsupported, net.Populations[in.From].Name, p.Name, count, in.Rule, float64(maxSynapses))
			}
		}
		if longest/step > maxSteps {
			return tooLong("a bin, delay or refractory period", longest, maxSteps)
		}
	}
	return nil
}

// inputsOf lists the links by target. One with a fixed in-degree and too many synapses is split
// into several with a share of K each, which is the same network.
func inputsOf(r model.Resolved) [][]neurons.Input {
	inputs := make([][]neurons.Input, len(r.Network.Populations))
	add := func(link synapse.Link) {
		inputs[link.To] = append(inputs[link.To], neurons.Input{Link: link, Rate: r.FixedPoint[link.From].Rate})
	}
	for _, link := range synapse.Links(r.Network) {
		if link.Rule != model.FixedInDegree {
			add(link)
			continue
		}
		maxK := int(maxSynapses / int64(r.Network.Populations[link.To].N))
		for left := link.K; left > 0; left -= maxK {
			add(link.WithK(min(left, maxK)))
		}
	}
	return inputs
}

// maxBlockSize weighs the cache against the length of a row: the synapses of one source in one block.
// It takes 16-bit synapses unless the rows would be so short that their index outweighs them.
func (s *shape) maxBlockSize(net model.Network) int {
	// An entry of the index takes the memory of two synapses, and the time of about twenty.
	const shortRow, longRow = 4, 64
	var synapses, sources float64
	for _, in := range s.inputs {
		synapses += in.InDegree
		sources += float64(net.Populations[in.From].N)
	}
	if synapses == 0 {
		return usualBlock
	}
	perRow := sources / synapses // neurons that a block needs for each synapse in a row
	size := powerOfTwo(int(min(max(longRow*perRow, usualBlock), wideRing)))
	slots := 1
	for _, ring := range s.rings {
		if ring.Weighted {
			size = min(size, weightedRing/ring.Slots)
		} else {
			slots = max(slots, ring.Slots)
		}
	}
	if narrow := narrowRing / slots; narrow >= kernel.StripSize && float64(narrow) >= shortRow*perRow {
		return min(size, narrow)
	}
	return min(size, wideRing/slots)
}

// narrow reports whether the synapses of an input fit in 16 bits.
func (s *shape) narrow(input int) bool {
	ring := s.rings[s.ringOf[input]]
	return !ring.Weighted && ring.Slots*s.stride <= narrowRing
}

// dense reports whether the synapses of an input are kept as a matrix of bits. They need one delay,
// and must be so many that the bits take no more memory than a list. With too many, most pairs
// would have further synapses, which stay in the list.
func (s *shape) dense(input, sources int) bool {
	density := s.inputs[input].InDegree / float64(sources)
	return s.narrow(input) && s.inputs[input].Slots == 1 && s.stride >= kernel.DenseChunk && density >= 1.0/16 && density <= 1
}

// denseRowBytes returns the bytes that a source's bits take in each block, in a population of n.
func (s *shape) denseRowBytes(n int) int { return kernel.DenseRowBytes(ceilDiv(n, s.blockCount)) }

// bounds returns the first neuron of a block and its size, in a population of n.
func (s *shape) bounds(block, n int) (first, size int) {
	edge := func(b int) int { return int(int64(b) * int64(n) / int64(s.blockCount)) }
	return edge(block), edge(block+1) - edge(block)
}

func powerOfTwo(atLeast int) int { return 1 << bits.Len(uint(max(atLeast, 1)-1)) }

func ceilDiv(a, b int) int { return (a + b - 1) / b }
