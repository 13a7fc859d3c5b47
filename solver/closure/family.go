package closure

import (
	"cmp"
	"encoding/json"
	"math"
	"slices"

	"github.com/mesosweep/mesosweep/solver/model"
	"github.com/mesosweep/mesosweep/solver/synapse"
)

// This file finds the classes of a large network that are so alike that one ensemble can stand for them all. They form
// a family, whose head is simulated. The others are taken to differ from white-noise theory as it does.

const (
	// familyRadius is the distance within which a class joins a head. What white-noise theory misses, which is
	// up to some tenths of the rate, differs by about this share of itself.
	familyRadius = 0.05
	// Of classes whose match is known, only the kind of trains is needed.
	knownRadius = 0.3
	// A class leaves its family if the rounds take it this many radii from its head.
	strayed = 3
)

// traits describes a class at some rates.
type traits struct {
	breed   string    // equal for classes with the same neurons and the same kinds of input; empty if it is to stay alone
	numbers []float64 // of like sizes, so that each may differ by about as much
}

func (t traits) distance(other traits) (largest float64) {
	if t.breed != other.breed || t.breed == "" {
		return math.Inf(1)
	}
	for i, x := range t.numbers {
		largest = max(largest, math.Abs(x-other.numbers[i]))
	}
	return largest
}

// moments are those of the input through one kind of port.
type moments struct {
	mean, shunt, variance float64
	skew                  float64 // the variance times the size of the jumps
	spread                float64 // the variance of the mean over the neurons, from their in-degrees
	colour                float64 // the variance times how far the sources are from firing rarely, and so at random
}

// traitsOf takes the class's own rate, and those of all populations.
func (c *class) traitsOf(rate float64, rates []float64) traits {
	if len(c.Channels) == 0 { // white-noise theory may have no state for it
		return traits{}
	}
	const lowRate = 5 // Hz
	n, in := c.Population.Neuron, c.Population.Input
	byKind := map[Port]*moments{}
	add := func(port Port, count, countVariance, sourceRate float64) {
		m := cmp.Or(byKind[port.kind()], new(moments))
		byKind[port.kind()] = m
		sent, _ := port.Terminal.Sent(sourceRate)
		jump, spikes := port.Synapse.Jump(c.potential()), sent*n.Tau/1000
		m.mean, m.shunt = m.mean+count*spikes*jump, m.shunt+count*spikes*port.Synapse.Conductance
		if variance := count * spikes * jump * jump; !port.Common {
			m.variance, m.skew = m.variance+variance, m.skew+variance*math.Abs(jump)
			m.spread += countVariance * spikes * spikes * jump * jump
			if !port.Probe {
				m.colour += variance * sourceRate / (sourceRate + 4*lowRate)
			}
		}
	}
	for _, ch := range c.Channels {
		add(ch.Port, 1, 0, ch.External)
		for _, from := range ch.Inputs {
			quantum := cmp.Or(from.Quantum, 1)
			add(ch.Port, from.perHertz(), from.Variance/(quantum*quantum), rates[from.Population])
		}
	}
	if in.PoissonWeight != 0 {
		add(Port{Synapse: synapse.External(in), Probe: true}, 1, 0, in.PoissonRate)
	}
	for _, l := range synapse.PoissonLinks(&c.Population) {
		add(Port{Synapse: l.Synapse, Probe: true}, 1, 0, l.Rate)
	}

	all, kinds := moments{mean: in.Mu, variance: in.Sigma*in.Sigma + c.leastSigma()*c.leastSigma()}, sortedKinds(byKind)
	for _, kind := range kinds {
		m := byKind[kind]
		all.mean, all.shunt, all.variance, all.spread = all.mean+m.mean, all.shunt+m.shunt, all.variance+m.variance, all.spread+m.spread
	}
	// Where noise alone makes neurons fire, a large change of their rate is a small one of their state.
	sigma := math.Sqrt(all.variance)
	t := traits{numbers: []float64{
		0.75*math.Log(rate+lowRate) + 0.25*math.Log(rate+1e-6), math.Asinh((all.mean-n.Threshold)/max(sigma, 10*c.leastSigma())/10) * 10 / 4,
		math.Log(sigma), math.Log1p(all.shunt), math.Sqrt(all.spread+in.MuSD*in.MuSD) / sigma,
	}}
	for _, kind := range kinds {
		m := byKind[kind]
		t.numbers = append(t.numbers, m.variance/all.variance, m.skew/all.variance/sigma, m.colour/all.variance)
		if kind.Terminal.HasState() { // white-noise theory misses some percent of its mean
			t.numbers = append(t.numbers, m.mean/sigma/4)
		}
	}
	breed, _ := json.Marshal([]any{n, model.Input{TauSyn: in.TauSyn}, kinds, c.leads, c.isKnown()}) // its numbers are finite
	t.breed = string(breed)
	return t
}

func sortedKinds(byKind map[Port]*moments) (kinds []Port) {
	names := map[Port]string{}
	for kind := range byKind {
		name, _ := json.Marshal(kind)
		kinds, names[kind] = append(kinds, kind), string(name)
	}
	slices.SortFunc(kinds, func(a, b Port) int { return cmp.Compare(names[a], names[b]) })
	return kinds
}

// traitsAt returns those of each class, given the rate of each.
func (p problem) traitsAt(byClass []float64) []traits {
	all, rates := make([]traits, len(p.Classes)), p.byPopulation(byClass)
	for i := range all {
		all[i] = p.Classes[i].traitsOf(byClass[i], rates)
	}
	return all
}

// nearestHead returns the one of the heads that is nearest to a class and within the radius, or −1.
func nearestHead(all []traits, class int, heads []int, radius float64) int {
	nearest := -1
	for _, head := range heads {
		if distance := all[class].distance(all[head]); distance < radius {
			nearest, radius = head, distance
		}
	}
	return nearest
}

// regroup gives a head to each class that has none, or has strayed from it. It reports whether there are new heads.
func (it *iteration) regroup(rates []float64) (added bool) {
	if !it.isLarge() && it.Heads != nil {
		return false
	}
	all, heads := make([]traits, len(it.Classes)), it.heads()
	if it.isLarge() {
		all = it.traitsAt(rates)
	}
	before, known := it.Heads, len(heads)
	it.Heads = make([]int, len(it.Classes))
	radius := func(class int) float64 {
		if it.Classes[class].isKnown() {
			return knownRadius
		}
		return familyRadius
	}
	stays := func(class int) bool {
		return before != nil && (before[class] == class || all[class].distance(all[before[class]]) < strayed*radius(class))
	}
	for class := range it.Classes {
		if !stays(class) && nearestHead(all, class, heads, radius(class)) < 0 {
			if heads, it.Heads[class] = append(heads, class), class; before != nil {
				it.Trains[class] = it.Trains[before[class]]
			}
		}
	}
	for class := range it.Classes { // a later head may be nearer than the first that would do
		if stays(class) {
			it.Heads[class] = before[class]
		} else if !slices.Contains(heads, class) {
			it.Heads[class] = nearestHead(all, class, heads, radius(class))
		}
	}
	return len(heads) > known
}

// heads returns the classes that are simulated.
func (it *iteration) heads() (heads []int) {
	for class, head := range it.Heads {
		if head == class {
			heads = append(heads, class)
		}
	}
	return heads
}

// measuredHeads leaves out those whose match is known.
func (it *iteration) measuredHeads() []int {
	return slices.DeleteFunc(it.heads(), func(class int) bool { return it.Classes[class].isKnown() })
}
