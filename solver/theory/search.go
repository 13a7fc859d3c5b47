package theory

import (
	"math/rand/v2"
	"slices"

	"github.com/mesosweep/mesosweep/internal/portable"
	"github.com/mesosweep/mesosweep/solver/model"
	"github.com/mesosweep/mesosweep/solver/synapse"
)

// starts says where a search for the fixed points of several populations begins.
type starts struct {
	hints [][]model.State // fixed points of this network or of a similar one
	part  int             // of the usual starts: from 1 to startParts, or one of the constants below
	rates startRates      // that the user asked for
}

const (
	allParts   = 0
	noPart     = -1
	startParts = 8

	maxFixedPoints = 64
)

// search looks for fixed points from a fixed list of starts, until it has the given number.
func (f *meanField) search(from starts, maxFound int) (found [][]float64) {
	count := len(f.free)
	converge := func(start []float64, inertia float64) {
		if len(found) < maxFound && f.ctx.Err() == nil {
			if rates, ok := f.converge(start, inertia, found); ok && !f.blendsInto(rates, found) {
				found = append(found, rates)
			}
		}
	}
	for _, states := range from.hints {
		converge(f.freeRates(states), newton)
	}
	if from.part == noPart {
		return found
	}
	tried := 0
	try := func(start []float64, inertia float64) {
		// Starts come in pairs, with and without inertia, and a part takes both.
		if from.part == allParts || len(found)%2 == 0 || tried/2%startParts == from.part-1 {
			converge(start, inertia)
		}
		tried++
	}
	for _, rate := range []float64{0, 1, 3, 10, 30, 100, 300, 1000} {
		try(slices.Repeat([]float64{rate}, count), newton)
	}
	try(make([]float64, count), relaxed)
	try(slices.Repeat([]float64{300}, count), relaxed)

	// Uneven starts reach the states that break a symmetry. A large network gets few, as each is dear.
	few := max(1, 64/f.cost())
	for k := range min(count, few) {
		start := make([]float64, count)
		start[k] = 100
		try(start, relaxed)
	}
	random := rand.New(rand.NewPCG(1, 1))
	for k := 0; k < few || len(found) == 0 && k < 8*few; k++ {
		start := make([]float64, count)
		for i := range start {
			start[i] = portable.Exp(9*random.Float64() - 2.5)
		}
		try(start, []float64{newton, relaxed}[k%2])
	}
	// A saddle lies between two attractors. Below a ceiling that no rate passes, the number of fixed
	// points is odd, so an even number calls for more effort.
	for k := 0; len(found) > 1 && (k < few || len(found)%2 == 0 && k < 8*few); k++ {
		i, step := random.IntN(len(found)), 1+random.IntN(len(found)-1)
		start, share := slices.Clone(found[i]), random.Float64()
		for n, rate := range found[(i+step)%len(found)] {
			if k%2 == 1 {
				share = random.Float64()
			}
			start[n] += share * share * (rate - start[n])
		}
		try(start, newton)
	}
	return found
}

// cost returns about how many cells one evaluation of Φ takes.
func (f *meanField) cost() (cells int) {
	const perFeedback = 6 // the steps that find a group's adaptation current or mean potential
	for _, i := range f.free {
		p := &f.populations[i]
		if p.Neuron.Adapts() || slices.ContainsFunc(p.links, synapse.Link.IsConductance) {
			cells += perFeedback * len(p.nodes)
		} else {
			cells += len(p.nodes)
		}
	}
	return cells
}

// flat is the largest separation of rates and Φ(rates) that passes for a fixed point.
const flat = 1e-9

// blendsInto reports whether a known point cannot be told from this one. Near a bifurcation a whole
// stretch of rates solves the equations to rounding.
func (f *meanField) blendsInto(rates []float64, known [][]float64) bool {
	return slices.ContainsFunc(known, func(other []float64) bool {
		if separation(rates, other) > 0.01 {
			return false
		}
		midway := make([]float64, len(rates))
		for k := range midway {
			midway[k] = (rates[k] + other[k]) / 2
		}
		middle := f.iterateAt(midway)
		return separation(middle.rates, middle.output) < 2*flat
	})
}
