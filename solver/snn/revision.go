package snn

import (
	"github.com/mesosweep/mesosweep/internal/synapse"
	"github.com/mesosweep/mesosweep/solver/internal/neurons"
	"github.com/mesosweep/mesosweep/solver/model"
)

// Revision changes whenever the same recipe would give other bytes for networks in general, or a
// snapshot could no longer be continued. RevisionOf also counts changes that concern only some networks.
const Revision = 1

// RevisionOf returns the revision of the bytes that a valid network gives. Runs that were stored
// with any other network thus stay in use when one kind of network gets a better method.
//
// Revision 2 draws the times of jumps in another way, where a population has no Gaussian noise.
func RevisionOf(net model.Network) int {
	for i, links := range synapse.Incoming(net) {
		inputs := make([]neurons.Input, len(links))
		for j, link := range links {
			inputs[j].Link = link
		}
		if p := net.Populations[i]; !p.Input.Total && neurons.OnlyJumps(p, inputs) {
			return 2
		}
	}
	return Revision
}
