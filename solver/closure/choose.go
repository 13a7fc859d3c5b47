package closure

import (
	"github.com/mesosweep/mesosweep/internal/synapse"
	"github.com/mesosweep/mesosweep/solver/model"
)

// maxNetworkShare is the share of a neuron's input variance that the network's own spikes may supply
// under the white closure. Regular trains lack nearly all of that share at low frequencies, and a
// twentieth is 0.2 dB: about what a run of 400 s can resolve. The paper's networks stay below 2%.
const maxNetworkShare = 0.05

// Needed reports whether the white closure would be measurably wrong for a network at a fixed point.
func Needed(r model.Resolved) bool {
	for i, links := range synapse.Incoming(r.Network) {
		p, state := r.Network.Populations[i], r.FixedPoint[i]
		if state.Rate < silentRate {
			continue
		}
		// White-noise theory has these three only to leading order, however weak the coupling is.
		approximate := p.Neuron.Adapts() || p.Input.TauSyn > 0
		supplied := 0.0
		for _, l := range links {
			approximate = approximate || l.Conductance > 0
			supplied += l.Variance * r.FixedPoint[l.From].Rate
		}
		if approximate || supplied > maxNetworkShare*state.Sigma*state.Sigma {
			return true
		}
	}
	return false
}
