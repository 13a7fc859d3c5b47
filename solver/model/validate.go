package model

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/mesosweep/mesosweep/internal/param"
)

// InputError is bad input. Its message names the value, its unit and the allowed range.
type InputError = param.Error

// Validate returns the first fault of the network, as an *InputError.
func (n Network) Validate() error {
	if count := len(n.Populations); count < 1 || count > param.MaxPopulations {
		return param.Errorf("the network has %d populations: allowed are 1 to %d", count, param.MaxPopulations)
	}
	if count := len(n.Projections); count > param.MaxProjections {
		return param.Errorf("the network has %d projections: the limit is %d", count, param.MaxProjections)
	}
	named := make(map[string]*Population, len(n.Populations))
	for i, p := range n.Populations {
		if p.Name == "" || named[p.Name] != nil {
			return param.Errorf("population name %q is empty or used twice", p.Name)
		}
		named[p.Name] = &n.Populations[i]
		err := cmp.Or(param.CheckBoundFields(p), p.Neuron.Validate(), p.Input.validate(), p.validatePoisson())
		if p.StartRate != nil {
			err = cmp.Or(err, param.StartRate.Check(*p.StartRate))
		}
		if err != nil {
			return n.locate("population "+p.Name, err)
		}
	}
	for i := range n.Projections {
		p := &n.Projections[i]
		switch from, to := named[p.From], named[p.To]; {
		case from == nil:
			return param.Errorf("projection %s:%s: there is no population %[1]q", p.From, p.To)
		case to == nil:
			return param.Errorf("projection %s:%s: there is no population %[2]q", p.From, p.To)
		default:
			if err := p.validate(from, to); err != nil {
				return n.locate("projection "+p.From+":"+p.To, err)
			}
		}
	}
	return nil
}

// CheckChoice refuses a number of a fixed point that is out of range, or that start rates contradict.
func (n Network) CheckChoice(fixedPoint int) error {
	if fixedPoint != 0 && n.HasStartRates() {
		return param.Errorf("fixed-point = %d and start-rate both choose the state to start from: give one of them", fixedPoint)
	}
	return param.FixedPoint.Check(float64(fixedPoint))
}

// Validate returns the first fault of the network, or the first part that does not fit it, as an
// *InputError. It allows a nil FixedPoint, since the spiking engine needs none.
func (r Resolved) Validate() error {
	// An external mu that theory derived may lie outside the range that users may give.
	net := Network{Populations: slices.Clone(r.Network.Populations), Projections: r.Network.Projections}
	for i := range net.Populations {
		net.Populations[i].Input.Mu *= 0 // keeps NaN
	}
	count := len(net.Populations)
	switch c := r.Correction; {
	case r.FixedPoint != nil && len(r.FixedPoint) != count:
		return param.Errorf("the fixed point has %d states for %d populations", len(r.FixedPoint), count)
	case r.Groups != nil && (len(r.Groups) != count || slices.ContainsFunc(r.Groups, func(g []Group) bool { return len(g) == 0 })):
		return param.Errorf("the fixed point lacks the groups of a population: pass what theory.Resolve returns")
	case c != nil && !c.fits(net):
		return param.Errorf("the closure's correction is that of another network")
	}
	return net.Validate()
}

// locate says where a fault lies, unless there is only one place.
func (n Network) locate(where string, err error) error {
	if len(n.Populations) == 1 {
		return err
	}
	return fmt.Errorf("%s: %w", where, err)
}

// Validate returns the first fault of the neuron, as an *InputError.
func (n Neuron) Validate() error {
	if _, known := kinds[n.Kind]; !known {
		return param.Errorf("neuron = %q is unknown: choose one of %s", n.Kind, Kinds())
	}
	err := cmp.Or(param.Tau.Check(n.Tau), param.Threshold.Check(n.Threshold), param.Reset.Check(n.Reset), param.CheckBoundFields(n),
		n.checkOptional(param.VT, n.VT), n.checkOptional(param.Delta, n.Delta), param.Rest.Check(n.Rest), n.validateAdaptation())
	switch {
	case err != nil:
		return err
	case !(n.Shunt >= n.Kind.LowestShunt()) || math.IsInf(n.Shunt, 0):
		return param.Errorf("shunt = %g is out of range: it must be finite and at least %g", n.Shunt, n.Kind.LowestShunt())
	case n.Reset >= n.Threshold:
		return param.Errorf("reset = %g mV is out of range: it must lie below the threshold, %g mV", n.Reset, n.Threshold)
	case n.Floor == nil:
		return nil
	case !n.Kind.Uses(param.Floor.Name):
		return param.Errorf("floor does not apply to the %s neuron", n.Kind)
	case *n.Floor > n.Reset:
		return param.Errorf("floor = %g mV is out of range: it must lie at or below the reset, %g mV", *n.Floor, n.Reset)
	}
	return param.Floor.Check(*n.Floor)
}

