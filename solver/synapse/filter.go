package synapse

import "math"

// Lag is a fixed delay in steps. What is emitted evenly during one step arrives during two: the
// share Late of it after Whole+1 steps, and the rest after Whole. So the mean delay is exact.
type Lag struct {
	Whole int
	Late  float64
}

// LagOf divides a delay into steps. One that rounding leaves just short of a whole number counts as whole.
func LagOf(delay, step float64) Lag {
	whole := math.Floor(delay/step + 1e-9)
	return Lag{Whole: int(whole), Late: max(delay/step-whole, 0)}
}

// Filter is a kernel in state-space form, for an engine that advances population rates in steps.
// With a fixed delay and one time constant, it is exact for a source whose rate is constant within
// each step. Any other kernel keeps its area and its mean, and is blurred by less than a step.
type Filter struct {
	Lag int // steps
	// Taps is nil unless the delays are uniform or normally distributed. Then the newer rate that Advance takes is
	// the sum of Taps[i] times the source's rate Lag+i steps ago, and the older one has no effect.
	Taps   []float64
	stages []stage // each takes the mean output of the one before
}

// stage is a low-pass filter: the weights that give its state at the end of a step, and its mean output.
type stage struct{ next, mean weights }

// weights multiply a stage's state and the rates that it takes.
type weights struct{ state, newer, older float64 }

// FilterState holds a value for each stage of a Filter.
type FilterState [3]float64

// Steady returns the state of any Filter under a constant rate.
func Steady(rate float64) FilterState { return FilterState{rate, rate, rate} }

// Stages returns how many values of a FilterState are in use: at least one.
func (f *Filter) Stages() int { return len(f.stages) }

// Advance takes one step, given the source's rates Lag and Lag+1 steps ago, and returns the mean
// output during that step.
func (f *Filter) Advance(state *FilterState, newer, older float64) float64 {
	const denormalGuard = 1e-150 // a decaying state would end as a subnormal number, which is slow
	for i := range f.stages {
		w, x := &f.stages[i], state[i]
		state[i] = w.next.state*x + w.next.newer*newer + w.next.older*older + denormalGuard
		newer, older = w.mean.state*x+w.mean.newer*newer+w.mean.older*older, 0
	}
	return newer
}

// Filter returns the kernel's state-space form for the given step.
func (k Kernel) Filter(step float64) Filter {
	lag := LagOf(k.fixed, step)
	var taps []float64
	if k.isSpread() {
		lag.Late = 0
		spread := Kernel{fixed: k.fixed, normal: k.normal, uniform: k.uniform}.In(step)
		taps = Delays{Lag: lag.Whole, Slots: int(math.Ceil(spread.Max())) - lag.Whole + 1, kernel: spread}.Probabilities()
	}
	taus := append(k.TimeConstants(), 0)
	f := Filter{Lag: lag.Whole, Taps: taps, stages: []stage{lowPass(lag.Late, taus[0], step)}}
	for _, tau := range taus[1:] {
		if tau > 0 {
			f.stages = append(f.stages, lowPass(0, tau, step))
		}
	}
	return f
}

// lowPass integrates tau · dx/dt = rate − x over one step. The share late of the rate is the older one.
func lowPass(late, tau, step float64) stage {
	arriving := weights{newer: 1 - late, older: late}
	if tau == 0 {
		return stage{mean: arriving}
	}
	steps := tau / step
	decayed, newer := -math.Expm1(-1/steps), -math.Expm1(-arriving.newer/steps)
	next := weights{state: 1 - decayed, newer: newer, older: decayed - newer}
	// What arrives and does not stay in the filter has passed through it.
	return stage{next, weights{state: steps * decayed, newer: arriving.newer - steps*next.newer, older: arriving.older - steps*next.older}}
}
