package snn

import (
	"fmt"
	"math"
	"math/bits"
	"slices"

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
	coarsened   bool          // by undelayedRevision
	generates   bool          // some synapses
	window      int           // steps that the blocks can take without each other's spikes
	shapes      []shape       // by population
	states      []model.State // by population; see workingPoint
}

// shape is the layout of one population, which is cut into blocks of nearly equal size.
type shape struct {
	inputs                []neurons.Input // those with stored synapses, with generated ones, the shared ones, and Poisson inputs
	stored, wired, linked int             // the numbers of the first kind, of the first two, and of the first three
	rings                 []neurons.Ring  // those that each block has
	ringOf                []int           // by input
	blockCount            int
	stride                int                // positions per slot of a ring: at least the size of a block, and a power of two for stored synapses
	lag                   int                // steps for which the population's spikes must be remembered
	terminals             []synapse.Terminal // the distinct ones that its spikes pass
}

// newLayout takes a valid network and run.
func newLayout(r model.Resolved, run model.Run, m method) (layout, error) {
	stored, generable := synapseMemory(r.Network)
	if !m.generate {
		stored += generable
	}
	if err := checkMemory(stored); err != nil {
		return layout{}, err
	}
	r.Network = r.Network.FromRest()
	r.FixedPoint = workingPoint(r)
	inputs := inputsOf(r, m.generate)
	steps := stepsPerBin(r, run, inputs, m.fineSteps)
	l := layout{step: run.Bin / steps, stepsPerBin: int(steps), window: maxWindow, shapes: make([]shape, len(inputs)), states: r.FixedPoint}
	l.coarsened = slices.ContainsFunc(slices.Concat(inputs...), func(in neurons.Input) bool { return hidesDelay(in.Link) }) && steps != stepsPerBin(r, run, inputs, true)
	if err := checkSize(r.Network, inputs, run.Bin, l.step); err != nil {
		return layout{}, err
	}
	for i := range l.shapes {
		l.shapes[i].inputs = inputs[i]
		l.addDelays(&l.shapes[i], len(inputs[i])-len(r.Network.Populations[i].Input.Poisson))
		l.addBlocks(r.Network, i)
	}
	return l, nil
}

// addDelays rounds the delays of a population's first inputs, and tells their sources what to remember.
func (l *layout) addDelays(s *shape, linked int) {
	s.linked = linked
	for j := range linked {
		in := &s.inputs[j]
		in.Delays = in.Kernel.Delays(l.step)
		l.window = min(l.window, in.Lag)
		remembered := in.Lag + in.Slots - 1
		switch {
		case in.Span > 0:
			s.wired, l.generates = s.wired+1, true
		case !in.Shared:
			remembered, s.stored, s.wired = in.Lag, s.stored+1, s.wired+1
		}
		from := &l.shapes[in.From]
		from.lag = max(from.lag, remembered)
		if in.Terminal.HasState() && !slices.Contains(from.terminals, in.Terminal) {
			from.terminals = append(from.terminals, in.Terminal)
		}
	}
}

func (l *layout) addBlocks(net model.Network, population int) {
	s, n := &l.shapes[population], net.Populations[population].N
	s.rings, _ = neurons.Rings(s.inputs)
	s.blockCount = ceilDiv(n, s.maxBlockSize(net))
	size := ceilDiv(n, s.blockCount)
	for j := s.stored; j < s.wired; j++ {
		in := &s.inputs[j]
		in.Span = spanOf(in, net.Populations[in.From].N, size, l.step)
	}
	s.rings, s.ringOf = neurons.Rings(s.inputs)
	if s.stride = powerOfTwo(max(size, kernel.Batch)); s.stored == 0 && s.wired > 0 {
		s.stride = ceilDiv(size, kernel.Batch) * kernel.Batch
	}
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
		add := func(link synapse.Link, rate float64) {
			muPerHz, variancePerHz := link.At(p.Neuron.FromRest().Reset)
			mu, variance = mu+muPerHz*rate, variance+variancePerHz*rate
		}
		for _, link := range links {
			add(link.Steady(assumedRate), assumedRate)
		}
		for _, in := range synapse.PoissonLinks(&p) {
			add(in.Link, in.Rate)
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
			if in.Span > 0 {
				continue
			}
			const maxWeightedSlots = weightedRing/kernel.Batch - 2 // rounding adds a step at either end
			if spread := delay.Max() - delay.Min(); in.IsWeighted() && spread/step > maxWeightedSlots {
				return tooLong("with j-cv, release or saturation, a spread of delays", spread, maxWeightedSlots)
			}
			// The number of synapses is random under the Bernoulli rule.
			if count := in.InDegree * float64(p.N); in.Rule != model.FixedInDegree && !in.Shared && count+8*math.Sqrt(count) > maxSynapses {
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
func inputsOf(r model.Resolved, generate bool) [][]neurons.Input {
	inputs := make([][]neurons.Input, len(r.Network.Populations))
	generated, shared, links := make([][]neurons.Input, len(inputs)), make([][]neurons.Input, len(inputs)), synapse.Links(r.Network)
	shares := sharesInputs(links)
	add := func(link synapse.Link) {
		rate := r.FixedPoint[link.From].Rate
		switch in := (neurons.Input{Link: link.Steady(rate), Rate: rate, Shared: shares && isShared(link)}); {
		case in.Shared:
			shared[link.To] = append(shared[link.To], in)
		case generate && link.Rule != model.FixedInDegree:
			in.Span = 1 // until the blocks are known
			generated[link.To] = append(generated[link.To], in)
		default:
			inputs[link.To] = append(inputs[link.To], in)
		}
	}
	for _, link := range links {
		if link.Rule != model.FixedInDegree {
			add(link)
			continue
		}
		maxK := float64(maxSynapses / int64(r.Network.Populations[link.To].N))
		for left := link.InDegree; left > 0; left -= maxK {
			add(link.WithK(min(left, maxK)))
		}
	}
	for i := range inputs {
		inputs[i] = slices.Concat(inputs[i], generated[i], shared[i], neurons.PoissonInputs(&r.Network.Populations[i]))
	}
	return inputs
}

// sharesInputs reports whether the links that are Common need no synapses, and add up what their sources send instead.
// That saves most where there are terminals. Other networks keep their matrices of bits, and so their bytes.
func sharesInputs(links []synapse.Link) bool {
	return slices.ContainsFunc(links, func(l synapse.Link) bool { return l.Terminal.HasState() })
}

func isShared(l synapse.Link) bool { return l.IsCommon() && l.Kernel.Delay().Width() == 0 }

func (s *shape) maxBlockSize(net model.Network) int {
	if s.wired == s.stored {
		return s.maxStoredBlock(net)
	}
	// The larger the blocks, the longer the generated rows. But two threads should both have work.
	var all int
	for i := range net.Populations {
		all += net.Populations[i].N
	}
	size := min(kernel.MaxGeneratedBlock, max(ceilDiv(all, 2), usualBlock))
	if s.stored > 0 {
		size = min(size, s.maxStoredBlock(net))
	}
	return size
}

// maxStoredBlock weighs the cache against the length of a row: the synapses of one source in one block.
// It takes 16-bit synapses unless the rows would be so short that their index outweighs them.
func (s *shape) maxStoredBlock(net model.Network) int {
	// An entry of the index takes the memory of two synapses, and the time of about twenty.
	const shortRow, longRow = 4, 64
	var synapses, sources float64
	for _, in := range s.inputs[:s.stored] {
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
