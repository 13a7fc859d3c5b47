package snn

import (
	"math"
	"slices"

	"github.com/mesosweep/mesosweep/solver/model"
	"github.com/mesosweep/mesosweep/solver/snn/internal/kernel"
)

// crossingCutoff is minus the logarithm of the smallest chance of a crossing that is still looked into.
const crossingCutoff = 14

// drive is a population's external input during one step.
type drive struct {
	push             float64 // what mu adds to the potential, in mV
	variance, spread float64 // what the Gaussian noise adds, before any leak
	arrivals         float64 // mean number of Poisson spikes
	propagator       kernel.Propagator
	threshold, floor kernel.Barrier
}

// corners lists the times at which the input jumps or bends.
func corners(in model.Input) []float64 {
	var times []float64
	for _, s := range in.Stimuli {
		times = append(append(times, s.Onset, s.Onset+s.Width), s.Times...)
	}
	slices.Sort(times)
	return slices.Compact(times)
}

// driveAt averages the input over a step, so that a pulse has its area wherever its edges fall.
func (p *population) driveAt(from, step float64) drive {
	var mu, variance, rate float64
	next, _ := slices.BinarySearch(p.corners, from)
	for t, to := from, from+step; t < to; next++ {
		end := to
		if next < len(p.corners) {
			end = min(end, p.corners[next])
		}
		m, s, r := p.Input.At((t + end) / 2)
		share := (end - t) / (to - from)
		mu, variance, rate, t = mu+share*m, variance+share*s*s, rate+share*r, end
	}
	c := &p.cell
	d := drive{push: mu * c.pace, variance: variance * c.pace}
	d.spread = math.Sqrt(d.variance)
	if p.Input.PoissonWeight != 0 {
		d.arrivals = rate * step / 1000
	}
	d.propagator = kernel.Propagator{Gain: 1, Drive: float32(d.push), Spread: float32(d.spread)}
	if c.leak != 0 {
		d.propagator = kernel.Propagator{
			Gain:   float32(meanDecay(c.leak)),
			Drive:  float32(d.push - c.leak*p.Neuron.Threshold),
			Leak:   float32(c.leak),
			Spread: float32(d.spread * math.Sqrt(meanDecay(2*c.leak))),
		}
	}
	d.threshold = kernel.Barrier{Side: -1, Limit: float32(crossingCutoff * d.variance / 2)}
	if !p.smooth {
		d.threshold.Jumps = 1
	}
	d.floor = d.threshold
	d.floor.Level, d.floor.Side = float32(c.floor), 1
	return d
}

// meanDecay is the mean of exp(−x t) over t from 0 to 1.
func meanDecay(x float64) float64 { return -math.Expm1(-x) / x }
