package neurons

import (
	"cmp"
	"slices"

	"github.com/mesosweep/mesosweep/solver/synapse"
)

// Ring describes one of a block's buffers for the spikes that are on their way.
type Ring struct {
	Slots    int  // the steps that it spans: a power of two
	Weighted bool // it sums weights, where the others count spikes

	input int     // the first input that uses it
	scale float64 // turns its contents into weights
	jump  float64 // about the weight of one spike
}

// Rings returns the rings that the inputs need, and the ring of each input. An input with equal
// weights counts its spikes in a ring of its own. Those with unequal weights share one for each kind
// of exponential synapse, which saves both memory and time. Generated jumps share one for each size.
func Rings(inputs []Input) (rings []Ring, ringOf []int) {
	type kind struct {
		synapse.Synapse
		generated bool
	}
	shared := map[kind]int{}
	for i, in := range inputs {
		k := kind{in.Kind(), in.Span > 0}
		if in.IsPulse() { // a sum of jumps is cut into those of one size
			k.J = in.typicalWeight()
		}
		index, found := shared[k]
		switch {
		case in.Shared:
			ringOf = append(ringOf, -1)
			continue
		case !in.IsWeighted():
			index = len(rings)
			rings = append(rings, Ring{Weighted: in.isPoisson(), input: i, scale: in.Weight(), jump: in.Weight()})
		case in.IsPulse() && !k.generated || !found:
			index = len(rings)
			shared[k] = index
			rings = append(rings, Ring{Weighted: true, input: i, scale: 1, jump: in.typicalWeight()})
		}
		rings[index].Slots = max(rings[index].Slots, cmp.Or(in.Span, in.Slots, 1))
		ringOf = append(ringOf, index)
	}
	return rings, ringOf
}

// channel is all the synapses of one kind that has a state.
type channel struct {
	kind synapse.Synapse
	synapse.Update
	rings  []int
	shared []int // the inputs that are Shared
}

// isPlain reports whether the channel is a single filter that only rings feed.
func (c *channel) isPlain() bool { return c.Rise == nil && c.Block == nil && c.shared == nil }

const noChannel = -1

// channelFor returns the index of a synapse's channel, and adds the channel if it is new.
func (p *Population) channelFor(s synapse.Synapse) int {
	if i := slices.IndexFunc(p.channels, func(c channel) bool { return c.kind == s.Kind() }); i >= 0 {
		return i
	}
	p.channels = append(p.channels, channel{kind: s.Kind(), Update: s.Update(p.step, p.Neuron.Threshold, p.Neuron.Reset)})
	return len(p.channels) - 1
}
