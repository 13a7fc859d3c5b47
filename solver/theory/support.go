package theory

import (
	"cmp"
	"slices"

	"github.com/mesosweep/mesosweep/internal/feature"
	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/solver/model"
)

var support = feature.Support{Consumer: "mean-field theory", Features: []feature.Feature{
	feature.NonlinearDrift, feature.RefractoryPeriod, feature.Floor, feature.PoissonInput, feature.Stimulus, feature.ExponentialDelay,
	feature.NormalDelay, feature.WeightSpread, feature.Probability, feature.RandomInDegree, feature.Shunt,
	feature.SynapticFilter, feature.FilteredInput, feature.Conductance, feature.Adaptation, feature.InputSpread,
}}

// accept checks a caller's network, and returns it with its potentials counted from rest.
func accept(net model.Network) (model.Network, error) {
	if err := net.Validate(); err != nil {
		return net, err
	}
	net = net.FromRest()
	return net, support.Check(net)
}

// checkResolved checks that the parts of a caller's resolved network fit together.
func checkResolved(r model.Resolved) error {
	count := len(r.Network.Populations)
	if len(r.FixedPoint) != count {
		return param.Errorf("the fixed point has %d states for %d populations", len(r.FixedPoint), count)
	}
	// Derived inputs may lie beyond what a user could give.
	bare := r.Network
	bare.Populations = slices.Clone(bare.Populations)
	for i := range bare.Populations {
		bare.Populations[i].Input = model.Input{}
	}
	if err := bare.Validate(); err != nil {
		return err
	}
	lacksGroups := r.Groups == nil && !allPlain(populationsOf(r.Network, nil))
	if lacksGroups || r.Groups != nil && (len(r.Groups) != count || slices.ContainsFunc(r.Groups, func(g []model.Group) bool { return len(g) == 0 })) {
		return param.Errorf("the fixed point lacks the groups of a population: pass what theory.Resolve returns")
	}
	if c := r.Correction; c != nil && (len(c.Eta) != count || len(c.Projections) != len(r.Network.Projections)) {
		return param.Errorf("the closure's correction is that of another network")
	}
	var err error
	for i := range count {
		for _, g := range r.GroupsOf(i) {
			err = cmp.Or(err, checkMoments(g.Mu, g.Sigma))
		}
	}
	return err
}

func allPlain(populations []population) bool {
	return !slices.ContainsFunc(populations, func(p population) bool { return !p.plain() })
}
