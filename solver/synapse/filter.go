package synapse

import (
	"cmp"
	"math"
)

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
	Lag  int     // steps
	Next Weights // give the state at the end of a step
	Mean Weights // give the mean output during the step
	// Taps is nil unless the delays are normally distributed. Then the rate that Newer multiplies is
	// the sum of Taps[i] times the source's rate Lag+i steps ago, and Older is 0.
	Taps []float64
	// Second is nil unless the kernel has two time constants. It then has a state of its own, and
	// takes this filter's mean output as its Newer rate. Its Lag and Older are 0.
	Second *Filter
}

// Weights multiply a Filter's state and its source's rates Lag and Lag+1 steps ago.
type Weights struct{ State, Newer, Older float64 }

// Filter returns the kernel's state-space form for the given step.
func (k Kernel) Filter(step float64) Filter {
	lag := LagOf(k.fixed, step)
	var taps []float64
	if k.normal.sd > 0 {
		lag.Late = 0
		spread := Kernel{fixed: k.fixed, normal: k.normal}.In(step)
		taps = Delays{Lag: lag.Whole, Slots: int(math.Ceil(spread.Max())) - lag.Whole + 1, kernel: spread}.Probabilities()
	}
	f := lowPass(lag, cmp.Or(k.tau, k.tauSyn), step)
	f.Taps = taps
	if k.tau > 0 && k.tauSyn > 0 {
		second := lowPass(Lag{}, k.tauSyn, step)
		f.Second = &second
	}
	return f
}

// lowPass integrates tau · dx/dt = rate(t − lag) − x over one step.
func lowPass(lag Lag, tau, step float64) Filter {
	arriving := Weights{Newer: 1 - lag.Late, Older: lag.Late}
	if tau == 0 {
		return Filter{Lag: lag.Whole, Mean: arriving}
	}
	steps := tau / step
	decayed, newer := -math.Expm1(-1/steps), -math.Expm1(-arriving.Newer/steps)
	next := Weights{State: 1 - decayed, Newer: newer, Older: decayed - newer}
	// What arrives and does not stay in the filter has passed through it.
	mean := Weights{State: steps * decayed, Newer: arriving.Newer - steps*next.Newer, Older: arriving.Older - steps*next.Older}
	return Filter{Lag: lag.Whole, Next: next, Mean: mean}
}
