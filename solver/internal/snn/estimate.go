package snn

import (
	"fmt"
	"math"

	"github.com/mesosweep/mesosweep/solver/internal/kernel"
	"github.com/mesosweep/mesosweep/solver/internal/neurons"
	"github.com/mesosweep/mesosweep/solver/model"
	"github.com/mesosweep/mesosweep/solver/synapse"
)

// maxMemory is beyond any machine, in bytes. Smaller limits are the caller's to set.
const maxMemory = min(1<<42, math.MaxInt/2)

// CPU times in seconds, as the benchmarks measure them on a recent core with AVX2.
const (
	updateCost     = 0.6e-9
	noiseCost      = 0.7e-9
	tableCost      = 1e-9 // more, for an update of a non-linear neuron
	poissonCost    = 0.7e-9
	ringCost       = 0.05e-9 // of reading one neuron's counter
	channelCost    = 0.2e-9  // of an input without synapses, for each neuron
	sendingCost    = 10e-9   // of a terminal
	eventCost      = 0.32e-9
	denseEventCost = 0.15e-9
	wideEventCost  = 3e-9
	rowCost        = 6e-9
	visitCost      = 40e-9 // of a block or a ring, in each step
	spikeCost      = 120e-9
	upswingCost    = 2e-6
	steepCost      = 0.5e-6 // of an upswing, for neurons with an input of their own
	jumpCost       = 100e-9 // per spike, for each jump in a step, where they are taken one by one
	onlyJumpCost   = 25e-9  // the same without Gaussian noise
	plainGoFactor  = 4

	generatedEventCost = 0.9e-9
	listedEventCost    = 10e-9 // where generated synapses are taken one by one
	generatedRowCost   = 6e-9
	binCost            = 10e-9 // of delays, in each step
	longBinCost        = 60e-9 // for many steps; such bins are many, and out of the cache
)

// cost is what Estimate returns.
type cost struct{ cpuPerSecond, memory, state float64 }

// Estimate returns roughly the CPU seconds that a simulated second takes at the fixed point, the peak
// memory of an engine and the size of its snapshot, in bytes. For a network that New would refuse, the
// first and the last may be zero.
func Estimate(r model.Resolved, run model.Run) (cpuPerSecond float64, memory, stateBytes int64) {
	l, err := chooseLayout(r, run)
	if err != nil {
		stored, _ := synapseMemory(r.Network)
		return 0, int64(min(stored, 1<<62)), 0
	}
	c := l.cost(r.Network)
	return c.cpuPerSecond, int64(min(c.memory, 1<<62)), int64(min(c.state, 1<<62))
}

// Check returns the error with which New would refuse a network, without building it.
func Check(r model.Resolved, run model.Run) error {
	l, err := chooseLayout(r, run)
	if err != nil {
		return err
	}
	return checkMemory(l.cost(r.Network).memory)
}

func checkMemory(bytes float64) error {
	if bytes > maxMemory {
		return fmt.Errorf("%w: the spiking network needs %.3g GiB of memory", model.ErrUnsupported, bytes/(1<<30))
	}
	return nil
}

func (l layout) cost(net model.Network) cost {
	c := cost{memory: 1 << 20}
	if l.generates {
		c.memory += 2 << 20 // the tables of counts
	}
	for i := range net.Populations {
		c.cpuPerSecond += l.cpuPerSecond(net, i)
		fixed, state := l.bytes(net, i)
		c.memory += fixed + 2*state // the state, and a snapshot of it
		c.state += state
	}
	if !kernel.Vector {
		c.cpuPerSecond *= plainGoFactor
	}
	return c
}

// cpuPerSecond returns the cost of one population and of the synapses onto it.
func (l layout) cpuPerSecond(net model.Network, index int) (cpu float64) {
	p, s, rate := net.Populations[index], l.shapes[index], l.states[index].Rate
	n, blocks, steps := float64(p.N), float64(s.blockCount), 1000/l.step
	perUpdate, perSpike := updateCost+float64(len(s.rings))*ringCost, spikeCost
	if _, linear := p.Neuron.Leak(); !linear {
		perUpdate += tableCost
		if neurons.OwnInput(p, s.inputs) {
			perSpike += steepCost
		} else {
			perSpike += upswingCost
		}
	}
	if p.Input.Sigma > 0 {
		perUpdate += noiseCost
	}
	perUpdate += float64(len(p.Input.Poisson))*poissonCost + float64(len(s.inputs)-s.wired)*channelCost
	if p.Input.PoissonRate > 0 {
		perUpdate += poissonCost
	}
	if neurons.OnlyJumps(p, s.inputs) {
		perSpike += onlyJumpCost * neurons.JumpRate(p, s.inputs) / steps
	} else if !neurons.SmoothJumps(p, s.inputs) {
		perSpike += jumpCost * neurons.JumpRate(p, s.inputs) / steps
	}
	for i, in := range s.inputs[:s.stored] {
		perEvent := wideEventCost
		if s.dense(i, net.Populations[in.From].N) {
			perEvent = denseEventCost
		} else if s.narrow(i) {
			perEvent = eventCost
		}
		rows := blocks * float64(net.Populations[in.From].N)
		cpu += in.Rate*in.Terminal.Sendings(l.step)*(n*in.InDegree*perEvent+rows*rowCost) + steps*blocks*visitCost
	}
	for i := s.stored; i < s.wired; i++ {
		cpu += l.generatedCost(&s.inputs[i], net.Populations[s.inputs[i].From].N, p.N, s.blockCount)
	}
	for _, terminal := range s.terminals {
		perSpike += terminal.Sendings(l.step) * sendingCost
	}
	return cpu + n*(steps*perUpdate+rate*perSpike) + steps*blocks*visitCost
}

