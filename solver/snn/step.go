package snn

import (
	"math"

	"github.com/mesosweep/mesosweep/solver/model"
)

// How finely the step resolves each time scale. The errors are of second order in these ratios.
const (
	stepsPerTau          = 40
	stepsPerNonlinearTau = 80 // for a non-linear neuron, whose step is not exact
	stepsPerDelay        = 6
	stepsPerInterval     = 20 // between the spikes of a neuron
	stepsPerCycle        = 40 // of a sine
	stepsPerPulse        = 4
	spreadsPerGap        = 5    // standard deviations of a step's noise from the floor to the threshold
	jumpsPerStep         = 16   // where they are taken one by one
	maxStepsPerTau       = 2000 // nothing but the user and a sine asks for more
)

// stepsPerBin divides the bin into steps that resolve every time scale of the network.
func stepsPerBin(r model.Resolved, run model.Run, inputs [][]afferent) float64 {
	step := run.Bin
	if run.Step > 0 {
		step = min(step, run.Step)
	}
	for i, p := range r.Network.Populations {
		step = min(step, maxStep(p, r.FixedPoint[i], inputs[i]), loopStep(p, r.FixedPoint[i], inputs[i], run.Bin))
	}
	return math.Ceil(run.Bin / step * (1 - 1e-9))
}

func maxStep(p model.Population, state model.State, inputs []afferent) float64 {
	n := p.Neuron
	step := min(n.Tau/stepsPerTau, 1000/state.Rate/stepsPerInterval)
	if _, linear := n.Leak(); !linear {
		step = min(step, n.Tau/stepsPerNonlinearTau)
	}
	if n.Floor != nil {
		_, sigma := span(p.Input, model.TargetSigma, p.Input.Sigma)
		gap := (n.Threshold - *n.Floor) / spreadsPerGap / sigma
		step = min(step, n.Tau*gap*gap)
	}
	_, jumpRate := span(p.Input, model.TargetPoissonRate, p.Input.PoissonRate)
	for _, a := range inputs {
		step = min(step, a.Kernel.Mean()/stepsPerDelay)
		jumpRate += float64(a.K) * a.rate
	}
	if !smoothJumps(p, inputs) {
		step = min(step, 1000/jumpRate*jumpsPerStep)
	}
	cycle := math.Inf(1)
	for _, s := range p.Input.Stimuli {
		switch s.Shape {
		case model.Sine:
			cycle = min(cycle, 1000/s.Frequency)
		case model.Pulse:
			step = min(step, s.Width/stepsPerPulse)
		case model.Table:
			if length := s.Times[len(s.Times)-1] - s.Times[0]; length > 0 {
				step = min(step, length/float64(len(s.Times)-1))
			}
		}
	}
	return min(max(step, n.Tau/maxStepsPerTau), cycle/stepsPerCycle)
}

// loopStep bounds the error of the recurrent feedback at the highest frequency that spectra are read at.
// Counting spikes by step blurs each delay with a variance of step²/3, which takes a share of
// (ω·step)²/6 from the gain round the loop. That gain follows from the response of a neuron with a hard
// threshold at high frequency, rate · √(2/ωτ) / sigma.
func loopStep(p model.Population, state model.State, inputs []afferent, bin float64) float64 {
	const gainError = 0.02
	omega := math.Pi / max(bin, 1) // 500 Hz, or less if the bins cannot show it
	gain := 0.0
	for _, a := range inputs {
		gain += math.Abs(a.Mu) * a.Kernel.Gain(omega)
	}
	gain *= state.Rate * math.Sqrt(2/(omega*p.Neuron.Tau)) / max(state.Sigma, 1e-9)
	return math.Sqrt(6*gainError/min(gain, 1)) / omega
}

// span returns bounds on an external input that cannot be negative.
func span(in model.Input, target model.Target, base float64) (low, high float64) {
	low, high = base, base
	for _, s := range in.Stimuli {
		if s.Target == target {
			below, above := s.Span()
			low, high = low+below, high+above
		}
	}
	return max(low, 0), high
}

// smoothJumps reports whether the jumps are so slight against the Gaussian noise that, within one
// step, they can be taken as part of it. Doing so neglects their overshoot of the threshold, which
// then amounts to less than a thousandth of sigma.
func smoothJumps(p model.Population, inputs []afferent) bool {
	tau := p.Neuron.Tau
	_, poissonRate := span(p.Input, model.TargetPoissonRate, p.Input.PoissonRate)
	_, variance := p.Input.PoissonMoments(poissonRate, tau)
	skew := variance * math.Abs(p.Input.PoissonWeight)
	for _, a := range inputs {
		busy := max(2*a.rate, 1000/tau) // the network need not stay at its fixed point
		variance += a.Variance * busy
		skew += a.Variance * busy * math.Abs(a.J)
	}
	sigma, _ := span(p.Input, model.TargetSigma, p.Input.Sigma)
	return variance <= 0.1*sigma*sigma && skew <= 1e-3*sigma*sigma*sigma
}
