package grid

import (
	"fmt"
	"math"
	"regexp"
	"strings"

	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/solver/model"
)

// The fields of a population's first Poisson input are named like "poisson-rate", and those of the second like "poisson2.rate".
const firstPoisson = poissonSection + "-"

var laterPoisson = regexp.MustCompile(`^poisson-?([1-9])(?:\.|$)`)

// poissonField returns the field of one Poisson input, counted from 0, for a parameter of the first.
func poissonField(input int, name string) string {
	if input == 0 {
		return name
	}
	return fmt.Sprintf("%s%d.%s", poissonSection, input+1, strings.TrimPrefix(name, firstPoisson))
}

// poissonSpecs are the parameters of one Poisson input, each named by its field.
type poissonSpecs struct{ rate, weight, psp, conductance, reversal, tauSyn, tauRise, magnesium, receptor param.Spec }

func poissonSpecsOf(input int) poissonSpecs {
	at := func(spec param.Spec) param.Spec {
		spec.Name = poissonField(input, spec.Name)
		return spec
	}
	return poissonSpecs{
		at(param.PoissonRate), at(param.PoissonWeight), at(param.PoissonPSP), at(param.PoissonConductance), at(param.PoissonReversal),
		at(param.PoissonTauSyn), at(param.PoissonTauRise), at(param.PoissonMagnesium), at(param.PoissonReceptorType),
	}
}

var poissonInputs = func() (all [param.MaxPoissonInputs]poissonSpecs) {
	for i := range all {
		all[i] = poissonSpecsOf(i)
	}
	return all
}()

// setPoisson sets the population's Poisson inputs, given in.PoissonRate. A first one that is a pulse or an
// exponential current stays out of the list, and gets its PoissonTauSyn.
func (b *builder) setPoisson(p *part, in *model.Input, neuron model.Neuron) {
	hasFirst := in.PoissonRate > 0 || isStimulated(*in, model.TargetPoissonRate)
	for i := range poissonInputs {
		specs, rate := &poissonInputs[i], in.PoissonRate
		if i > 0 && !b.has(p, specs.rate.Name) {
			continue
		} else if i > 0 {
			rate = b.number(p, specs.rate)
		}
		if rate > 0 || i == 0 && hasFirst {
			in.Poisson = append(in.Poisson, b.poisson(p, specs, rate, neuron))
			continue
		}
		for _, spec := range []param.Spec{specs.weight, specs.psp, specs.conductance, specs.reversal, specs.tauSyn, specs.tauRise, specs.magnesium, specs.receptor} {
			b.skip(p, spec.Name, specs.rate.Name)
		}
	}
	if !hasFirst {
		return
	}
	first := in.Poisson[0]
	if first.Conductance != 0 || first.TauRise != 0 || first.J == 0 && len(in.Poisson) > 1 {
		in.PoissonRate = 0
		return
	}
	in.PoissonWeight, in.PoissonTauSyn, in.Poisson = first.J, first.TauSyn, append([]model.Poisson(nil), in.Poisson[1:]...)
}

func (b *builder) poisson(p *part, specs *poissonSpecs, rate float64, neuron model.Neuron) model.Poisson {
	in, spec := model.Poisson{Rate: rate}, specs.weight
	switch given := b.oneOf(p, "each of them gives the weight of the Poisson spikes", specs.weight, specs.psp, specs.conductance); {
	case given == nil && (b.isForeign(p) || specs != &poissonInputs[0]):
		b.ambiguousIn(p, "the Poisson spikes have no weight: give %s", spec.Name)
	case given != nil && given.field == specs.psp.Name:
		spec = specs.psp
	case given != nil && given.field == specs.conductance.Name:
		spec = specs.conductance
	}
	v := b.take(p, spec.Name, defaultOf(spec))
	b.checkWeightUnit(p, p, spec.Name, v)

	isConductance := spec.Name == specs.conductance.Name || v.unit == nanosiemens
	isInhibitory := b.isInhibitory(p, specs.receptor, specs.reversal, v, isConductance, neuron)
	if isConductance {
		in.Reversal, in.Magnesium = b.reversal(p, p, specs.reversal, isInhibitory), b.magnesium(p, p, specs.magnesium)
	} else if a := b.winner(p, specs.reversal.Name, specs.magnesium.Name); a != nil && !b.has(p, specs.conductance.Name) {
		b.fail(a.Errorf("%s belongs to a conductance, but %s is a current: give %s in its place, or a weight in nS", a.field, spec.Name, specs.conductance.Name))
	}
	rise := specs.tauRise
	if b.has(p, specs.tauSyn.Name) {
		in.TauSyn = b.number(p, specs.tauSyn)
	} else if in.TauSyn = b.tauSyn(p, p, isInhibitory); !b.has(p, rise.Name) {
		rise = param.TauRise // the default of all synapses, like their tau-syn
	}
	in.TauRise = b.tauRise(p, rise, in.TauSyn)
	switch weight := b.inModelUnits(p, spec, v, areaOverPeak(in.TauSyn, in.TauRise)); {
	case isConductance:
		in.Conductance = math.Abs(weight)
	case spec.Name == specs.psp.Name:
		in.J = jumpOfPSP(weight, neuron, in.TauSyn, in.TauRise)
	default:
		in.J = weight
	}
	return in
}
