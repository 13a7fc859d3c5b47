package closure

import (
	"cmp"
	"reflect"
	"slices"

	"github.com/mesosweep/mesosweep/solver/model"
	"github.com/mesosweep/mesosweep/solver/synapse"
)

// fewClasses is the most that are each matched on their own, and as precisely as is worth the time. A network
// with more is large: its like classes share their work, and its rounds are judged on the whole.
const fewClasses = 8

// problem is all that decides a match. It has no sizes, delays, names or stimuli.
type problem struct {
	Classes []class
	ClassOf []int // by population
	Held    bool  // as in model.Resolved
	firsts  []int // the first population of each class
}

// class stands for the populations whose neurons are alike and receive the same input.
type class struct {
	Population model.Population
	State      model.State // under the white closure
	Channels   []channel
	leads      bool        // it has one of model.Resolved's Leaders
	known      model.Known // its element of model.Resolved's Known, if there is one

	groups []model.Group // they follow from State, and only say where the neurons start
}

// newProblem begins with one class, and splits those whose members differ in their neurons or in their input
// from the classes, until there are none.
func newProblem(r model.Resolved) problem {
	// Along a chain, each pass tells only the next few populations apart.
	const maxPasses = 16
	p, incoming := problem{ClassOf: make([]int, len(r.Network.Populations)), firsts: []int{0}}, arrivalsOf(r.Network)
	for pass := 1; ; pass++ {
		next := p.split(r, incoming)
		if slices.Equal(next.ClassOf, p.ClassOf) {
			p = next
			break
		}
		if p = next; pass == maxPasses { // what they have in common is left to their families
			for i := range p.ClassOf {
				p.ClassOf[i] = i
			}
			p.firsts = slices.Clone(p.ClassOf)
		}
	}
	for _, population := range r.Leaders {
		p.Classes[p.ClassOf[population]].leads = true
	}
	for i := range p.Classes {
		if c := &p.Classes[i]; p.isLarge() || len(c.Channels) > fewChannels {
			c.mergeChannels(r.FixedPoint)
		}
	}
	return p
}

func (p problem) isLarge() bool { return len(p.Classes) > fewClasses }

func (p problem) split(r model.Resolved, incoming [][]arrival) problem {
	next := problem{Held: r.Held}
	parts := make([][]int, len(p.firsts)) // the new classes within each old one
	for i, arrivals := range incoming {
		c, own := p.classOf(r, i, arrivals), &parts[p.ClassOf[i]]
		at := slices.IndexFunc(*own, func(class int) bool { return c.sameAs(&next.Classes[class]) })
		if at < 0 {
			at, *own = len(*own), append(*own, len(next.Classes))
			next.Classes, next.firsts = append(next.Classes, c), append(next.firsts, i)
		}
		next.ClassOf = append(next.ClassOf, (*own)[at])
	}
	return next
}

// arrival is what a match needs of a link.
type arrival struct {
	port Port
	input
	jump, inDegree float64 // they give the order
}

// arrivalsOf returns the links onto each population.
func arrivalsOf(net model.Network) [][]arrival {
	incoming := make([][]arrival, len(net.Populations))
	for _, l := range synapse.Links(net) {
		port, in := equalSynapses(l)
		incoming[l.To] = append(incoming[l.To], arrival{port, in, l.Jump(net.Populations[l.To].Neuron.Threshold), l.InDegree})
	}
	return incoming
}

// anonymous returns a population without all that has no bearing on its match.
func anonymous(p model.Population) model.Population {
	p.Name, p.Region, p.N, p.Input.Stimuli = "", "", 0, nil
	return p
}

// classOf describes a population, with the first of each class standing for all its sources in that class.
func (p problem) classOf(r model.Resolved, population int, arrivals []arrival) class {
	c := class{Population: anonymous(r.Network.Populations[population]), State: r.FixedPoint[population], groups: r.GroupsOf(population)}
	if r.Known != nil {
		c.known = r.Known[population]
	}
	// The order of the projections in a file must not matter.
	slices.SortStableFunc(arrivals, func(a, b arrival) int {
		if order := cmp.Compare(p.ClassOf[a.Population], p.ClassOf[b.Population]); order != 0 {
			return order
		}
		return cmp.Or(cmp.Compare(b.jump, a.jump), cmp.Compare(a.port.Synapse.Duration(), b.port.Synapse.Duration()), cmp.Compare(a.inDegree, b.inDegree))
	})
	channelOf := map[Port]int{}
	for _, a := range arrivals {
		k, found := channelOf[a.port]
		if !found {
			k, channelOf[a.port], c.Channels = len(c.Channels), len(c.Channels), append(c.Channels, channel{Port: a.port})
		}
		a.Population = p.firsts[p.ClassOf[a.Population]]
		c.Channels[k].add(a.input)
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
		c.Channels = append(c.Channels, channel{Port: Port{Synapse: synapse.Of(in.Poisson[0].Projection()), Probe: true}, External: in.Poisson[0].Rate})
		in.Poisson = in.Poisson[1:]
	case in.PoissonWeight != 0:
		c.Channels = append(c.Channels, channel{Port: Port{Synapse: synapse.External(*in), Probe: true}, External: in.PoissonRate})
		in.PoissonRate, in.PoissonWeight = 0, 0
	}
}

// sameAs ignores the state, in which alike populations differ only by the rounding of theory's search,
// unless that search has found a fixed point that breaks their symmetry.
func (c *class) sameAs(other *class) bool {
	const rounding = 1e-6
	agree := func(a, b float64) bool { return max(a, b)-min(a, b) <= rounding*max(a, b) }
	return agree(c.State.Rate, other.State.Rate) && agree(c.known.Rate, other.known.Rate) &&
		slices.EqualFunc(c.Channels, other.Channels, channel.equals) && reflect.DeepEqual(&c.Population, &other.Population)
}

func (c *class) isKnown() bool { return c.known.Rate > 0 }

// isNoiseFree reports whether nothing random reaches the class's neurons.
func (c *class) isNoiseFree() bool {
	in := c.Population.Input
	return len(c.Channels) == 0 && in.Sigma == 0 && in.PoissonRate == 0 && len(in.Poisson) == 0 && in.MuSD == 0
}

// slowest returns the longest time constant of the class's neurons and synapses, in ms.
func (c *class) slowest() float64 {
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

// byPopulation spreads a value of each class over its populations.
func (p problem) byPopulation(byClass []float64) []float64 {
	values := make([]float64, len(p.ClassOf))
	for i, class := range p.ClassOf {
		values[i] = byClass[class]
	}
	return values
}
