package neurons

import (
	"math"
	"slices"

	"github.com/mesosweep/mesosweep/solver/internal/external"
	"github.com/mesosweep/mesosweep/solver/internal/kernel"
	"github.com/mesosweep/mesosweep/solver/model"
	"github.com/mesosweep/mesosweep/solver/synapse"
)

// crossingCutoff is minus the logarithm of the smallest probability of a crossing that is still
// examined. At less than one in a million per step, the others change no rate measurably.
const crossingCutoff = 14

// Drive is a population's external input during one step.
type Drive struct {
	push float64 // what mu adds to the potential, in mV

	// Without a synaptic filter:
	variance     float64 // what the Gaussian noise adds, before any leak
	poissonJumps float64 // the mean number of Poisson spikes
	// With one, in their place:
	filteredSpread  float32 // the standard deviation of the charge that the Gaussian noise brings
	filteredPoisson float64

	firstListed float64 // the mean number of spikes of the first listed Poisson input

	// Shared holds, by input, the sum of the weights that reach each neuron. The caller sets it, if any input is Shared.
	Shared []float32

	propagator       kernel.Propagator
	threshold, floor kernel.Barrier
}

// DriveAt returns the input during the step that begins at the given time, in ms. It averages over
// the step, so that a pulse has its area wherever its edges fall. noise is what the stimuli of that shape add.
func (p *Population) DriveAt(from float64, noise external.Levels) Drive {
	var mu, variance, rate float64
	next, _ := slices.BinarySearch(p.corners, from)
	for t, to := from, from+p.step; t < to; next++ {
		end := to
		if next < len(p.corners) {
			end = min(end, p.corners[next])
		}
		m, s, r := p.Input.At((t + end) / 2)
		m, s, r = m+noise.Mu, max(s+noise.Sigma, 0), max(r+noise.PoissonRate, 0)
		share := (end - t) / (to - from)
		mu, variance, rate, t = mu+share*m, variance+share*s*s, rate+share*r, end
	}
	c := &p.cell
	d := Drive{push: mu * c.stepOverTau}
	if p.Input.ListComesFirst() {
		d.firstListed = rate * p.step / 1000
	}
	if p.Input.PoissonWeight == 0 {
		rate = 0
	}
	if synapse.Noise(p.Input).IsPulse() {
		d.variance = variance * c.stepOverTau
	} else {
		d.filteredSpread = float32(math.Sqrt(variance * c.stepOverTau))
	}
	if p.external == noChannel {
		d.poissonJumps = rate * p.step / 1000
	} else {
		d.filteredPoisson = rate * p.step / 1000
	}
	d.propagator = kernel.Propagator{
		Gain:   float32(kernel.MeanDecay(c.leak)),
		Drive:  float32(d.push - c.leak*p.Neuron.Threshold),
		Leak:   float32(c.leak),
		Spread: float32(math.Sqrt(d.variance) * math.Sqrt(kernel.MeanDecay(2*c.leak))),
	}
	d.threshold = kernel.Barrier{Side: -1, Limit: float32(crossingCutoff * d.variance / 2)}
	if !p.smoothJumps {
		d.threshold.Jumps = 1
	}
	d.floor = d.threshold
	d.floor.Level, d.floor.Side = float32(c.floor), 1
	return d
}

// corners lists the times at which the input jumps or bends.
func corners(in model.Input) []float64 {
	var times []float64
	for _, s := range in.Stimuli {
		if s.Shape != model.Noise {
			times = append(append(times, s.Onset, s.Onset+s.Width), s.Times...)
		}
	}
	slices.Sort(times)
	return slices.Compact(times)
}

// unfiltered returns the bounds of the noise and of the Poisson rate that reach the potential directly.
func unfiltered(in model.Input) (sigma, poissonRate external.Interval) {
	if synapse.Noise(in).IsPulse() {
		sigma = external.Bounds(in, model.TargetSigma, in.Sigma)
	}
	if synapse.External(in).IsPulse() && !in.ListComesFirst() {
		poissonRate = external.Bounds(in, model.TargetPoissonRate, in.PoissonRate)
	}
	return sigma, poissonRate
}
