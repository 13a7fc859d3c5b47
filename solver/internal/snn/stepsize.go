package snn

import (
	"math"

	"github.com/mesosweep/mesosweep/solver/internal/neurons"
	"github.com/mesosweep/mesosweep/solver/model"
	"github.com/mesosweep/mesosweep/solver/synapse"
)

// Rounding a delay to whole steps keeps its mean, and blurs it by about half a step.
const (
	stepsPerKernel    = 6  // in the mean time from a spike to its effect
	stepsPerDelay     = 3  // in the delay alone, unless none is shorter than a step; a synaptic filter blurs it anyway
	stepsPerUndelayed = 40 // in a filter that has no delay before it, and gets one of a step
)

func hidesDelay(l synapse.Link) bool { return !l.IsPulse() && l.Kernel.Delay().Mean() == 0 }

// stepsPerBin divides the bin into steps that resolve every time scale of the network. See undelayedRevision for fineSteps.
func stepsPerBin(r model.Resolved, run model.Run, inputs [][]neurons.Input, fineSteps bool) float64 {
	step := run.Bin
	if run.Step > 0 {
		step = min(step, run.Step)
	}
	for i, p := range r.Network.Populations {
		state := r.FixedPoint[i]
		linked := inputs[i][:len(inputs[i])-len(p.Input.Poisson)]
		step = min(step, neurons.MaxStep(p, state, inputs[i]), loopStep(p, state, linked, run.Bin))
		for _, in := range linked {
			resolved := min(in.Kernel.Mean()/stepsPerKernel, max(in.Kernel.Delay().Mean()/stepsPerDelay, in.Kernel.Min()))
			if hidesDelay(in.Link) && !fineSteps {
				resolved = in.Kernel.Mean() / stepsPerUndelayed
			}
			step = min(step, max(resolved, p.Neuron.Tau/neurons.MaxStepsPerTau))
		}
	}
	return math.Ceil(run.Bin / step * (1 - 1e-9))
}

// loopStep bounds the error of the recurrent feedback at the highest frequency that spectra are read at.
// Counting spikes by step blurs each delay with a variance of step²/3, which takes a share of
// (ω·step)²/6 from the gain round the loop. That gain follows from the response of a neuron with a hard
// threshold at high frequency, rate · √(2/ωτ) / sigma (Brunel et al. 2001).
func loopStep(p model.Population, state model.State, inputs []neurons.Input, bin float64) float64 {
	const gainError = 0.02         // 0.17 dB, less than the noise of a long run's spectrum
	omega := math.Pi / max(bin, 1) // 500 Hz, or less if the bins cannot show it
	gain := 0.0
	for _, in := range inputs {
		mu, _ := in.At(p.Neuron.Threshold)
		gain += math.Abs(mu) * in.Kernel.Gain(omega)
	}
	gain *= state.Rate * math.Sqrt(2/(omega*p.Neuron.Tau)) / max(state.Sigma, 1e-9)
	return math.Sqrt(6*gainError/min(gain, 1)) / omega
}
