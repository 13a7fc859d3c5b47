package eta

import (
	"math"

	"github.com/mesosweep/mesosweep/solver/internal/external"
	"github.com/mesosweep/mesosweep/solver/model"
	"github.com/mesosweep/mesosweep/solver/synapse"
	"github.com/mesosweep/mesosweep/solver/theory"
)

// Range is a rectangle of input moments, in mV.
type Range struct{ MuLow, MuHigh, SigmaLow, SigmaHigh float64 }

func (r *Range) contains(mu, sigma float64) bool {
	return mu >= r.MuLow && mu <= r.MuHigh && sigma >= r.SigmaLow && sigma <= r.SigmaHigh
}

// Reaches returns the input moments that each population may be expected to visit: those of its stimuli,
// and of sources that swing from silence to several times their rate. They decide which tiles are
// matched in advance and when a run warns, but no trajectory.
func Reaches(r model.Resolved) []Range {
	ranges, driven := make([]Range, len(r.FixedPoint)), make([]float64, len(r.FixedPoint))
	for i := range driven {
		driven[i] = drivenRate(r, i)
	}
	for i, links := range synapse.Incoming(r.Network) {
		all := Range{math.Inf(1), math.Inf(-1), math.Inf(1), 0}
		for _, g := range r.GroupsOf(i) {
			one := groupRange(r, i, g, links, driven)
			all = Range{min(all.MuLow, one.MuLow), max(all.MuHigh, one.MuHigh), min(all.SigmaLow, one.SigmaLow), max(all.SigmaHigh, one.SigmaHigh)}
		}
		ranges[i] = all
	}
	return ranges
}

// groupRange is the range of one group of a population, whose state at the fixed point is rest.
func groupRange(r model.Resolved, population int, rest model.Group, links []synapse.Link, driven []float64) Range {
	target := &r.Network.Populations[population]
	down, up := external.Swing(target)
	// Adaptation may vanish, or grow to a few times its mean.
	muDown, muUp := -2*math.Abs(rest.Adaptation), math.Abs(rest.Adaptation)
	for _, l := range links {
		fall, rise := rateSwing(r, l.From, driven[l.From], l.Kernel.Width())
		l = l.Onto(rest).Steady(r.FixedPoint[l.From].Rate)
		muDown += min(fall*l.Mu, rise*l.Mu)
		muUp += max(fall*l.Mu, rise*l.Mu)
		down.Variance += min(fall*l.Variance, rise*l.Variance)
		up.Variance += max(fall*l.Variance, rise*l.Variance)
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

// drivenRate returns the highest rate to which its own stimuli take a population.
func drivenRate(r model.Resolved, population int) float64 {
	p, rate := &r.Network.Populations[population], r.FixedPoint[population].Rate
	if len(p.Input.Stimuli) > 0 {
		_, up := external.Swing(p)
		groups := r.GroupsOf(population)
		g := groups[len(groups)/2]
		if cell, err := theory.NewCell(g.Neuron(p.Neuron), g.Mu+up.Mu, math.Sqrt(g.Sigma*g.Sigma+up.Variance)); err == nil {
			rate = max(rate, cell.Rate())
		}
	}
	return rate
}

// rateSwing returns by how many Hz a source's rate may fall and rise, as seen through a synapse that
// smooths its finite-size noise over the given ms. TestReachCoversTheLimitCycleAndStimuli checks the constants.
func rateSwing(r model.Resolved, population int, driven, smoothing float64) (fall, rise float64) {
	const overshoot, deviations, minSmoothing = 4, 5, 0.1
	p, rest := &r.Network.Populations[population], r.FixedPoint[population]
	noise := func(rate float64) float64 {
		return deviations * math.Sqrt(rate/float64(p.N)*1000/(2*max(smoothing, minSmoothing)))
	}
	// A network that rests at a low rate may leave it, for one of the order of 1/tau.
	peak := overshoot*driven + 500/p.Neuron.Tau
	return -rest.Rate - noise(rest.Rate)/2, peak + noise(peak) - rest.Rate
}
