package sfp

import (
	"cmp"
	"math"
	"slices"
)

// A step is bounded by the radians through which the fastest relevant oscillation turns in it.
// TestGrowthAndDecayMatchThePoles holds the first two bounds, TestResponseToASineInMu the third, and
// TestTransientsHaveConverged the fourth.
const (
	volleyTurn     = 0.1   // at a population's own bandwidth
	feedbackTurn   = 0.15  // at the highest frequency at which the network can ring
	sineTurn       = 0.15  // of a stimulus
	transientTurn  = 0.025 // at the bandwidth, if a stimulus can jump
	ringingGain    = 0.5   // a weaker loop does not ring
	forecastFactor = 3     // the step is cut by this much, at most, to spare a short delay the forecast
	minStep        = 1e-3  // ms; only Run.Step goes below
)

// matchedFeedbackTurn replaces feedbackTurn under the self-consistent closure. It makes a phase wrong by
// under 1%, which is less than the error of the measured response (TestAMatchedRunMayTakeLongerSteps).
const matchedFeedbackTurn = 0.3

// crowdedFactor lengthens that step in a large network, where the most demanding of many populations sets it, and
// where the bound on the loop's gain adds up many links that never ring together (TestAMatchedRunMayTakeLongerSteps).
const crowdedFactor = 1.5

// maxStep returns the longest step, in ms, that is accurate at the group's fixed point
// and under its stimuli.
func (g *group) maxStep(bin float64) float64 {
	r := g.profile.inputs
	step := g.stepFor(r.fixed, g.fixed.Rate)
	if len(g.population.Input.Stimuli) == 0 {
		return step
	}
	omega, passage := g.profile.bandwidth(r.stimulated)
	step = min(step, g.stepFor(r.stimulated, max(g.fixed.Rate, 1000/(passage+g.neuron.Refractory))))
	if r.jumps {
		// The rate answers a jump with a cusp. A few steps should fit into the first bin, and one
		// into the time in which drift overtakes diffusion at the threshold.
		cusp := min(bin/4, 2*r.stimulated.diffusion*g.neuron.Tau/(r.span*r.span))
		step = min(step, transientTurn/omega, max(cusp, transientTurn/omega/4))
	}
	return min(step, sineTurn/r.sine)
}

// stepFor returns the longest step that is accurate while the population fires at the given rate.
func (g *group) stepFor(d drive, rate float64) float64 {
	omega, passage := g.profile.bandwidth(d)
	// The midpoint rule lags by (ω step)²/12 per radian.
	step := min(volleyTurn, math.Sqrt(12*phaseError/(omega*passage))) / omega
	for step > minStep && g.loopGain(d, rate, g.feedbackTurn/step) > ringingGain {
		step /= 1.1
	}
	step = min(step, max(g.shortestDelay(step), step/forecastFactor))
	if n := g.population.Neuron; n.Adapts() {
		step = min(step, feedbackTurn*n.AdaptTau)
	}
	return step
}

// shortestDelay returns the least delay of the links whose forecast would matter at a step. A current that is slower
// than the step smooths its error away. Among many links, so do a few weak ones.
func (g *group) shortestDelay(step float64) float64 {
	const weakShare = 0.05
	var fast []*coupling
	var all, passed float64
	for i := range g.couplings {
		c := &g.couplings[i]
		if all += math.Abs(c.muPerSpike()); c.Duration() < step && c.Kernel.Min() < step {
			fast = append(fast, c)
		}
	}
	slices.SortFunc(fast, func(a, b *coupling) int { return cmp.Compare(a.Kernel.Min(), b.Kernel.Min()) })
	for _, c := range fast {
		if passed += math.Abs(c.muPerSpike()); !g.crowded || passed > weakShare*all {
			return c.Kernel.Min()
		}
	}
	return step
}

// loopGain bounds the gain of the feedback at an angular frequency, per ms.
func (g *group) loopGain(d drive, rate, omega float64) float64 {
	var gain float64
	for _, l := range g.couplings {
		// The first unstable mode turns by less than a cycle within the delay.
		if omega*l.Kernel.Min() < 2*math.Pi {
			gain += math.Abs(l.muPerSpike()) * l.Kernel.Gain(omega)
		}
	}
	// At high frequency the rate follows mu as ν/√(D τ ω), at most.
	return gain * rate / math.Sqrt(d.diffusion*g.neuron.Tau*omega)
}

// stepsPerBin returns the fewest steps into which a bin can be cut, none being longer than step.
func stepsPerBin(bin, step float64) float64 { return max(1, math.Ceil(bin/step-1e-9)) }
