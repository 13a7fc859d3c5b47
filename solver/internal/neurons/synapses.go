package neurons

import (
	"math"
	"slices"

	"github.com/mesosweep/mesosweep/solver/internal/kernel"
	"github.com/mesosweep/mesosweep/solver/model"
)

// Ring describes one of a block's buffers for the spikes that are on their way.
type Ring struct {
	Slots    int  // the steps that it spans: a power of two
	Weighted bool // it sums weights, where the others count spikes

	input int     // the first input that uses it
	scale float64 // turns its contents into weights
}

// Rings returns the rings that the inputs need, and the ring of each input. An input with equal
// weights counts its spikes in a ring of its own. Those with spread weights share one for each kind
// of exponential synapse, which saves both memory and time.
func Rings(inputs []Input) (rings []Ring, ringOf []int) {
	shared := map[synapseKind]int{}
	for i, in := range inputs {
		index, found := shared[kindOf(in)]
		switch {
		case in.JCV == 0:
			index = len(rings)
			rings = append(rings, Ring{input: i, scale: in.Weight()})
		case in.IsDelta() || !found:
			index = len(rings)
			shared[kindOf(in)] = index
			rings = append(rings, Ring{Weighted: true, input: i, scale: 1})
		}
		rings[index].Slots = max(rings[index].Slots, in.Slots, 1)
		ringOf = append(ringOf, index)
	}
	return rings, ringOf
}

// synapseKind is equal for the synapses that one variable per neuron can sum.
type synapseKind struct {
	tau           float64
	isConductance bool
	reversal      float64
}

func kindOf(in Input) synapseKind {
	if in.Conductance == 0 {
		return synapseKind{tau: in.Kernel.TauSyn()}
	}
	return synapseKind{tau: in.Kernel.TauSyn(), isConductance: true, reversal: in.Reversal}
}

// channel is all the exponential synapses of one kind. Its decay is exact (Rotter and Diesmann
// 1999) for weights that arrive evenly during their step, and so is the area that each one adds.
type channel struct {
	synapseKind
	kernel kernel.Channel
	rings  []int
}

const noChannel = -1

// channelFor returns the index of the channel of a kind, and adds the channel if it is new.
func (p *Population) channelFor(kind synapseKind) int {
	if i := slices.IndexFunc(p.channels, func(c channel) bool { return c.synapseKind == kind }); i >= 0 {
		return i
	}
	decay := p.step / kind.tau
	c := channel{synapseKind: kind}
	c.kernel = kernel.Channel{OfCharge: float32(-math.Expm1(-decay)), OfArrivals: float32(1 - meanDecay(decay)), Force: 1}
	if kind.isConductance {
		c.kernel.Force = float32(kind.reversal - p.Neuron.Threshold)
	}
	p.channels = append(p.channels, c)
	return len(p.channels) - 1
}

// newAdaptation steps the adaptation current, which is held as what it takes off the potential in
// one step. Its values belong to the middles of the steps and the potentials to their ends, so the
// two leap over each other, with an error of second order.
func newAdaptation(n model.Neuron, step float64) kernel.Adaptation {
	slope := n.AdaptA * step / n.Tau
	return kernel.Adaptation{
		Rate:   float32(-math.Expm1(-step / n.AdaptTau)),
		Slope:  float32(slope),
		Offset: float32(slope*n.Threshold + kernel.DenormalGuard),
		Reset:  float32(n.Reset - n.Threshold),
	}
}

// meanDecay is the mean of exp(−x t) over t from 0 to 1.
func meanDecay(x float64) float64 {
	if x == 0 {
		return 1
	}
	return -math.Expm1(-x) / x
}
