package grid

import (
	"slices"

	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/internal/portable"
	"github.com/mesosweep/mesosweep/solver/model"
)

// qifDefaults replace those of the LIF. A QIF neuron runs from far below its vertex to far above it.
var qifDefaults = map[string]float64{param.Delta.Name: 10, param.Threshold.Name: 100, param.Reset.Name: -100}

func (b *builder) population(p *part) model.Population {
	population := model.Population{Name: p.name}
	if p.region != noRegion {
		population.Region = b.regions[p.region]
	}
	b.fill(p, &population)
	population.Neuron = b.neuron(p)
	population.Input = b.input(p, population.Neuron)
	if b.winner(p, param.StartRate.Name) != nil {
		population.StartRate = new(b.number(p, param.StartRate))
	}
	if err := population.Neuron.Validate(); err != nil {
		b.failIn(p, err)
	}
	b.checkOmissions(p, population.Neuron)
	b.checkPotentials(p, population)
	b.warnOfClipping(population)
	return population
}

func (b *builder) neuron(p *part) model.Neuron {
	n := model.Neuron{Kind: kindOf(b.take(p, neuronSpec.Name, defaultOf(neuronSpec)).text), Rest: b.number(p, param.Rest)}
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
		vt := b.winner(p, param.VT.Name) // another simulator's has nothing to do with our default cut-off
		if n.VT+n.Delta >= threshold || n.VT <= reset || vt != nil && vt.isForeign() {
			threshold = portable.Significant(n.VT+7*n.Delta, derivedDigits)
		}
		if n.VT <= reset {
			reset = portable.Significant(n.VT-3*n.Delta, derivedDigits)
		}
	}
	if applies(param.Floor) && b.has(p, param.Floor.Name) {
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

// The two ways to give a population's input.
var (
	totalFields    = []string{param.Mu.Name, param.Sigma.Name, param.Rate.Name}
	externalFields = []string{param.MuExt.Name, param.SigmaExt.Name}
)

func (b *builder) input(p *part, neuron model.Neuron) model.Input {
	in := model.Input{Stimuli: b.stimuli(p)}
	b.fill(p, &in)
	b.setPoisson(p, &in, neuron)
	hasPoisson := !in.ListComesFirst() && (in.PoissonRate > 0 || isStimulated(in, model.TargetPoissonRate))
	if !hasPoisson && in.Poisson == nil {
		in.TauSyn = b.number(p, param.TauSyn)
	}
	b.setMoments(p, &in)
	// The noise and the Poisson spikes share TauSyn wherever that is the same model, so that it has one key in the store.
	hasNoise := in.Total || in.Sigma > 0 || isStimulated(in, model.TargetSigma)
	if (hasPoisson || in.Poisson != nil) && hasNoise {
		in.TauSyn = b.number(p, param.TauSyn)
	}
	switch {
	case !hasPoisson:
	case !hasNoise || in.TauSyn == in.PoissonTauSyn:
		in.TauSyn, in.PoissonTauSyn = in.PoissonTauSyn, 0
	case in.PoissonTauSyn == 0:
		b.failIn(p, param.Errorf("the noise is filtered over %g ms and the Poisson spikes are not: give both one time constant, or leave the noise white with tau-syn = 0", in.TauSyn))
	}
	return in
}

func isStimulated(in model.Input, target model.Target) bool {
	return slices.ContainsFunc(in.Stimuli, func(s model.Stimulus) bool { return s.Target == target })
}

// setMoments sets the Gaussian input: the total one, or the external one.
func (b *builder) setMoments(p *part, in *model.Input) {
	external := b.usesAlternative(p, totalFields, externalFields, "give the total input (mu with sigma or rate) or the external one (mu-ext with sigma-ext)")
	poisson := b.winner(p, param.PoissonRate.Name)
	if !external && poisson != nil && !b.has(p, totalFields...) {
		// The Poisson spikes are then the only input. That holds all along a swept axis, so that its
		// point at 0 Hz has no input, and does not jump to the default mu and sigma.
		external = in.PoissonRate > 0 || in.Poisson != nil || !poisson.isColumn && poisson.isSwept()
		b.differs[poisson.id] = b.differs[poisson.id] || external && poisson.Rank < rankPath
	}
	if !external {
		in.Total, in.Mu = true, b.number(p, param.Mu)
		if a := b.oneOf(p, "sigma is solved for the rate", param.Sigma, param.Rate); a != nil && a.field == param.Rate.Name {
			in.Rate = b.number(p, param.Rate)
		} else {
			in.Sigma = b.number(p, param.Sigma)
		}
		b.checkDefaultInput(p, *in)
		return
	}
	mean := b.winner(p, param.MuExt.Name)
	isPlainCurrent := mean != nil && b.chosen[mean.id].unit == picoampere // a current has no noise unless it is given
	for _, field := range externalFields {
		if poisson == nil && !isPlainCurrent && !b.IsNetwork() && !b.has(p, field) {
			b.fail(param.Errorf("mu-ext and sigma-ext go together: give %s too, in mV (0 for none)", field))
		}
	}
	in.Mu, in.Sigma = b.numberOr(p, param.MuExt, 0), b.numberOr(p, param.SigmaExt, 0)
}
