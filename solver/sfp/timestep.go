package sfp

import (
	"math"

	"github.com/mesosweep/mesosweep/solver/model"
)

// A step is bounded by the radians through which the fastest relevant oscillation turns in it.
const (
	volleyTurn    = 0.1   // at a population's own bandwidth
	feedbackTurn  = 0.15  // at the highest frequency at which the network can ring
	sineTurn      = 0.15  // of a stimulus
	transientTurn = 0.025 // at the bandwidth, if a stimulus can jump
	ringingGain   = 0.5   // a weaker loop does not ring
	shortestStep  = 1e-3  // ms; only Run.Step goes below
)

// longestStep returns the longest step, in ms, that is accurate for one population.
func longestStep(s *survey, p *model.Population, rate float64, incoming []link) float64 {
	step := math.Inf(1)
	for _, d := range []drive{s.reach.fixed, s.reach.driven} {
		omega, passage := s.bandwidth(d)
		// The midpoint rule lags by (ω step)²/12 per radian.
		step = min(step, volleyTurn/omega, math.Sqrt(12*phaseError/(omega*passage))/omega)
		for _, stimulus := range p.Input.Stimuli {
			if stimulus.Shape == model.Sine {
				step = min(step, sineTurn*1000/(2*math.Pi*stimulus.Frequency))
			} else {
				step = min(step, transientTurn/omega)
			}
		}
	}
	return min(step, feedbackTurn/ringing(s, rate, incoming, feedbackTurn/step))
}

// ringing returns the highest angular frequency, per ms, at which feedback can make a population
// oscillate, or least if that is higher.
func ringing(s *survey, rate float64, incoming []link, least float64) float64 {
	omega := least
	for ; omega < feedbackTurn/shortestStep; omega *= 1.1 {
		var gain float64
		for _, l := range incoming {
			// The first unstable mode turns by less than a cycle within the delay.
			if omega*l.delayMin < 2*math.Pi {
				gain += math.Abs(l.mu) / math.Sqrt(1+omega*omega*l.delayTau*l.delayTau)
			}
		}
		// At high frequency the rate follows mu as ν/√(D τ ω), at most.
		if gain*rate < ringingGain*math.Sqrt(s.reach.fixed.diffusion*s.neuron.Tau*omega) {
			break
		}
	}
	return omega
}

// stepsPerBin returns the fewest steps into which a bin can be cut, none being longer than step.
func stepsPerBin(bin, step float64) float64 { return max(1, math.Ceil(bin/step-1e-9)) }

// lag is a delay in steps. What is emitted evenly during one step arrives during two: the share
// late of it after whole+1 steps, the rest after whole. The mean delay is exact.
type lag struct {
	whole int
	late  float64
}

func lagOf(delay, step float64) lag {
	whole := math.Floor(delay/step + 1e-9)
	return lag{int(whole), max(delay/step-whole, 0)}
}
