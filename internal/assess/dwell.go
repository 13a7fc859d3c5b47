package assess

import (
	"math"
	"slices"

	"github.com/mesosweep/mesosweep/analysis"
	"github.com/mesosweep/mesosweep/internal/sweep"
)

// addStays times the hops of a network that has several stable states. A state counts as reached
// once the smoothed rate has come three quarters of the way to it.
func (p *point) addStays(a *activity, population int, trace []float32) {
	const (
		margin     = 0.25
		timeScales = 10 // of the membrane: over less, the ringing of a state would pass for a hop
		deviations = 8  // of the count noise, that must fit between the states
	)
	low, high := math.Inf(1), 0.0
	for _, states := range p.theory.stable {
		low, high = min(low, states[population].Rate), max(high, states[population].Rate)
	}
	if high <= low || p.stimulated() {
		return
	}
	gap, pop, bin := high-low, p.resolved.Network.Populations[population], p.recipe.Run.Bin
	window := max(timeScales*pop.Neuron.Tau, 1000*high/float64(pop.N)*(deviations/gap)*(deviations/gap))
	factor := int(min(math.Ceil(window/bin), float64(len(trace)+1)))
	smooth, nearLow, nearHigh := analysis.Coarsen(trace, factor), low+margin*gap, high-margin*gap
	lower, upper := analysis.DwellTimes(smooth, float64(factor)*bin/1000, nearLow, nearHigh)
	a.stays = [2][]float64{append(a.stays[0], lower...), append(a.stays[1], upper...)}
	if len(smooth) > 0 && float64(slices.Min(smooth)) < nearLow && float64(slices.Max(smooth)) > nearHigh {
		a.hopped = true
	}
}

// fewHops reports whether two sources hop between states, but too rarely to average over them. The
// scatter within a run then understates that between runs.
func fewHops(a, b *activity) bool {
	const enough = 20 // stays
	return (a.hopped || b.hopped) && max(len(a.stays[0])+len(a.stays[1]), len(b.stays[0])+len(b.stays[1])) < enough
}

func dwell(stays []float64) *sweep.Dwell {
	if len(stays) == 0 {
		return nil
	}
	var total float64
	for _, stay := range stays {
		total += stay
	}
	return &sweep.Dwell{Stays: len(stays), Mean: total / float64(len(stays))}
}
