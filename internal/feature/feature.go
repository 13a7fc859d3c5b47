// Package feature lists what a network uses beyond linear neurons, Gaussian input and delayed
// pulses. Theory and each engine declare the features that they implement and refuse the others,
// so that none of them can ignore a part of a model.
package feature

import (
	"fmt"
	"slices"

	"github.com/mesosweep/mesosweep/solver/model"
)

// Feature is an optional part of a model. Its value names it in messages.
type Feature string

// The features. A test fails when a field of model.Network belongs neither to one of them nor to
// the basic model.
const (
	NonlinearDrift   Feature = "a non-linear neuron"
	RefractoryPeriod Feature = "a refractory period"
	Floor            Feature = "a floor"
	PoissonInput     Feature = "Poisson input"
	Stimulus         Feature = "a stimulus"
	ExponentialDelay Feature = "exponentially distributed delays"
)

// Of returns the features that a network uses, in alphabetical order.
func Of(net model.Network) []Feature {
	var features []Feature
	add := func(f Feature, used bool) {
		if used && !slices.Contains(features, f) {
			features = append(features, f)
		}
	}
	for _, p := range net.Populations {
		_, linear := p.Neuron.Leak()
		add(NonlinearDrift, !linear)
		add(RefractoryPeriod, p.Neuron.Refractory != 0)
		add(Floor, p.Neuron.Floor != nil)
		add(PoissonInput, p.Input.PoissonRate != 0)
		add(Stimulus, len(p.Input.Stimuli) > 0)
	}
	for _, p := range net.Projections {
		add(ExponentialDelay, p.DelayTau != 0)
	}
	slices.Sort(features)
	return features
}

// Support is the features that a consumer of networks implements.
type Support struct {
	Consumer string // as the subject of a sentence: "the snn engine"
	Features []Feature
}

// Check returns an error that wraps model.ErrUnsupported if the network uses any other feature.
func (s Support) Check(net model.Network) error {
	for _, f := range Of(net) {
		if !slices.Contains(s.Features, f) {
			return fmt.Errorf("%w: %s does not support %s", model.ErrUnsupported, s.Consumer, f)
		}
	}
	return nil
}