// generatedCost returns the CPU seconds in which an input's generated synapses deliver a second's spikes.
func (l layout) generatedCost(in *neurons.Input, sources, targets, blocks int) float64 {
	events, perEvent, perBin := in.InDegree*float64(targets), generatedEventCost, binCost
	if in.Span > 1 {
		perBin = longBinCost
	}
	if in.Span > 1 || in.Terminal.HasState() {
		perEvent = listedEventCost
	}
	if in.Rule == model.Bernoulli {
		events, perEvent = in.P*float64(sources*blocks*shuffledNumbers(in, ceilDiv(targets, blocks))), listedEventCost
	}
	bins := float64(blocks) * binCount(in, l.step)
	return in.Rate*in.Terminal.Sendings(l.step)*(events*perEvent+bins*float64(sources)*generatedRowCost) + bins*1000/l.step*perBin
}

func binCount(in *neurons.Input, step float64) float64 {
	return math.Ceil(usedSlots(in, step) / float64(in.Span))
}

// bytes returns the memory of one population: that of its state, and all the rest.
func (l layout) bytes(net model.Network, index int) (fixed, state float64) {
	p, s := net.Populations[index], l.shapes[index]
	n, blocks := float64(p.N), float64(s.blockCount)
	spikesPerStep := n * l.states[index].Rate * l.step / 1000
	variables := 1.0 // at most this many per neuron, of 4 bytes each
	if p.Neuron.Refractory > 0 {
		variables += 2 // a link and a phase in the queue
	}
	if p.Neuron.Adapts() {
		variables++
	}
	if !synapse.External(p.Input).IsPulse() {
		variables++
	}
	variables += float64(len(s.inputs) - s.wired)
	for _, terminal := range s.terminals {
		sent := min(spikesPerStep*terminal.Sendings(l.step), n) // in a step; each takes 8 bytes
		fixed += 8 * min(4*sent, n) * float64(powerOfTwo(s.lag))
		state += 8 * sent * float64(s.lag)
		if variables += 6; terminal.IsGate() {
			variables += 5
		}
	}
	for i, in := range s.inputs[:s.stored] {
		synapses, perSynapse := n*in.InDegree, 4.0
		if s.narrow(i) {
			perSynapse = 2
		}
		fixed += synapses*perSynapse + 4*blocks*float64(net.Populations[in.From].N) + 4096
		if sources := net.Populations[in.From].N; s.dense(i, sources) {
			// The list is built first, and then gives way to the bits and a shorter list.
			density := in.InDegree / float64(sources)
			fixed += float64(sources)*blocks*float64(s.denseRowBytes(p.N)) + synapses*density
		}
		if in.Rule == model.FixedInDegree {
			fixed += synapses / blocks // while it is built
		}
		if !in.IsWeighted() && in.InDegree > math.MaxUint8 { // a burst may need the wide counters
			fixed += 4 * blocks * float64(in.Slots*s.stride)
		}
		variables += float64(len(in.TimeCourse().TimeConstants()))
	}
	for i := s.stored; i < s.wired; i++ {
		in := &s.inputs[i]
		const perBin, perTable = 96, 16 << 10
		fixed += blocks*binCount(in, l.step)*perBin + perTable
		if in.Kind() != s.inputs[max(i-1, 0)].Kind() || i == 0 {
			variables += float64(len(in.TimeCourse().TimeConstants()))
		}
	}
	for _, ring := range s.rings {
		positions := blocks * float64(ring.Slots*s.stride)
		state += positions
		if ring.Weighted { // a sum takes four bytes, where a counter takes one
			state += 3 * positions
		}
	}
	if _, linear := p.Neuron.Leak(); !linear {
		fixed += 32 * kernel.Pieces
	}
	fixed += float64(s.lag+l.window) * (176 + 48*spikesPerStep) // the lists of spikes
	state += 4*n*variables + 28*min(n, maxTrains) + blocks*(256+8*p.Neuron.Refractory/l.step) + 4*float64(s.lag)*(1+spikesPerStep)
	return fixed, state
}