func (n Neuron) validateAdaptation() error {
	switch {
	case n.AdaptTau != 0:
		return param.AdaptTau.Check(n.AdaptTau)
	case n.Adapts():
		return param.Errorf("adapt-a and adapt-b need adapt-tau, the time constant of the adaptation: allowed is %s", param.AdaptTau.Range())
	}
	return nil
}

func (n Neuron) checkOptional(spec param.Spec, value float64) error {
	if n.Kind.Uses(spec.Name) {
		return spec.Check(value)
	}
	if value != 0 {
		return param.Errorf("%s does not apply to the %s neuron", spec.Name, n.Kind)
	}
	return nil
}

func (p Population) validatePoisson() error {
	if len(p.Input.Poisson) > param.MaxPoissonInputs {
		return param.Errorf("there are %d Poisson inputs: the limit is %d", len(p.Input.Poisson), param.MaxPoissonInputs)
	}
	for _, in := range p.Input.Poisson {
		if p.Input.Total {
			return param.Errorf("the total input cannot be held beside several Poisson inputs, or one with a rise time or a conductance: give mu-ext and sigma-ext in place of mu, sigma or rate")
		}
		synapse := in.Projection()
		if err := cmp.Or(param.PoissonRate.Check(in.Rate), synapse.validateWeight(&p), synapse.validateReceptor()); err != nil {
			return fmt.Errorf("in a Poisson input, %w", err)
		}
	}
	return nil
}

func (in Input) validate() error {
	mu, sigma := param.MuExt, param.SigmaExt
	if in.Total {
		mu, sigma = param.Mu, param.Sigma
	}
	err := cmp.Or(mu.Check(in.Mu), sigma.Check(in.Sigma), param.CheckBoundFields(in), param.PoissonWeight.Check(in.PoissonWeight),
		param.TauSyn.Check(in.TauSyn), param.PoissonTauSyn.Check(in.PoissonTauSyn))
	if in.TauSyn != 0 && in.PoissonTauSyn != 0 {
		return param.Errorf("the Poisson spikes are filtered over %g ms and the noise over %g ms: give both one time constant, or leave the noise white with tau-syn = 0", in.PoissonTauSyn, in.TauSyn)
	}
	if in.Rate != 0 {
		if !in.Total {
			return param.Errorf("rate = %g Hz needs the total mean input mu, not mu-ext", in.Rate)
		}
		err = cmp.Or(err, param.Rate.Check(in.Rate))
	}
	for _, s := range in.Stimuli {
		err = cmp.Or(err, s.validate())
	}
	return err
}

func (s Stimulus) validate() error {
	amplitude := param.Amplitude
	amplitude.Unit = param.PoissonRate.Unit
	if s.Target != TargetPoissonRate {
		amplitude.Unit, amplitude.Min, amplitude.Max = param.Mu.Unit, param.Mu.Min, param.Mu.Max
	}
	err := cmp.Or(param.Shape.CheckChoice(string(s.Shape)), param.Target.CheckChoice(string(s.Target)),
		amplitude.Check(s.Amplitude), param.Onset.Check(s.Onset))
	switch s.Shape {
	case Pulse, Noise:
		return cmp.Or(err, param.Width.Check(s.Width))
	case Sine:
		return cmp.Or(err, param.Frequency.Check(s.Frequency))
	case Table:
		notFinite := func(t float64) bool { return math.IsNaN(t) || math.IsInf(t, 0) }
		if len(s.Times) == 0 || len(s.Times) != len(s.Values) || !slices.IsSorted(s.Times) || slices.ContainsFunc(s.Times, notFinite) {
			return param.Errorf("a stimulus table needs one value for each time, and finite times that never fall")
		}
		for _, v := range s.Values {
			err = cmp.Or(err, amplitude.Check(v))
		}
	}
	return err
}

// Validate returns the first fault of the settings, as an *InputError.
func (r Run) Validate() error {
	return cmp.Or(param.Bin.Check(r.Bin), param.Warmup.Check(r.Warmup), param.Step.Check(r.Step), param.Start.CheckChoice(string(r.Start)))
}
