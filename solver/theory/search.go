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
	// With more free populations than this, each start is dear and few of them converge. The fixed points
	// are then those to which the network relaxes.
	maxSearched = 100
)

// findRates returns the free populations' rates at each fixed point: by scan if they are alike, and else by search.
func (f *meanField) findRates(from starts) (found [][]float64) {
	if !f.recurrent() {
		return [][]float64{make([]float64, len(f.free))}
	}
	if from.part == noPart {
		return f.search(from, maxFixedPoints)
	}
	if f.large {
		return f.searchLarge(from)
	}
	// A few groups show where the fixed points lie, and all of them are needed only there. A full scan does
	// without that, since its list is to be complete.
	if rough, differs := f.withFewerGroups(); differs && (from.part != allParts || !f.alike()) {
		near := starts{hints: slices.Clone(from.hints), part: noPart}
		located := rough.findRates(from)
		for _, rates := range located {
			var states []model.State
			for _, rate := range f.allRates(rates) {
				states = append(states, model.State{Rate: rate})
			}
			near.hints = append(near.hints, states)
		}
		if found = f.search(near, maxFixedPoints); len(found) >= max(len(located), 1) {
			return found
		}
	}
	if !f.alike() {
		return f.search(from, maxFixedPoints)
	}
	found = f.scan(f.cost() > 1 || from.part != allParts)
	if len(f.free) > 1 && f.cost() == len(f.free) && from.part == allParts {
		f.takeSearchedDigits(found, from)
	}
	return found
}

// searchLarge tries the hints, and the first of search's starts. Where no evaluation depends on the one
// before, pivoting gives the digits on which stored runs rest.
func (f *meanField) searchLarge(from starts) [][]float64 {
	if f.cost() > len(f.free) {
		return f.search(starts{hints: from.hints, part: noPart}, maxFixedPoints)
	}
	pivoting := *f
	pivoting.large = false
	silence := make([]model.State, len(f.populations))
	return pivoting.search(starts{hints: append(slices.Clone(from.hints), silence), part: noPart}, maxFixedPoints)
}

// withFewerGroups returns the same problem with three groups for each spread of inputs.
func (f *meanField) withFewerGroups() (rough *meanField, differs bool) {
	rough = new(*f)
	rough.populations = slices.Clone(f.populations)
	for _, i := range f.free {
		p := &rough.populations[i]
		p.warmStarts = nil
		if len(p.nodes) > len(gaussNodes) {
			p.nodes, differs = gaussNodes, true
		}
	}
	return rough, differs
}

// takeSearchedDigits replaces each scanned fixed point by the same one as search finds it. The two differ
// by rounding, and the keys and the trajectories of stored runs rest on the digits of the search.
func (f *meanField) takeSearchedDigits(scanned [][]float64, from starts) {
	for _, rates := range f.search(from, len(scanned)) {
		if i := slices.IndexFunc(scanned, func(other []float64) bool { return separation(rates, other) < samePoint }); i >= 0 {
			scanned[i] = rates
		}
	}
}

// search looks for fixed points from a fixed list of starts, until it has the given number.
func (f *meanField) search(from starts, maxFound int) (found [][]float64) {
	count := len(f.free)
	converge := func(start []float64, damping float64) {
		if len(found) < maxFound && f.ctx.Err() == nil {
			if rates, ok := f.converge(start, damping, found); ok && !f.blendsInto(rates, found) {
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
	try := func(start []float64, damping float64) {
		// Starts come in pairs, with and without damping, and a part takes both.
		if from.part == allParts || len(found)%2 == 0 || tried/2%startParts == from.part-1 {
			converge(start, damping)
		}
		tried++
	}
	for _, rate := range []float64{0, 1, 3, 10, 30, 100, 300, 1000} {
		try(slices.Repeat([]float64{rate}, count), newton)
	}
	try(make([]float64, count), damped)
	try(slices.Repeat([]float64{300}, count), damped)

	// Uneven starts reach the states that break a symmetry. A large network gets few, as each is costly.
	few := max(1, 64/f.cost())
	for k := range min(count, few) {
		start := make([]float64, count)
		start[k] = 100
		try(start, damped)
	}
	random := rand.New(rand.NewPCG(1, 1))
	for k := 0; k < few || len(found) == 0 && k < 8*few; k++ {
		start := make([]float64, count)
		for i := range start {
			start[i] = portable.Exp(9*random.Float64() - 2.5)
		}
		try(start, []float64{newton, damped}[k%2])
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

// looseTolerance is the largest separation of rates and Φ(rates) that passes for a fixed point.
const looseTolerance = 1e-9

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
		return separation(middle.rates, middle.output) < 2*looseTolerance
	})
}
