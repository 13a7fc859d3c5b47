package theory

import (
	"cmp"
	"slices"

	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/solver/internal/feature"
	"github.com/mesosweep/mesosweep/solver/model"
)

// accept checks a caller's network, and returns it with its potentials counted from rest.
func accept(net model.Network) (model.Network, error) {
	if err := net.Validate(); err != nil {
		return net, err
	}
	net = net.FromRest()
	return net, feature.Theory.Check(net)
}

// checkResolved checks that the parts of a caller's resolved network fit together.
func checkResolved(r model.Resolved) error {
	// Derived inputs may lie beyond what a user could give.
	bare := r
	bare.Network.Populations = slices.Clone(r.Network.Populations)
	for i := range bare.Network.Populations {
		bare.Network.Populations[i].Input = model.Input{}
	}
	if err := bare.Validate(); err != nil {
		return err
	}
	hasGroups := func(p population) bool { return !p.plain() }
	if r.FixedPoint == nil || r.Groups == nil && slices.ContainsFunc(populationsOf(r.Network, nil), hasGroups) {
		return param.Errorf("the fixed point has 0 states, or lacks its groups: pass what theory.Resolve returns")
	}
	var err error
	for i := range r.FixedPoint {
		for _, g := range r.GroupsOf(i) {
			err = cmp.Or(err, checkMoments(g.Mu, g.Sigma))
		}
	}
	return err
}
