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
	named := make(map[string]bool, len(n.Populations))
	for _, p := range n.Populations {
		if p.Name == "" || named[p.Name] {
			return param.Errorf("population name %q is empty or used twice", p.Name)
		}
		named[p.Name] = true
		if err := cmp.Or(param.N.Check(float64(p.N)), p.Neuron.Validate(), p.Input.validate()); err != nil {
			return n.locate("population "+p.Name, err)
		}
	}
	for _, p := range n.Projections {
		where := fmt.Sprintf("projection %s:%s", p.From, p.To)
		for _, end := range []string{p.From, p.To} {
			if !named[end] {
				return param.Errorf("%s: there is no population %q", where, end)
			}
		}
		err := cmp.Or(param.K.Check(float64(p.K)), param.J.Check(p.J), param.DelayMin.Check(p.DelayMin), param.DelayTau.Check(p.DelayTau))
		if err != nil {
			return n.locate(where, err)
		}
	}
	return nil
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
	err := cmp.Or(param.Tau.Check(n.Tau), param.Threshold.Check(n.Threshold), param.Reset.Check(n.Reset), param.Refractory.Check(n.Refractory),
		n.checkOptional(param.VT, n.VT), n.checkOptional(param.Delta, n.Delta))
	switch {
	case err != nil:
		return err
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

func (n Neuron) checkOptional(spec param.Spec, value float64) error {
	if n.Kind.Uses(spec.Name) {
		return spec.Check(value)
	}
	if value != 0 {
		return param.Errorf("%s does not apply to the %s neuron", spec.Name, n.Kind)
	}
	return nil
}

func (in Input) validate() error {
	mu, sigma := param.MuExt, param.SigmaExt
	if in.Total {
		mu, sigma = param.Mu, param.Sigma
	}
	err := cmp.Or(mu.Check(in.Mu), sigma.Check(in.Sigma), param.PoissonRate.Check(in.PoissonRate), param.PoissonWeight.Check(in.PoissonWeight))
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
	case Pulse:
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
