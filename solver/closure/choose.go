package closure

import (
	"context"

	"github.com/mesosweep/mesosweep/solver/model"
	"github.com/mesosweep/mesosweep/solver/synapse"
	"github.com/mesosweep/mesosweep/solver/theory"
)

// maxNetworkShare is the share of a neuron's input variance that the network's own spikes may supply
// under the white closure. Regular trains lack nearly all of that share at low frequencies, and a
// twentieth is 0.2 dB: about what a run of 400 s can resolve. The paper's networks stay below 2%.
const maxNetworkShare = 0.05

// Dynamics says whether a fixed point is stable under the white closure, and whether it is the only one.
type Dynamics func() (stable, only bool)

// Needed reports whether the white closure would be measurably wrong for a network at a fixed point,
// and the self-consistent one better. It calls dynamics only if it must, since that takes long.
func Needed(r model.Resolved, dynamics Dynamics) bool {
	var coloured, adapts, filtered bool
	for i, links := range synapse.Incoming(r.Network) {
		p, state := r.Network.Populations[i], r.FixedPoint[i]
		if state.Rate < silentRate {
			continue
		}
		adapts, filtered = adapts || p.Neuron.Adapts(), filtered || !synapse.External(p.Input).IsPulse()
		supplied := 0.0
		for _, l := range links {
			_, variance := l.At(r.GroupsOf(i)[0].Potential)
			supplied += variance * r.FixedPoint[l.From].Rate
			filtered = filtered || l.IsConductance()
		}
		coloured = coloured || supplied > maxNetworkShare*state.Sigma*state.Sigma
	}
	// White-noise theory has adaptation and filters only to leading order. A match mends that near the
	// fixed point, but does harm on a slow cycle or in another state, where the neurons fire quite
	// differently. It takes the reference network slow-oscillation from 4% too slow to 20% too fast.
	if !adapts && (coloured || !filtered) {
		return coloured
	}
	stable, only := dynamics()
	return stable && (coloured || only)
}

// DynamicsOf works the Dynamics out, for a caller that has no other use for poles and fixed points.
func DynamicsOf(ctx context.Context, r model.Resolved) Dynamics {
	return func() (stable, only bool) {
		linear, err := theory.Linearise(r)
		if err != nil {
			return false, false
		}
		pole, _ := linear.LeadingPole(ctx)
		all, _ := theory.Found{Points: []model.Resolved{r}, OnlyHeld: true}.Complete(ctx)
		return pole == 0 || real(pole) < 0, len(all.Points) == 1
	}
}
