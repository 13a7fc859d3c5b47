package sfp

import (
	"sort"

	"github.com/mesosweep/mesosweep/solver/model"
)

// stimulatedDrive returns the external drive during the step between two times.
func stimulatedDrive(p *model.Population, from, to float64) drive {
	in := &p.Input
	mu, sigma, poissonRate := in.Mu, in.Sigma, in.PoissonRate
	for i := range in.Stimuli {
		switch s := &in.Stimuli[i]; s.Target {
		case model.TargetMu:
			mu += meanOf(s, from, to)
		case model.TargetSigma:
			sigma += meanOf(s, from, to)
		case model.TargetPoissonRate:
			poissonRate += meanOf(s, from, to)
		}
	}
	return externalDrive(p, mu, max(sigma, 0), max(poissonRate, 0))
}

// meanOf returns a stimulus's mean between two times, so that neither an onset between two steps
// nor a pulse shorter than one is lost. The step resolves a sine, whose midpoint will do.
func meanOf(s *model.Stimulus, from, to float64) float64 {
	var corners []float64
	switch s.Shape {
	case model.Step:
		corners = []float64{s.Onset}
	case model.Pulse:
		corners = []float64{s.Onset, s.Onset + s.Width}
	case model.Table:
		corners = s.Times[sort.SearchFloat64s(s.Times, from):]
	}
	var area float64
	start := from
	for _, corner := range corners {
		if corner >= to {
			break
		}
		if corner > start {
			area += (corner - start) * s.At((start+corner)/2)
			start = corner
		}
	}
	return (area + (to-start)*s.At((start+to)/2)) / (to - from)
}
