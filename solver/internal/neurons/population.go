// Package neurons takes the neurons of one population through time steps, given the spikes that
// arrive at them. The spiking engine connects such populations, and an Ensemble runs one on its own.
//
// Time is counted in steps. Potentials are counted from the threshold, where single precision is
// then at its finest. Package kernel says what strips, blocks and rings are.
package neurons

import (
	"math"
	"slices"

	"github.com/mesosweep/mesosweep/solver/internal/kernel"
	"github.com/mesosweep/mesosweep/solver/model"
	"github.com/mesosweep/mesosweep/solver/synapse"
)

// Input is a link that is Steady at its Rate, seen from its target.
type Input struct {
	synapse.Link
	synapse.Delays         // zero in an Ensemble
	Rate           float64 // of the sources, roughly, in Hz
	// Shared says that every neuron receives the same in each step, which Drive.Shared gives. It has no ring.
	Shared bool
	// Span is 0 unless the synapses are generated. Their spikes then enter the ring at most so many steps ahead.
	Span int
}

// PoissonInputs returns a population's listed Poisson inputs, which must follow all others. The
// neurons fill the rings of these themselves.
func PoissonInputs(p *model.Population) (inputs []Input) {
	for _, l := range synapse.PoissonLinks(p) {
		inputs = append(inputs, Input{Link: l.Link, Rate: l.Rate})
	}
	return inputs
}

func (in Input) isPoisson() bool { return in.Projection <= synapse.FirstPoisson }

// IsWeighted reports whether the spikes of an input are summed by their weights, and not counted.
func (in Input) IsWeighted() bool { return in.JCV > 0 || in.Terminal.HasState() || in.Span > 0 }

// typicalWeight returns about the size of what one spike sends.
func (in Input) typicalWeight() float64 {
	amount, _ := in.Terminal.Amounts(in.Rate)
	return in.Weight() * amount
}

// Population is what all neurons of a population share. It does not change while they are stepped.
type Population struct {
	model.Population // with its potentials counted from rest

	inputs       []Input
	rings        []Ring
	deltaRings   []int   // those whose spikes are jumps
	poissonRings []int   // those of the listed Poisson inputs, in their order
	step         float64 // ms
	stride       int     // positions per slot of a ring

	cell       cell
	integrator integrator
	channels   []channel
	external   int // the channel that filters the external noise and Poisson spikes, or noChannel
	adaptation kernel.Adaptation

	ownInput         bool      // see OwnInput; the currents are in Strip.Push
	hasConductance   bool      // and Strip.Conductance is in use
	hasDirectInput   bool      // noise or jumps reach the potential without a synaptic filter
	smoothJumps      bool      // see SmoothJumps
	onlyJumps        bool      // see AllowFastJumps
	halves           bool      // see AllowHalving
	quiet            bool      // the neurons are linear, have no floor, and get all their input through filters
	jumpUp, jumpDown float64   // typical sizes, which turn a sum of jumps into its variance
	corners          []float64 // of the stimuli, in ms
}

// NewPopulation prepares a valid population with external input for steps of the given length.
// The state need only be roughly right. A block holds at most stride neurons, which is a multiple
// of kernel.Batch.
func NewPopulation(description model.Population, state model.State, inputs []Input, step float64, stride int) *Population {
	p := &Population{Population: description, inputs: inputs, step: step, stride: stride, external: noChannel}
	p.ownInput = OwnInput(description, inputs)
	p.cell = newCell(description, state, step, p.ownInput)
	p.rings, _ = Rings(inputs)
	for i, ring := range p.rings {
		in := inputs[ring.input]
		if in.isPoisson() {
			p.poissonRings = append(p.poissonRings, i)
		}
		if in.IsPulse() {
			p.deltaRings = append(p.deltaRings, i)
		} else {
			c := p.channelFor(in.Synapse)
			p.channels[c].rings = append(p.channels[c].rings, i)
		}
	}
	for i, in := range inputs {
		if in.Shared {
			c := p.channelFor(in.Synapse)
			p.channels[c].shared = append(p.channels[c].shared, i)
		}
	}
	if s := synapse.External(p.Input); !s.IsPulse() {
		p.external = p.channelFor(s)
	}
	if p.Neuron.Adapts() {
		p.adaptation = newAdaptation(p.Neuron, step)
	}
	p.hasConductance = slices.ContainsFunc(p.channels, func(c channel) bool { return c.kind.IsConductance() })
	sigma, poissonRate := unfiltered(p.Input)
	p.hasDirectInput = sigma.High > 0 || poissonRate.High > 0 || slices.ContainsFunc(inputs, Input.IsPulse)
	p.smoothJumps, p.onlyJumps = SmoothJumps(description, inputs), OnlyJumps(description, inputs)
	p.quiet = p.ownInput && !p.hasDirectInput && p.cell.table == nil && p.Neuron.Floor == nil
	p.jumpUp, p.jumpDown = p.typicalJump(1), p.typicalJump(-1)
	p.corners = corners(p.Input)
	p.integrator = newIntegrator(p)
	return p
}

// OwnInput reports whether each neuron has currents of its own: synaptic ones, adaptation or an offset of mu.
func OwnInput(p model.Population, inputs []Input) bool {
	return !synapse.External(p.Input).IsPulse() || p.Neuron.Adapts() || p.Input.MuSD > 0 ||
		slices.ContainsFunc(inputs, func(in Input) bool { return !in.IsPulse() })
}

// typicalJump returns the mean size of the jumps of one sign, each weighted by what it adds.
func (p *Population) typicalJump(sign float64) float64 {
	const minRate = 1e-3 // Hz; an input that is silent at the fixed point may still fire
	var sum, squares float64
	add := func(jump, rate float64) {
		if size := jump * sign; size > 0 {
			sum, squares = sum+size*rate, squares+size*size*rate
		}
	}
	_, poissonRate := unfiltered(p.Input)
	add(p.Input.PoissonWeight, poissonRate.High)
	for _, in := range p.inputs {
		if in.IsPulse() {
			mean, variance := in.WeightFactor()
			add(in.typicalWeight()*(mean+variance/mean), in.InDegree*max(in.Rate, minRate))
		}
	}
	return squares / max(sum, math.SmallestNonzeroFloat64)
}

// Position returns where the slot of a step begins in a ring.
func (p *Population) Position(ring int, step int64) int {
	return int(step&int64(p.rings[ring].Slots-1)) * p.stride
}
