package closure

import (
	"cmp"
	"math"
	"slices"

	"github.com/mesosweep/mesosweep/solver/model"
	"github.com/mesosweep/mesosweep/solver/synapse"
)

// Port is a kind of synapse as the match counts its spikes. Behind a terminal, a spike arrives as several
// quanta, and the Synapse has the weight of one.
type Port struct {
	Synapse  synapse.Synapse  `json:"synapse"`
	Terminal synapse.Terminal `json:"terminal,omitzero"`
	// Common says that it brings no private noise. Its input is then constant, and needs no table.
	Common bool `json:"common,omitempty"`
	// Probe says that it is that of external Poisson spikes. See class.probe.
	Probe bool `json:"probe,omitempty"`
}

// kind is equal for ports that differ only in the size of their weight.
func (p Port) kind() Port {
	p.Synapse = p.Synapse.Kind().Scaled(math.Copysign(1, p.Synapse.Weight()))
	return p
}

// nearestAmong returns the index of the port of its kind whose weight is nearest to its own, or −1.
func (p Port) nearestAmong(ports []Port) int {
	nearest, least, kind := -1, math.Inf(1), p.kind()
	for i, other := range ports {
		if ratio := other.Synapse.Weight() / p.Synapse.Weight(); other.kind() == kind && max(ratio, 1/ratio) < least {
			nearest, least = i, max(ratio, 1/ratio)
		}
	}
	return nearest
}

// channel is the inputs that act through one Port. A neuron cannot tell them apart, so one
// table and one measured response serve them all.
type channel struct {
	Port
	Inputs   []input
	External float64       // the rate of a Probe's spikes
	merged   map[Port]bool // the ports that it stands for, if there are several
}

// input is a projection, given as a number of equal synapses.
type input struct {
	Population      int // the source
	Count, Variance float64
	Quantum         float64 // the amount that a quantum stands for, or 0 without a terminal
}

// perHertz returns how many spikes arrive for each Hz that is sent.
func (in input) perHertz() float64 { return in.Count / cmp.Or(in.Quantum, 1) }

// minPrivateShare keeps the number of synapses finite where nearly all of a projection's variance is
// common to its targets, as when every pair is connected.
const minPrivateShare = 0.05

// equalSynapses replaces a link by synapses of one weight, so that arriving spikes can be counted. The
// weight and the number are chosen to keep the input's mean, its variance in time, and its variance
// over neurons. They are the link's own unless its weights are spread or its rule is Bernoulli.
func equalSynapses(l synapse.Link) (Port, input) {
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
	port := Port{Common: l.IsCommon()}
	if l.Terminal.HasState() {
		port.Terminal, in.Quantum = l.Terminal, quantumOf(l)
		factor *= in.Quantum
	}
	port.Synapse = l.Scaled(factor)
	return port, in
}

// add takes the inputs in the order of their sources.
func (ch *channel) add(in input) {
	if last := len(ch.Inputs) - 1; last >= 0 && ch.Inputs[last].Population == in.Population {
		ch.Inputs[last].Count += in.Count
		ch.Inputs[last].Variance += in.Variance
	} else {
		ch.Inputs = append(ch.Inputs, in)
	}
}

func (ch channel) equals(other channel) bool {
	return ch.Port == other.Port && ch.External == other.External && slices.Equal(ch.Inputs, other.Inputs)
}

// count returns the mean number of the channel's synapses on a neuron.
func (ch channel) count() (sum float64) {
	if ch.Probe {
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
		sent, _ := ch.Terminal.Sent(rates[in.Population])
		sum += in.perHertz() * sent
	}
	return sum + ch.External
}

// ports returns the Port of each of a class's channels.
func (c *class) ports() []Port {
	ports := make([]Port, len(c.Channels))
	for k, ch := range c.Channels {
		ports[k] = ch.Port
	}
	return ports
}
