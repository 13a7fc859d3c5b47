package theory

import (
	"github.com/mesosweep/mesosweep/internal/feature"
	"github.com/mesosweep/mesosweep/solver/model"
)

var support = feature.Support{Consumer: "mean-field theory", Features: []feature.Feature{
	feature.NonlinearDrift, feature.RefractoryPeriod, feature.Floor, feature.PoissonInput, feature.Stimulus, feature.ExponentialDelay,
	feature.NormalDelay, feature.WeightSpread, feature.Probability, feature.RandomInDegree, feature.Shunt,
}}

// accept checks a caller's network, and returns it with its potentials counted from rest.
func accept(net model.Network) (model.Network, error) {
	if err := net.Validate(); err != nil {
		return net, err
	}
	net = net.FromRest()
	return net, support.Check(net)
}
