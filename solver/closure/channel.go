package closure

import (
	"cmp"
	"slices"

	"github.com/mesosweep/mesosweep/solver/model"
	"github.com/mesosweep/mesosweep/solver/synapse"
)

// channel is the inputs that act through one kind of synapse. A neuron cannot tell them apart, so one
// table and one measured response serve them all.
type channel struct {
	Synapse synapse.Synapse
	Inputs  []input
	// Common says that the inputs bring no private noise. They are then constant, and need no table.
	Common bool `json:",omitempty"`
	// External is the rate of the Poisson spikes of a channel that has no Inputs. See class.probe.
	External float64 `json:",omitempty"`
}

// input is a projection, given as a number of equal synapses.
type input struct {
	Population      int // the source
	Count, Variance float64
	// Behind a terminal, a spike arrives as several, each of which stands for the amount Quantum.
	Terminal synapse.Terminal `json:",omitzero"`
	Quantum  float64          `json:",omitzero"`
}

// perHertz returns how many spikes arrive for each Hz that is sent.
func (in input) perHertz() float64 { return in.Count / cmp.Or(in.Quantum, 1) }

// minPrivateShare keeps the number of synapses finite where nearly all of a projection's variance is
// common to its targets, as when every pair is connected.
const minPrivateShare = 0.05

// equalSynapses replaces a link by synapses of one weight, so that arriving spikes can be counted. The
// weight and the number are chosen to keep the input's mean, its variance in time, and its variance
// over neurons. They are the link's own unless its weights are spread or its rule is Bernoulli.
func equalSynapses(l synapse.Link) (synapse.Synapse, input) {
	mean, variance := l.WeightFactor()
	factor := mean + variance/mean
	if l.Rule == model.Bernoulli && !l.IsCommon() {
		factor = max(factor-l.P*mean, minPrivateShare)
	}
	in := input{
		Population: l.From,
		Count:      l.InDegree * mean / factor,
		Variance:   (l.InDegreeVariance*mean*mean + l.InDegree*variance) / (factor * factor),
	}
	if l.Terminal.HasState() {
		in.Terminal, in.Quantum = l.Terminal, quantumOf(l)
		factor *= in.Quantum
	}
	return l.Scaled(factor), in
}

func (ch *channel) add(in input) {
	same := func(other input) bool { return other.Population == in.Population && other.Terminal == in.Terminal }
	if i := slices.IndexFunc(ch.Inputs, same); i >= 0 {
		ch.Inputs[i].Count += in.Count
		ch.Inputs[i].Variance += in.Variance
	} else {
		ch.Inputs = append(ch.Inputs, in)
	}
}

// count returns the mean number of the channel's synapses on a neuron.
func (ch channel) count() (sum float64) {
	if ch.External > 0 {
		return 1
	}
	for _, in := range ch.Inputs {
		sum += in.perHertz()
	}
	return sum
}

// arrivalRate returns the spikes per second that the channel brings to a neuron, given each population's rate.
func (ch channel) arrivalRate(rates []float64) (sum float64) {
	for _, in := range ch.Inputs {
		sent, _ := in.Terminal.Sent(rates[in.Population])
		sum += in.perHertz() * sent
	}
	return sum + ch.External
}
