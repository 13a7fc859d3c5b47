package eta

import (
	"math"

	"github.com/mesosweep/mesosweep/internal/synapse"
	"github.com/mesosweep/mesosweep/solver/internal/external"
	"github.com/mesosweep/mesosweep/solver/model"
	"github.com/mesosweep/mesosweep/solver/theory"
)

// Range is a rectangle of input moments, in mV.
type Range struct{ MuLow, MuHigh, SigmaLow, SigmaHigh float64 }

func (r *Range) contains(mu, sigma float64) bool {
	return mu >= r.MuLow && mu <= r.MuHigh && sigma >= r.SigmaLow && sigma <= r.SigmaHigh
}

// Reach returns the input moments that a population may be expected to visit: those of its stimuli,
// and of sources that swing from silence to several times their rate. It decides which tiles are
// matched in advance and when a run warns, but no trajectory.
func Reach(r model.Resolved, population int) Range {
	target, rest := &r.Network.Populations[population], r.FixedPoint[population]
	down, up := external.Swing(target)
	var muDown, muUp float64
	for _, l := range synapse.Incoming(r.Network)[population] {
		fall, rise := rateSwing(&r.Network.Populations[l.From], r.FixedPoint[l.From], l.Kernel.Width())
		muDown += min(fall*l.Mu, rise*l.Mu)
		muUp += max(fall*l.Mu, rise*l.Mu)
		down.Variance += fall * l.Variance
		up.Variance += rise * l.Variance
	}
	// In a balanced network excitation and inhibition move together, and never add up their extremes.
	limit := 2 * (target.Neuron.Threshold - target.Neuron.Reset + 2*rest.Sigma)
	const margin = 1e-6 // for rounding
	variance := rest.Sigma * rest.Sigma
	return Range{
		MuLow:     rest.Mu + down.Mu + max(muDown, -limit) - margin,
		MuHigh:    rest.Mu + up.Mu + min(muUp, limit) + margin,
		SigmaLow:  math.Sqrt(max(0, variance+down.Variance)) * (1 - margin),
		SigmaHigh: math.Sqrt(variance+up.Variance) * (1 + margin),
	}
}

// rateSwing returns by how many Hz a source's rate may fall and rise, as seen through a synapse that
// smooths its finite-size noise over the given ms. TestReachCoversTheLimitCycleAndStimuli holds the constants.
func rateSwing(p *model.Population, rest model.State, smoothing float64) (fall, rise float64) {
	const overshoot, deviations, minSmoothing = 4, 5, 0.1
	driven := rest.Rate
	if len(p.Input.Stimuli) > 0 {
		_, up := external.Swing(p)
		if cell, err := theory.NewCell(p.Neuron, rest.Mu+up.Mu, math.Sqrt(rest.Sigma*rest.Sigma+up.Variance)); err == nil {
			driven = max(driven, cell.Rate())
		}
	}
	noise := func(rate float64) float64 {
		return deviations * math.Sqrt(rate/float64(p.N)*1000/(2*max(smoothing, minSmoothing)))
	}
	// A network that rests at a low rate may leave it, for one of the order of 1/tau.
	peak := overshoot*driven + 500/p.Neuron.Tau
	return -rest.Rate - noise(rest.Rate)/2, peak + noise(peak) - rest.Rate
}
