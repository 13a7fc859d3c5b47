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
// It is exact for a source whose rate is constant within each step.
type Filter struct {
	Lag  int     // steps
	Next Weights // give the state at the end of a step
	Mean Weights // give the mean output during the step
}

// Weights multiply a Filter's state and its source's rates Lag and Lag+1 steps ago.
type Weights struct{ State, Newer, Older float64 }

// Filter integrates tau · dx/dt = rate(t − fixed) − x over one step.
func (k Kernel) Filter(step float64) Filter {
	lag := LagOf(k.fixed, step)
	arriving := Weights{Newer: 1 - lag.Late, Older: lag.Late}
	if k.tau == 0 {
		return Filter{Lag: lag.Whole, Mean: arriving}
	}
	steps := k.tau / step
	decayed, newer := -math.Expm1(-1/steps), -math.Expm1(-arriving.Newer/steps)
	next := Weights{State: 1 - decayed, Newer: newer, Older: decayed - newer}
	// What arrives and does not stay in the filter has passed through it.
	mean := Weights{State: steps * decayed, Newer: arriving.Newer - steps*next.Newer, Older: arriving.Older - steps*next.Older}
	return Filter{Lag: lag.Whole, Next: next, Mean: mean}
}
