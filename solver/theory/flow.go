package theory

import (
	"math"
	"slices"

	"github.com/mesosweep/mesosweep/solver/synapse"
)

// flow is the equation d rates/dt = Φ − rates, in which some links see their source through a low-pass
// filter. Its variables are the free rates, and then the outputs of those filters.
type flow struct {
	field   *meanField
	lagged  meanField // the same, but that such links come from the filters, which follow the populations
	sources []int     // of each filter, among the free populations
	times   []float64 // the time constant of each variable

	tolerance float64 // the relative error of a step
}

// newFlow takes the time constant of each link's filter, in units of that of the rates. It is 0 for none.
func (f *meanField) newFlow(lagOf func(synapse.Link) float64) *flow {
	w := &flow{field: f, lagged: *f, times: slices.Repeat([]float64{1}, len(f.free)), tolerance: 0.02}
	w.lagged.populations, w.lagged.place = slices.Clone(f.populations), slices.Clone(f.place)
	type filter struct {
		source int
		lag    float64
	}
	var filters []filter
	index := map[filter]int{}
	for _, i := range f.free {
		links := slices.Clone(f.populations[i].links)
		for k, l := range links {
			if lag := lagOf(l); lag > 0 && f.place[l.From] >= 0 {
				links[k].From = len(f.populations) + intern(&filters, index, filter{f.place[l.From], lag})
			}
		}
		w.lagged.populations[i].links = links
	}
	for _, filter := range filters {
		w.lagged.place = append(w.lagged.place, len(w.times))
		w.sources, w.times = append(w.sources, filter.source), append(w.times, filter.lag)
	}
	return w
}

// at returns the value to which each variable tends, as the output.
func (w *flow) at(variables []float64) iterate {
	count := len(w.field.free)
	x := iterate{rates: variables, states: w.lagged.settleAt(append(w.field.allRates(variables), variables[count:]...))}
	x.output = w.withFilters(outputOf(x.states), variables)
	return x
}

// withFilters appends to the values what the filters give under steady rates.
func (w *flow) withFilters(values, rates []float64) []float64 {
	for _, source := range w.sources {
		values = append(values, rates[source])
	}
	return values
}

// settle follows the flow from the given rates, and returns the fixed point at which it ends, or which it
// circles. Newton's method may leap from the same start to any other.
func (w *flow) settle(start []float64) (rates []float64, found bool) {
	const (
		maxSteps                    = 400
		firstStep, minStep, maxStep = 0.01, 1e-5, 1e9
		maxShrinking, maxGrowth     = 0.2, 4 // from one step to the next
	)
	f, count := w.field, len(start)
	if f.ctx.Err() != nil {
		return start, false
	}
	x, system := w.at(w.withFilters(slices.Clone(start), start)), w.lagged.newSystem(len(w.times), w.sources)
	mean, elapsed, step := slices.Clone(start), 0.0, firstStep
	for n := 0; n < maxSteps && f.ctx.Err() == nil; n++ {
		if separation(x.rates, x.output) < samePoint {
			return f.converge(x.rates[:count], newton, nil)
		}
		next, excess := w.advance(x, step, system)
		if slices.Equal(next.rates, x.rates) {
			return x.rates[:count], false // pressed against the ceiling
		}
		if excess <= 1 || step <= minStep {
			x, elapsed = next, elapsed+step
			for k := range mean {
				mean[k] += (x.rates[k] - mean[k]) * step / elapsed
			}
		}
		step = min(max(step*min(max(0.9/math.Sqrt(excess), maxShrinking), maxGrowth), minStep), maxStep)
	}
	if rates, found = f.converge(mean, newton, nil); found {
		return rates, true
	}
	return f.converge(mean, damped, nil)
}

// advance takes a step of the linearly implicit Euler method, since inhibition makes the equation stiff.
// A long one is a step of Newton's method. excess is its error over the allowed one.
func (w *flow) advance(x iterate, step float64, system system) (next iterate, excess float64) {
	const lowRate = 0.1 // Hz
	system.clear()
	for k, time := range w.times {
		system.add(k, k, complex(1+time/step, 0))
	}
	for k, source := range w.sources {
		system.add(len(w.field.free)+k, source, -1)
	}
	w.lagged.gains(x.states, func(to, from int, gain float64) { system.add(to, from, complex(-gain, 0)) })
	system.factorise()
	next = w.at(moved(x.rates, system.solveReal(x.miss), 1))
	// The error is the difference from the trapezoid rule. The system damps the modes that die within the step.
	for k, e := range system.solveReal(func(k int) float64 { return (next.miss(k) - x.miss(k)) / 2 }) {
		excess = max(excess, math.Abs(e)/(w.tolerance*(max(x.rates[k], next.rates[k])+lowRate)))
	}
	if math.IsNaN(excess) {
		return next, math.Inf(1)
	}
	return next, excess
}
