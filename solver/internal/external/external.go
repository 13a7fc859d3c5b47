// Package external describes a population's input from outside the network, stimuli included, as the
// mean and the variance of a diffusion.
package external

import (
	"sort"

	"github.com/mesosweep/mesosweep/solver/model"
	"github.com/mesosweep/mesosweep/solver/synapse"
)

// Moments are the mean mu of an input, in mV, and its variance sigma², in mV².
type Moments struct{ Mu, Variance float64 }

// combine adds Poisson input to Gaussian input, in the diffusion approximation.
func combine(p *model.Population, mu, sigma, poissonRate float64) Moments {
	mean, variance := p.Input.PoissonMoments(poissonRate, p.Neuron.Tau)
	return Moments{mu + mean, sigma*sigma + variance}
}

// Resting returns the input without stimuli. Like Between, it leaves out the listed Poisson inputs.
func Resting(p *model.Population) Moments {
	return combine(p, p.Input.Mu, p.Input.Sigma, p.Input.PoissonRate)
}

// Interval bounds an external input over time.
type Interval struct{ Low, High float64 }

// Bounds returns the least and the most that stimuli can make of one external input, whose value
// without them is rest. Only mu can be negative.
func Bounds(in model.Input, target model.Target, rest float64) Interval {
	low, high := rest, rest
	for _, s := range in.Stimuli {
		if s.Target == target {
			below, above := s.Span()
			low, high = low+below, high+above
		}
	}
	if target != model.TargetMu {
		low = max(low, 0)
	}
	return Interval{low, high}
}

// Swing returns the most that stimuli take from the resting input, as negative numbers, and add to it.
func Swing(p *model.Population) (down, up Moments) {
	mu, sigma := Bounds(p.Input, model.TargetMu, p.Input.Mu), Bounds(p.Input, model.TargetSigma, p.Input.Sigma)
	if p.Input.ListComesFirst() { // roughly, as a current
		plain, first := *p, p.Input.Poisson[0]
		plain.Input.PoissonRate, plain.Input.PoissonWeight = first.Rate, synapse.Of(first.Projection()).Jump((p.Neuron.Reset+p.Neuron.Threshold)/2)
		p = &plain
	}
	rates := Bounds(p.Input, model.TargetPoissonRate, p.Input.PoissonRate)
	rest := Resting(p)
	for _, rate := range []float64{rates.Low, rates.High} { // the Poisson weight has either sign
		low, high := combine(p, mu.Low, sigma.Low, rate), combine(p, mu.High, sigma.High, rate)
		down = Moments{min(down.Mu, low.Mu-rest.Mu), min(down.Variance, low.Variance-rest.Variance)}
		up = Moments{max(up.Mu, high.Mu-rest.Mu), max(up.Variance, high.Variance-rest.Variance)}
	}
	return down, up
}

// Levels holds a value for each target of a stimulus.
type Levels struct{ Mu, Sigma, PoissonRate float64 }

func (l *Levels) add(target model.Target, value float64) {
	switch target {
	case model.TargetMu:
		l.Mu += value
	case model.TargetSigma:
		l.Sigma += value
	case model.TargetPoissonRate:
		l.PoissonRate += value
	}
}

// LevelsBetween returns the input during a step from one time to another, given what Noise adds in it.
func LevelsBetween(in *model.Input, from, to float64, noise Levels) Levels {
	l := Levels{in.Mu + noise.Mu, in.Sigma + noise.Sigma, in.FirstPoissonRate() + noise.PoissonRate}
	for i := range in.Stimuli {
		l.add(in.Stimuli[i].Target, mean(&in.Stimuli[i], from, to))
	}
	return Levels{l.Mu, max(l.Sigma, 0), max(l.PoissonRate, 0)}
}

// Between returns the moments of LevelsBetween.
func Between(p *model.Population, from, to float64, noise Levels) Moments {
	l := LevelsBetween(&p.Input, from, to, noise)
	return combine(p, l.Mu, l.Sigma, l.PoissonRate)
}

// mean averages a stimulus by the midpoint rule between its corners, so that neither an onset within a
// step nor a pulse shorter than one is lost. That is exact but for a sine, which the step resolves.
func mean(s *model.Stimulus, from, to float64) float64 {
	var corners []float64
	switch s.Shape {
	case model.Step:
		corners = []float64{s.Onset}
	case model.Pulse:
		corners = []float64{s.Onset, s.Onset + s.Width}
	case model.Table:
		corners = s.Times[sort.SearchFloat64s(s.Times, from):sort.SearchFloat64s(s.Times, to)]
	}
	var area float64
	start := from
	for _, corner := range corners {
		if corner > start && corner < to {
			area += (corner - start) * s.At((start+corner)/2)
			start = corner
		}
	}
	return (area + (to-start)*s.At((start+to)/2)) / (to - from)
}
