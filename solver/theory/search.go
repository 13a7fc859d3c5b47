package theory

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/internal/portable"
	"github.com/mesosweep/mesosweep/solver/model"
	"github.com/mesosweep/mesosweep/solver/synapse"
)

// scan finds the fixed points of free populations that are alike. Between neighbouring rates of a
// geometric grid it looks for a change of sign of Φ(rate) − rate, and for an extremum that hides two.
// If it may skip, it takes far longer steps where that function falls steeply, as under inhibition.
// The digits of its results then differ from those on which stored runs rest.
func (f *meanField) scan(maySkip bool) (found [][]float64) {
	const (
		nearCusp = 0.1 // a slope this small may cross zero twice within a step, and hide a pair
		steep    = -0.5
	)
	all := func(rate float64) []float64 { return slices.Repeat([]float64{rate}, len(f.free)) }
	miss := func(rate float64) (value, slope float64) {
		states := f.respond(all(rate))
		f.gains(states, func(to, _ int, gain float64) {
			if to == 0 {
				slope += gain
			}
		})
		return states[0].state().Rate - rate, slope - 1
	}
	bracket := func(low, atLow, high, atHigh float64) {
		switch {
		case atLow > 0 && atHigh <= 0:
			found = append(found, all(root(miss, high, low)))
		case atLow < 0 && atHigh >= 0:
			found = append(found, all(root(miss, low, high)))
		}
	}
	low := 0.0
	atLow, slopeLow := miss(low)
	if atLow == 0 {
		found = append(found, all(0))
	}
	for careful := 0.0; low < param.MaxRateHz && f.ctx.Err() == nil; {
		if maySkip && slopeLow < steep && low >= careful {
			careful = min(max(4*low, 0.03), param.MaxRateHz)
			if at, slope := miss(careful); slope < steep && at-atLow < steep*(careful-low) {
				bracket(low, atLow, careful, at)
				low, atLow, slopeLow = careful, at, slope
				continue
			}
		}
		high := min(max(1.3*low, min(10*low, low+0.03), 1e-9), param.MaxRateHz)
		if math.Abs(slopeLow) < nearCusp {
			high = min(high, 1.01*low+1e-3)
		}
		atHigh, slopeHigh := miss(high)
		if side := math.Copysign(1, atLow); side*atHigh > 0 && side*slopeLow < 0 && side*slopeHigh > 0 {
			turn := bisect(func(rate float64) bool {
				_, slope := miss(rate)
				return side*slope > 0
			}, low, high)
			atTurn, _ := miss(turn)
			bracket(low, atLow, turn, atTurn)
			low, atLow = turn, atTurn
		}
		bracket(low, atLow, high, atHigh)
		low, atLow, slopeLow = high, atHigh, slopeHigh
	}
	return found
}

// starts says where a search for the fixed points of several populations begins.
type starts struct {
	hints [][]model.State // fixed points of this network or of a similar one
	part  int             // of the usual starts: from 1 to startParts, or one of the constants below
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
		start := make([]float64, count)
		for k, i := range f.free {
			start[k] = states[i].Rate
		}
		converge(start, newton)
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

// The inertia with which converge starts. With some, it follows d rates/dt = Φ − rates by implicit
// steps that lengthen as it settles, and finds attractors from afar. Without, it is Newton's
// method, and finds saddles too.
const (
	newton  = 0
	relaxed = 3
)

// iterate is a guess of the free rates.
type iterate struct {
	rates, output []float64
	states        []stationary
	miss          float64
}

func (f *meanField) iterateAt(rates []float64) iterate {
	x := iterate{rates: rates, states: f.respond(rates)}
	x.output = outputOf(x.states)
	for k, rate := range x.output {
		x.miss = math.Hypot(x.miss, rate-rates[k])
	}
	return x
}

// converge returns the fixed point that the start leads to, unless it is known already.
func (f *meanField) converge(start []float64, inertia float64, known [][]float64) ([]float64, bool) {
	x, system := f.iterateAt(start), newMatrix(len(start))
	for range 60 {
		if f.ctx.Err() != nil || slices.ContainsFunc(known, func(rates []float64) bool { return separation(rates, x.rates) < samePoint }) {
			return nil, false
		}
		if separation(x.rates, x.output) < rootTolerance {
			return x.rates, true
		}
		step := f.newtonStep(x, inertia, system)
		next := f.advance(x, step, 1)
		if next.miss >= x.miss && separation(x.rates, x.output) < flat {
			break // only rounding is left
		}
		for share := 0.5; inertia == 0 && next.miss >= x.miss; share /= 3 {
			if share < 1e-3 {
				return nil, false
			}
			next = f.advance(x, step, share)
		}
		if slices.Equal(next.rates, x.rates) {
			break // pressed against the ceiling
		}
		if next.miss < x.miss {
			inertia *= 0.7 * next.miss / x.miss
		}
		x = next
	}
	return x.rates, separation(x.rates, x.output) < flat
}

func (f *meanField) newtonStep(x iterate, inertia float64, system *matrix) [][]complex128 {
	system.clear()
	step := make([][]complex128, len(x.rates))
	for k := range step {
		system.rows[k][k] = complex(1+inertia, 0)
		step[k] = []complex128{complex(x.output[k]-x.rates[k], 0)}
	}
	f.gains(x.states, func(to, from int, gain float64) { system.rows[to][from] -= complex(gain, 0) })
	system.factorise()
	system.solve(step)
	return step
}

func (f *meanField) advance(x iterate, step [][]complex128, share float64) iterate {
	rates := make([]float64, len(step))
	for k, rate := range x.rates {
		if moved := rate + share*real(step[k][0]); moved > 0 {
			rates[k] = min(moved, param.MaxRateHz)
		}
	}
	return f.iterateAt(rates)
}
