// Package feature lists what a network uses beyond linear neurons, Gaussian input and delayed
// pulses. Theory and each engine refuse the features that they are not listed for,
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
	NormalDelay      Feature = "normally distributed delays"
	SynapticFilter   Feature = "a projection's tau-syn"
	FilteredInput    Feature = "a tau-syn on the external input"
	Conductance      Feature = "conductances"
	Adaptation       Feature = "adaptation"
	InputSpread      Feature = "a spread of inputs (mu-sd)"
	WeightSpread     Feature = "a spread of weights (j-cv)"
	Probability      Feature = "a probability of connection (p)"
	RandomInDegree   Feature = "the rules bernoulli and total"
	Rest             Feature = "a resting potential other than 0" // model.Network.FromRest removes it
	Shunt            Feature = "a constant shunt"
	UniformDelay     Feature = "uniformly distributed delays"
	RiseTime         Feature = "a rise time"
	MagnesiumBlock   Feature = "a magnesium block"
	SaturatingGate   Feature = "a saturating gate"
	Plasticity       Feature = "short-term plasticity"
	PoissonList      Feature = "Poisson inputs with synapses of their own"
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
		add(FilteredInput, p.Input.TauSyn != 0 || p.Input.PoissonTauSyn != 0)
		add(InputSpread, p.Input.MuSD != 0)
		add(Adaptation, p.Neuron.Adapts())
		add(Rest, p.Neuron.Rest != 0)
		add(Shunt, p.Neuron.Shunt != 0)
		add(PoissonList, len(p.Input.Poisson) > 0)
	}
	for _, p := range net.Projections {
		add(ExponentialDelay, p.DelayTau != 0)
		add(NormalDelay, p.DelayMean != 0)
		add(SynapticFilter, p.TauSyn != 0)
		add(Conductance, p.Conductance != 0)
		add(WeightSpread, p.JCV != 0)
		add(Probability, p.P != 0)
		add(RandomInDegree, p.Rule != "" && p.Rule != model.FixedInDegree)
		add(UniformDelay, p.DelayMax != 0)
		add(RiseTime, p.TauRise != 0)
		add(MagnesiumBlock, p.Magnesium != 0)
		add(SaturatingGate, p.Saturation != 0)
		add(Plasticity, p.Release != 0)
	}
	slices.Sort(features)
	return features
}

// Support is the features that a consumer of networks implements.
type Support struct {
	Consumer string // as the subject of a sentence: "the snn engine"
	Features []Feature
}

// What each consumer implements. A new feature joins one of them at a time, and common once all have it.
var (
	Theory = Support{"mean-field theory", common}
	SFP    = Support{"the Fokker-Planck equation", common}
	SNN    = Support{"the snn engine", common}

	common = []Feature{
		NonlinearDrift, RefractoryPeriod, Floor, PoissonInput, Stimulus, ExponentialDelay, NormalDelay, SynapticFilter, FilteredInput,
		Conductance, Adaptation, InputSpread, WeightSpread, Probability, RandomInDegree, Rest, Shunt,
		UniformDelay, RiseTime, MagnesiumBlock, SaturatingGate, Plasticity, PoissonList,
	}
)

// Check returns an error that wraps model.ErrUnsupported if the network uses any other feature.
func (s Support) Check(net model.Network) error {
	for _, f := range Of(net) {
		if !slices.Contains(s.Features, f) {
			return fmt.Errorf("%w: %s does not support %s", model.ErrUnsupported, s.Consumer, f)
		}
	}
	return nil
}
