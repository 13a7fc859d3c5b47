package neurons

import (
	"math"

	"github.com/mesosweep/mesosweep/solver/model"
	"github.com/mesosweep/mesosweep/solver/synapse"
)

// How finely the step resolves each time scale. The errors are of second order in these ratios.
// The accuracy tests of package snn hold at these values, and show that half the step changes nothing.
const (
	stepsPerTau          = 40
	stepsPerNonlinearTau = 80 // the step of a non-linear neuron is not exact
	stepsPerShuntedTau   = 2  // the leak of conductances is exact, and limits only the times of spikes
	stepsPerTauSyn       = 4
	stepsPerAdaptation   = 10
	stepsPerInterval     = 20 // between the spikes of a neuron
	stepsPerCycle        = 40 // of a sine
	stepsPerPulse        = 4
	stepsPerNoise        = 10 // in the correlation time of a stimulus
	spreadsPerGap        = 5  // standard deviations of a step's noise from the floor to the threshold
	jumpsPerStep         = 16 // where they are taken one by one

	// MaxStepsPerTau bounds the cost. Only the user, a sine and a synaptic filter get a shorter step.
	MaxStepsPerTau = 2000
)

// MaxStep returns the longest step, in ms, that resolves the population's own time scales and those
// of its input. It takes no account of delays.
func MaxStep(p model.Population, state model.State, inputs []Input) float64 {
	n := p.Neuron
	step := min(n.Tau/stepsPerTau, 1000/state.Rate/stepsPerInterval)
	if _, linear := n.Leak(); !linear {
		step = min(step, n.Tau/stepsPerNonlinearTau)
	}
	if n.Floor != nil {
		sigma, _ := unfiltered(p.Input)
		gap := (n.Threshold - *n.Floor) / spreadsPerGap / sigma.High
		step = min(step, n.Tau*gap*gap)
	}
	if n.Adapts() {
		// The second time is the inverse of the angular frequency at which V and w resonate.
		step = min(step, min(n.AdaptTau, math.Sqrt(n.Tau*n.AdaptTau/math.Abs(n.AdaptA)))/stepsPerAdaptation)
	}
	if !SmoothJumps(p, inputs) {
		step = min(step, 1000/JumpRate(p, inputs)*jumpsPerStep)
	}
	leak := 1 + n.Shunt
	for _, in := range inputs {
		leak += in.Shunt * in.Rate
	}
	step = min(step, n.Tau/leak/stepsPerShuntedTau)
	cycle := math.Inf(1)
	for _, s := range p.Input.Stimuli {
		switch s.Shape {
		case model.Sine:
			cycle = min(cycle, 1000/s.Frequency)
		case model.Noise:
			step = min(step, s.Width/stepsPerNoise)
		case model.Pulse:
			step = min(step, s.Width/stepsPerPulse)
		case model.Table:
			if length := s.Times[len(s.Times)-1] - s.Times[0]; length > 0 {
				step = min(step, length/float64(len(s.Times)-1))
			}
		}
	}
	return min(max(step, n.Tau/MaxStepsPerTau), cycle/stepsPerCycle, filterStep(p, inputs))
}

// filterStep resolves the fastest synaptic filter. Noise that is filtered over less than a step
// loses the crossings within the step, as if the threshold were 0.58 sigma √(step/τ) higher. At the
// shortest step allowed here, that is 0.3% of sigma.
func filterStep(p model.Population, inputs []Input) float64 {
	shortest := synapse.External(p.Input).ShortestTime()
	for _, in := range inputs {
		shortest = min(shortest, in.ShortestTime())
		if in.isPoisson() { // it is often all the noise that there is, so that lost crossings show in the rate
			shortest = min(shortest, in.ShortestTime()/2)
		}
	}
	return max(shortest/stepsPerTauSyn, p.Neuron.Tau/(20*MaxStepsPerTau))
}

// JumpRate returns how often a neuron's potential jumps, in Hz.
func JumpRate(p model.Population, inputs []Input) float64 {
	_, poissonRate := unfiltered(p.Input)
	rate := poissonRate.High
	for _, in := range inputs {
		if in.IsPulse() {
			rate += in.InDegree * in.Rate
		}
	}
	return rate
}

// SmoothJumps reports whether the jumps are so slight against the Gaussian noise that, within one
// step, they can be taken as part of it. Doing so neglects their overshoot of the threshold, which
// then amounts to less than a thousandth of sigma.
func SmoothJumps(p model.Population, inputs []Input) bool {
	tau := p.Neuron.Tau
	noise, poissonRate := unfiltered(p.Input)
	_, variance := p.Input.PoissonMoments(poissonRate.High, tau)
	skew := variance * math.Abs(p.Input.PoissonWeight)
	for _, in := range inputs {
		if in.IsPulse() {
			busy := max(2*in.Rate, 1000/tau) // the network need not stay at its fixed point
			variance += in.Variance * busy
			skew += in.Variance * busy * math.Abs(in.J) * (1 + 2*in.JCV)
		}
	}
	sigma := noise.Low
	return variance <= 0.1*sigma*sigma && skew <= 1e-3*sigma*sigma*sigma
}
