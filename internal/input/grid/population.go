package grid

import (
	"slices"

	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/internal/portable"
	"github.com/mesosweep/mesosweep/internal/warning"
	"github.com/mesosweep/mesosweep/solver/model"
)

// neuronSpec is declared here because its choices come from package model, which imports param.
var neuronSpec = param.Declare(param.Population, param.Spec{
	Name: "neuron", Default: string(model.LIF), Choices: neuronKinds(), Field: "Neuron.Kind", ByRule: true, Help: "integrate-and-fire model",
	Synonyms: []string{"model", "neuron-model", "neuron-kind", "neuron-type"},
})

// neuronKinds lists the default first.
func neuronKinds() []string {
	names := []string{string(model.LIF)}
	for _, kind := range model.Kinds() {
		names = append(names, string(kind))
	}
	return distinct(names)
}

// qifDefaults replace those of the LIF. A QIF neuron runs from far below its vertex to far above it.
var qifDefaults = map[string]float64{param.Delta.Name: 10, param.Threshold.Name: 100, param.Reset.Name: -100}

func (b *builder) population(p *part) model.Population {
	population := model.Population{Name: p.name}
	b.fill(p, &population)
	population.Neuron, population.Input = b.neuron(p), b.input(p)
	if err := population.Neuron.Validate(); err != nil {
		b.failIn(p, err)
	}
	b.warnOfMixedPotentials(p, population)
	b.warnOfClipping(population)
	return population
}

func (b *builder) neuron(p *part) model.Neuron {
	n := model.Neuron{Kind: model.Kind(b.take(p, neuronSpec.Name, defaultOf(neuronSpec)).text), Rest: b.number(p, param.Rest)}
	fallback := func(spec param.Spec) float64 {
		if n.Kind == model.QIF {
			return qifDefaults[spec.Name]
		}
		return defaultOf(spec).number
	}
	aboveRest := func(spec param.Spec) float64 { return portable.Significant(n.Rest+fallback(spec), derivedDigits) }
	applies := func(spec param.Spec) bool {
		if !n.Kind.Uses(spec.Name) {
			b.skip(p, spec.Name, neuronSpec.Name)
		}
		return n.Kind.Uses(spec.Name)
	}
	if applies(param.Delta) {
		n.Delta = b.numberOr(p, param.Delta, fallback(param.Delta))
	}
	threshold, reset := aboveRest(param.Threshold), aboveRest(param.Reset)
	if applies(param.VT) {
		// The upswing must begin between the reset and the cut-off. Seven deltas above vt the exponential
		// has grown a thousandfold, and three below it is down to 5%.
		n.VT = b.numberOr(p, param.VT, aboveRest(param.VT))
		if n.VT+n.Delta >= threshold || n.VT <= reset {
			threshold = portable.Significant(n.VT+7*n.Delta, derivedDigits)
		}
		if n.VT <= reset {
			reset = portable.Significant(n.VT-3*n.Delta, derivedDigits)
		}
		if a := b.winner(p, param.Threshold.Name); a != nil && a.Written == nestThreshold && b.winner(p, param.VT.Name) == nil {
			b.warn(warning.AssumedValue, "%s: V_th is read as the cut-off of the spike: if it is where the upswing begins, as in NEST, give V_peak beside it", a.Origin)
		}
	}
	if applies(param.Floor) && b.winner(p, param.Floor.Name) != nil {
		n.Floor = new(b.number(p, param.Floor))
	}
	n.Tau = b.membraneTau(p)
	b.tau = n.Tau
	b.fill(p, &n)
	if n.Adapts() {
		n.AdaptTau = b.number(p, param.AdaptTau)
	}
	n.Threshold, n.Reset = b.numberOr(p, param.Threshold, threshold), b.numberOr(p, param.Reset, reset)
	return n
}

func (b *builder) membraneTau(p *part) float64 {
	if a := b.oneOf(p, "tau is the capacitance over the leak", param.Tau, param.Leak); a == nil || a.field == param.Tau.Name {
		return b.number(p, param.Tau)
	}
	return b.derived(param.Tau, portable.Significant(b.capacitance(p, param.Leak.Name)/b.number(p, param.Leak), derivedDigits))
}

