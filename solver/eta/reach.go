package eta

import (
	"math"

	"github.com/mesosweep/mesosweep/solver/model"
	"github.com/mesosweep/mesosweep/solver/theory"
)

// Range is a rectangle of input moments, in mV.
type Range struct{ MuLow, MuHigh, SigmaLow, SigmaHigh float64 }

// Reach returns the input moments that a population may be expected to visit: those of its stimuli,
// and of sources that swing from silence to several times their rate.
func Reach(r model.Resolved, population int) Range {
	own, rest := r.Network.Populations[population], r.FixedPoint[population]
	var recurrent swing
	for _, p := range r.Network.Projections {
		if p.To != own.Name {
			continue
		}
		source := r.Network.Index(p.From)
		low, high := rateSwing(r.Network.Populations[source], r.FixedPoint[source], p.DelayTau)
		mu, variance := p.Moments(own.Neuron.Tau)
		recurrent.add(low, high, mu, variance)
	}
	// In a balanced network excitation and inhibition move together, and never add up their extremes.
	limit := 2 * (own.Neuron.Threshold - own.Neuron.Reset + 2*rest.Sigma)
	s := stimulusSwing(own)
	s.muLow += max(recurrent.muLow, -limit)
	s.muHigh += min(recurrent.muHigh, limit)
	s.varianceLow += recurrent.varianceLow
	s.varianceHigh += recurrent.varianceHigh
	return s.around(rest)
}

// swing is how far mu and sigma² may fall and rise from the fixed point.
type swing struct{ muLow, muHigh, varianceLow, varianceHigh float64 }

// add allows for a rate that changes by low to high Hz, each of which adds the given moments.
func (s *swing) add(low, high, mu, variance float64) {
	s.muLow += min(low*mu, high*mu)
	s.muHigh += max(low*mu, high*mu)
	s.varianceLow += low * variance
	s.varianceHigh += high * variance
}

func (s swing) around(rest model.State) Range {
	const rounding = 1e-6
	variance := rest.Sigma * rest.Sigma
	return Range{
		MuLow: rest.Mu + s.muLow - rounding, MuHigh: rest.Mu + s.muHigh + rounding,
		SigmaLow: math.Sqrt(max(0, variance+s.varianceLow)) * (1 - rounding), SigmaHigh: math.Sqrt(variance+s.varianceHigh) * (1 + rounding),
	}
}

func stimulusSwing(p model.Population) (s swing) {
	sigmaLow, sigmaHigh := p.Input.Sigma, p.Input.Sigma
	for _, stimulus := range p.Input.Stimuli {
		switch low, high := stimulus.Span(); stimulus.Target {
		case model.TargetMu:
			s.add(low, high, 1, 0)
		case model.TargetSigma:
			sigmaLow, sigmaHigh = max(0, sigmaLow+low), sigmaHigh+high
		case model.TargetPoissonRate:
			mu, variance := p.Input.PoissonMoments(1, p.Neuron.Tau)
			s.add(max(low, -p.Input.PoissonRate), high, mu, variance)
		}
	}
	variance := p.Input.Sigma * p.Input.Sigma
	s.add(sigmaLow*sigmaLow-variance, sigmaHigh*sigmaHigh-variance, 0, 1)
	return s
}

// rateSwing returns by how many Hz a source's rate may fall and rise, as seen through a delay that
// smooths its finite-size noise over the given ms.
func rateSwing(p model.Population, rest model.State, smoothing float64) (low, high float64) {
	const overshoot, deviations, leastSmoothing = 4, 5, 0.1
	driven := rest.Rate
	if len(p.Input.Stimuli) > 0 {
		r := stimulusSwing(p).around(rest)
		if cell, err := theory.NewCell(p.Neuron, r.MuHigh, r.SigmaHigh); err == nil {
			driven = max(driven, cell.Rate())
		}
	}
	noise := func(rate float64) float64 {
		return deviations * math.Sqrt(rate/float64(p.N)*1000/(2*max(smoothing, leastSmoothing)))
	}
	// A network that rests at a low rate may leave it, for one of the order of 1/tau.
	peak := overshoot*driven + 500/p.Neuron.Tau
	return -rest.Rate - noise(rest.Rate)/2, peak + noise(peak) - rest.Rate
}
