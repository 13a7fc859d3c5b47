package closure

import (
	"cmp"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"reflect"
	"slices"

	"github.com/mesosweep/mesosweep/solver/model"
	"github.com/mesosweep/mesosweep/solver/synapse"
)

// problem is all that decides a match. It has no sizes, delays, names or stimuli.
type problem struct {
	Classes []class
	ClassOf []int // by population
}

// class stands for the populations whose neurons are alike and receive the same input.
type class struct {
	Population model.Population
	State      model.State // under the white closure
	Channels   []channel

	groups []model.Group // they follow from State, and only say where the neurons start
}

// channel is the inputs that act through one kind of synapse. A neuron cannot tell them apart, so one
// table and one measured response serve them all.
type channel struct {
	Synapse synapse.Synapse
	Inputs  []input
}

// input is a projection, given as a number of equal synapses.
type input struct {
	Population      int // the source
	Count, Variance float64
}

// minPrivateShare keeps the number of synapses finite where nearly all of a projection's variance is
// common to its targets, as when every pair is connected.
const minPrivateShare = 0.05

// equalSynapses replaces a link by synapses of one weight, so that arriving spikes can be counted. The
// weight and the number are chosen to keep the input's mean, its variance in time, and its variance
// over neurons. They are the link's own unless its weights are spread or its rule is Bernoulli.
func equalSynapses(l synapse.Link) (synapse.Synapse, input) {
	mean, variance := l.WeightFactor()
	factor := mean + variance/mean
	if l.Rule == model.Bernoulli {
		factor = max(factor-l.P*mean, minPrivateShare)
	}
	return l.Scaled(factor), input{
		Population: l.From,
		Count:      l.InDegree * mean / factor,
		Variance:   (l.InDegreeVariance*mean*mean + l.InDegree*variance) / (factor * factor),
	}
}

func newProblem(r model.Resolved) problem {
	var p problem
	for i, links := range synapse.Incoming(r.Network) {
		c := class{Population: r.Network.Populations[i]}
		if r.FixedPoint != nil {
			c.State, c.groups = r.FixedPoint[i], r.GroupsOf(i)
		}
		c.Population.Name, c.Population.N, c.Population.Input.Stimuli = "", 0, nil
		// The order of the projections in a file must not matter.
		slices.SortStableFunc(links, func(a, b synapse.Link) int { return cmp.Compare(a.From, b.From) })
		for _, l := range links {
			kind, in := equalSynapses(l)
			if c.channelOf(kind) < 0 {
				c.Channels = append(c.Channels, channel{Synapse: kind})
			}
			channel := &c.Channels[c.channelOf(kind)]
			channel.Inputs = append(channel.Inputs, in)
		}
		index := slices.IndexFunc(p.Classes, c.sameAs)
		if index < 0 {
			index, p.Classes = len(p.Classes), append(p.Classes, c)
		}
		p.ClassOf = append(p.ClassOf, index)
	}
	return p
}

// sameAs ignores the state, in which alike populations differ only by the rounding of theory's search,
// unless that search has found a fixed point that breaks their symmetry.
func (c class) sameAs(other class) bool {
	const rounding = 1e-6
	low, high := min(c.State.Rate, other.State.Rate), max(c.State.Rate, other.State.Rate)
	other.State, other.groups = c.State, c.groups
	return high-low <= rounding*high && reflect.DeepEqual(c, other)
}

func (c class) channelOf(kind synapse.Synapse) int {
	return slices.IndexFunc(c.Channels, func(ch channel) bool { return ch.Synapse == kind })
}

// isNoiseFree reports whether nothing random reaches the class's neurons.
func (c class) isNoiseFree() bool {
	in := c.Population.Input
	return len(c.Channels) == 0 && in.Sigma == 0 && in.PoissonRate == 0 && in.MuSD == 0
}

// slowest returns the longest time constant of the class's neurons and synapses, in ms.
func (c class) slowest() float64 {
	slowest := max(c.Population.Neuron.Tau, synapse.External(c.Population.Input).Duration())
	if c.Population.Neuron.Adapts() {
		slowest = max(slowest, c.Population.Neuron.AdaptTau)
	}
	for _, ch := range c.Channels {
		slowest = max(slowest, ch.Synapse.Duration())
	}
	return slowest
}

// count returns the mean number of the channel's synapses on a neuron.
func (ch channel) count() (sum float64) {
	for _, in := range ch.Inputs {
		sum += in.Count
	}
	return sum
}

// arrivalRate returns the spikes per second that the channel brings to a neuron, given each population's rate.
func (ch channel) arrivalRate(rates []float64) (sum float64) {
	for _, in := range ch.Inputs {
		sum += in.Count * rates[in.Population]
	}
	return sum
}

// first returns the first population of a class.
func (p problem) first(class int) int { return slices.Index(p.ClassOf, class) }

// byPopulation spreads a value of each class over its populations.
func (p problem) byPopulation(byClass []float64) []float64 {
	values := make([]float64, len(p.ClassOf))
	for i, class := range p.ClassOf {
		values[i] = byClass[class]
	}
	return values
}

// Identity returns a hash that is equal for networks that have the same Match. It leaves out the
// delays, the stimuli and, as long as the in-degrees stay, the sizes of the populations. Without a
// FixedPoint, it stands for the matches at all of the network's fixed points.
func Identity(r model.Resolved) string {
	text, _ := json.Marshal(newProblem(r)) // the numbers of a valid network are finite
	sum := sha256.Sum256(fmt.Appendf(nil, "closure%d %s", Revision, text))
	return hex.EncodeToString(sum[:16])
}