// warnOfMixedPotentials points out potentials that count from another zero than the user seems to
// think. Such a neuron fires without any input, or never.
func (b *builder) warnOfMixedPotentials(p *part, population model.Population) {
	neuron, input := population.Neuron, population.Input
	mean := input.Mu
	if !input.Total {
		poissonMean, _ := input.PoissonMoments(input.PoissonRate, neuron.Tau)
		mean += poissonMean
	}
	const cellularRest = -40 // mV; a rest below it shows that the potentials are meant as a cell's
	switch {
	case neuron.Kind == model.PIF: // it has no resting potential to return to
	case neuron.Threshold < 0 && mean >= 0 && b.winner(p, param.Rest.Name) == nil: // a negative mean would stand for the rest
		b.warn(warning.MissingRest, "the threshold, %s, lies below the resting potential, which is 0 mV by default: if the potentials are absolute, give rest (E_L) too",
			param.Threshold.Quantity(neuron.Threshold))
	case neuron.Rest > cellularRest:
	case neuron.Kind == model.LIF && neuron.Threshold > 0:
		b.warn(warning.MixedPotentials, "the threshold is an absolute potential, so %s lies %s above rest: if you meant it to count from rest, add rest to it and to the reset",
			param.Threshold.Quantity(neuron.Threshold), param.Threshold.Quantity(neuron.FromRest().Threshold))
	case mean < cellularRest:
		b.warn(warning.MixedPotentials, "the mean input counts from rest, so it takes %s far below its resting potential: if it is an absolute potential, subtract rest from it", p.name)
	}
}

// The two ways to give a population's input.
var (
	totalFields    = []string{param.Mu.Name, param.Sigma.Name, param.Rate.Name}
	externalFields = []string{param.MuExt.Name, param.SigmaExt.Name}
)

func (b *builder) input(p *part) model.Input {
	in := model.Input{Stimuli: b.stimuli(p)}
	b.fill(p, &in)
	if in.PoissonRate > 0 || slices.ContainsFunc(in.Stimuli, func(s model.Stimulus) bool { return s.Target == model.TargetPoissonRate }) {
		weight := b.take(p, param.PoissonWeight.Name, defaultOf(param.PoissonWeight))
		b.checkWeightUnit(p, p, param.PoissonWeight.Name, weight)
		in.TauSyn = b.tauSyn(p, p, weight.number < 0)
		in.PoissonWeight = b.inModelUnits(p, param.PoissonWeight, weight, in.TauSyn)
	} else {
		in.TauSyn = b.number(p, param.TauSyn)
		b.skip(p, param.PoissonWeight.Name, param.PoissonRate.Name)
	}
	external := b.usesAlternative(p, totalFields, externalFields, "give the total input (mu with sigma or rate) or the external one (mu-ext with sigma-ext)")
	poisson := b.winner(p, param.PoissonRate.Name)
	if !external && poisson != nil && b.winner(p, totalFields...) == nil {
		// The Poisson spikes are then the only input. That holds all along a swept axis, so that its
		// point at 0 Hz has no input, and does not jump to the default mu and sigma.
		external = in.PoissonRate > 0 || !poisson.isColumn && poisson.isSwept()
		b.differs[poisson.id] = b.differs[poisson.id] || external && poisson.Rank < rankPath
	}
	if !external {
		in.Total, in.Mu = true, b.number(p, param.Mu)
		if a := b.oneOf(p, "sigma is solved for the rate", param.Sigma, param.Rate); a != nil && a.field == param.Rate.Name {
			in.Rate = b.number(p, param.Rate)
		} else {
			in.Sigma = b.number(p, param.Sigma)
		}
		b.warnOfDefaultInput(p, in)
		return in
	}
	mean := b.winner(p, param.MuExt.Name)
	isPlainCurrent := mean != nil && b.chosen[mean.id].unit == picoampere // a current has no noise unless it is given
	for _, field := range externalFields {
		switch {
		case poisson != nil || isPlainCurrent || b.winner(p, field) != nil:
		case b.IsNetwork():
			b.warn(warning.AssumedValue, "%s: %s has no %s, which is taken as 0 mV", p.origin, p.name, field)
		default:
			b.fail(param.Errorf("mu-ext and sigma-ext go together: give %s too, in mV (0 for none)", field))
		}
	}
	in.Mu, in.Sigma = b.numberOr(p, param.MuExt, 0), b.numberOr(p, param.SigmaExt, 0)
	return in
}

// warnOfDefaultInput points out that the paper's total input stands in where the user is unlikely to mean it.
func (b *builder) warnOfDefaultInput(p *part, in model.Input) {
	switch {
	case b.winner(p, param.Mu.Name) != nil:
	case in.Rate > 0 && (in.PoissonRate > 0 || b.winner(p, externalFields...) != nil):
		b.warn(warning.AssumedValue, "rate = %[3]s Hz is reached by adjusting the noise of %[1]s at a fixed total mean input mu, which is not given and is taken as %[2]s mV: give mu too, or find the drive for that rate with `starter fit --want %[1]s.rate=%[3]s`",
			p.name, param.Mu.Default, param.Format(in.Rate))
	case b.winner(p, totalFields...) == nil && b.winner(p, param.Capacitance.Name) != nil:
		b.warn(warning.AssumedValue, "%s has no input, so it gets the default, a total mu of %s mV and sigma of %s mV: for none, give mu-ext = 0 and sigma-ext = 0",
			p.name, param.Mu.Default, param.Sigma.Default)
	}
}
