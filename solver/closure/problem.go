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
	Held    bool  `json:",omitempty"` // as in model.Resolved
	Leaders []int `json:",omitempty"`
}

// class stands for the populations whose neurons are alike and receive the same input.
type class struct {
	Population model.Population
	State      model.State // under the white closure
	Channels   []channel

	groups []model.Group // they follow from State, and only say where the neurons start
}

// newProblem begins with a class for each kind of neuron, and splits those whose members receive different input
// from the classes, until there are none.
func newProblem(r model.Resolved) problem {
	p, incoming := problem{ClassOf: make([]int, len(r.Network.Populations))}, synapse.Incoming(r.Network)
	for {
		next := problem{Held: r.Held, Leaders: r.Leaders}
		var origins []int // the class that each new one was a part of
		for i, links := range incoming {
			c, index := p.classOf(r, i, links), 0
			for index < len(next.Classes) && (origins[index] != p.ClassOf[i] || !c.sameAs(next.Classes[index])) {
				index++
			}
			if index == len(next.Classes) {
				next.Classes, origins = append(next.Classes, c), append(origins, p.ClassOf[i])
			}
			next.ClassOf = append(next.ClassOf, index)
		}
		if slices.Equal(next.ClassOf, p.ClassOf) {
			return next
		}
		p = next
	}
}

// classOf describes a population, with the first of each class standing for all its sources in that class.
func (p problem) classOf(r model.Resolved, population int, links []synapse.Link) class {
	c := class{Population: r.Network.Populations[population]}
	if r.FixedPoint != nil {
		c.State, c.groups = r.FixedPoint[population], r.GroupsOf(population)
	}
	c.Population.Name, c.Population.N, c.Population.Input.Stimuli = "", 0, nil
	// The order of the projections in a file must not matter.
	slices.SortStableFunc(links, func(a, b synapse.Link) int {
		v := c.Population.Neuron.Threshold
		return cmp.Or(cmp.Compare(p.ClassOf[a.From], p.ClassOf[b.From]), cmp.Compare(b.Jump(v), a.Jump(v)), cmp.Compare(a.Duration(), b.Duration()), cmp.Compare(a.InDegree, b.InDegree))
	})
	for _, l := range links {
		_, in := equalSynapses(l)
		in.Population = p.first(p.ClassOf[l.From])
		if c.channelOf(l) < 0 {
			kind, _ := equalSynapses(l)
			c.Channels = append(c.Channels, channel{Synapse: kind, Common: l.IsCommon()})
		}
		c.Channels[c.channelOf(l)].add(in)
	}
	if slices.ContainsFunc(c.Channels, func(ch channel) bool { return ch.Common }) {
		c.probe()
	}
	return c
}

// probe turns the first Poisson input into a channel. A response is measured by a channel's noise, so
// that to the common ones is taken from it.
func (c *class) probe() {
	switch in := &c.Population.Input; {
	case in.FirstPoissonRate() == 0:
	case in.ListComesFirst():
		c.Channels = append(c.Channels, channel{Synapse: synapse.Of(in.Poisson[0].Projection()), External: in.Poisson[0].Rate})
		in.Poisson = in.Poisson[1:]
	case in.PoissonWeight != 0:
		c.Channels = append(c.Channels, channel{Synapse: synapse.External(*in), External: in.PoissonRate})
		in.PoissonRate, in.PoissonWeight = 0, 0
	}
}

// sameAs ignores the state, in which alike populations differ only by the rounding of theory's search,
// unless that search has found a fixed point that breaks their symmetry.
func (c class) sameAs(other class) bool {
	const rounding = 1e-6
	low, high := min(c.State.Rate, other.State.Rate), max(c.State.Rate, other.State.Rate)
	other.State, other.groups = c.State, c.groups
	return high-low <= rounding*high && reflect.DeepEqual(c, other)
}

func (c class) channelOf(l synapse.Link) int {
	kind, _ := equalSynapses(l)
	return slices.IndexFunc(c.Channels, func(ch channel) bool { return ch.Synapse == kind && ch.Common == l.IsCommon() && ch.External == 0 })
}

// isNoiseFree reports whether nothing random reaches the class's neurons.
func (c class) isNoiseFree() bool {
	in := c.Population.Input
	return len(c.Channels) == 0 && in.Sigma == 0 && in.PoissonRate == 0 && len(in.Poisson) == 0 && in.MuSD == 0
}

// slowest returns the longest time constant of the class's neurons and synapses, in ms.
func (c class) slowest() float64 {
	slowest := max(c.Population.Neuron.Tau, synapse.External(c.Population.Input).Duration())
	if c.Population.Neuron.Adapts() {
		slowest = max(slowest, c.Population.Neuron.AdaptTau)
	}
	for _, l := range synapse.PoissonLinks(&c.Population) {
		slowest = max(slowest, l.Duration())
	}
	for _, ch := range c.Channels {
		slowest = max(slowest, ch.Synapse.Duration())
	}
	return slowest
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
