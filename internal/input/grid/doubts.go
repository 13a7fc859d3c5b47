package grid

import (
	"cmp"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/internal/portable"
	"github.com/mesosweep/mesosweep/solver/model"
)

// doubt returns the refusal of input that is valid, but was probably meant otherwise. Its message must
// give a spelling that settles each reading. A study has been past these questions when it began, so
// they are not asked again of its stored description, nor of the values that it tries.
func (g *Grid) doubt(err error) error {
	if g.isAccepted {
		return nil
	}
	return err
}

func (b *builder) doubtIn(p *part, format string, args ...any) {
	if err := b.doubt(param.Errorf(format, args...)); err != nil {
		b.failIn(p, err)
	}
}

// checkBare refuses a number without a unit that looks meant in another unit than its own.
func (a *assignment) checkBare(x float64) error {
	if spec := a.usualSpec(); spec.IsUnusual(x) {
		return param.Errorf("%s = %s has no unit, and would be unusual in %s: write %[2]s%[4]s, or %[2]s%[3]s if you mean that", spec.Name, param.Format(x), spec.Unit, spec.Usual.OtherUnit)
	}
	return nil
}

// usualSpec returns the parameter in the unit in which a bare number is read. Without a model's name,
// b is in NEST's pA, whereas PyNN has it in nA.
func (a *assignment) usualSpec() param.Spec {
	if a.Written == adaptationKey {
		return param.Spec{Name: adaptationKey, Unit: picoampere, Usual: &param.Usual{Min: 1, Max: math.Inf(1), OtherUnit: "nA"}}
	}
	return a.spec
}

// doubtDroppedUnit asks about a bare number that replaces a value in pA or nS, as --set j=-80 does
// over a file's -90pA. It does not inherit that unit, and so may be a hundred times too large.
func (b *builder) doubtDroppedUnit(p *part, a *assignment, v value) {
	if !v.isBare || v.number == 0 || len(a.spec.Physical) == 0 || isPhysical(v.unit) || !b.hasCapacitance {
		return
	}
	var replaced string
	if hidden := a.Replaces; hidden != nil {
		replaced = hidden.Text() + " " + hidden.Unit
		if hidden.Written == adaptationKey {
			replaced += " " + picoampere
		}
	}
	for _, name := range namePattern.FindAllString(replaced, -1) {
		replaced += " " + b.variables[name].Unit
	}
	for other := range b.candidates(p, a.field) {
		replaced += " " + b.resolve(p, other, false).unit
	}
	if m, isNamed := b.modelOf(p); isNamed && slices.Contains(weightFields, a.field) {
		replaced += " " + m.weightUnit
	}
	if unit, found := physicalUnitIn(a.spec, replaced); found {
		own := v.text + a.spec.Unit
		if a.spec.Unit == "" {
			own = param.Format(portable.Significant(100*v.number, derivedDigits)) + "%"
		}
		b.fail(b.doubt(a.Errorf("%s = %s has no unit, but takes the place of a value in %s: write %[2]s%[3]s, or %s if you mean that", a.path, v.text, unit, own)))
	}
}

// cellularRest, in mV, is the potential below which a rest shows that the potentials are meant as a cell's.
const cellularRest = -40

// mixesPotentials reports whether, beside a cell's rest, the threshold seems to count from it or the mean input not to.
func mixesPotentials(p model.Population) (threshold, mean bool) {
	isCellular := p.Neuron.Kind != model.PIF && p.Neuron.Rest <= cellularRest
	return isCellular && p.Neuron.Kind == model.LIF && p.Neuron.Threshold > 0, isCellular && p.Input.Mu < cellularRest
}

// doubtPotentials asks about potentials that count from another zero than the user seems to think.
// Such a neuron fires without any input, or never.
func (b *builder) doubtPotentials(p *part, population model.Population) {
	neuron, input := population.Neuron, population.Input
	mean := input.Mu
	if !input.Total {
		poissonMean, _ := input.PoissonMoments(input.PoissonRate, neuron.Tau)
		mean += poissonMean
	}
	given := b.winner(p, param.Mu.Name, param.MuExt.Name)
	const asMeant = "if it is meant as it stands, give rest = 0 and count the other potentials from there"
	switch ofThreshold, ofMean := mixesPotentials(population); {
	case neuron.Kind != model.PIF && neuron.Threshold < 0 && mean >= 0 && b.winner(p, param.Rest.Name) == nil: // a negative mean would stand for the rest
		b.doubtIn(p, "the threshold, %s, lies below the resting potential, which is 0 mV by default: give rest (E_L), as 0 if you mean that",
			param.Threshold.Quantity(neuron.Threshold))
	case ofThreshold:
		b.doubtIn(p, "the threshold is an absolute potential, so %s lies %s above rest: if it counts from rest, add rest to it and to the reset; %s",
			param.Threshold.Quantity(neuron.Threshold), param.Threshold.Quantity(neuron.FromRest().Threshold), asMeant)
	case ofMean && given != nil && b.resolve(p, given, false).unit != picoampere:
		b.doubtIn(p, "the mean input counts from rest, so %s is far below the resting potential: if it is an absolute potential, subtract rest from it; %s",
			param.Mu.Quantity(input.Mu), asMeant)
	}
}

// doubtDefaultInput asks where the paper's total input would stand in, and the user is unlikely to mean it.
func (b *builder) doubtDefaultInput(p *part, in model.Input) {
	switch {
	case b.winner(p, param.Mu.Name) != nil:
	case in.Rate > 0 && (in.PoissonRate > 0 || b.winner(p, externalFields...) != nil):
		b.doubtIn(p, "rate = %[1]s Hz is reached by adjusting the noise at a fixed total mean input, which is not given: give mu (the paper's is %[2]s mV), or find the drive for that rate with `starter fit --want %[3]s.rate=%[1]s`",
			param.Format(in.Rate), param.Mu.Default, p.name)
	case b.winner(p, totalFields...) == nil && (b.isForeign(p) || b.winner(p, param.Capacitance.Name) != nil):
		b.doubtIn(p, "no input is given: for none give mu-ext = 0pA, and for the paper's total input mu = %s", param.Mu.Default)
	case b.isForeign(p):
		b.doubtIn(p, "sigma and rate belong to a total input, whose mean is not given: give mu, or give an external noise as sigma-ext")
	}
}

// foreignSpellings are the keys by which NEST and PyNN give a neuron's physical properties.
var foreignSpellings = map[string]*simulator{
	"c-m": nest, "g-l": nest, "e-l": nest, "i-e": nest, "v-th": nest,
	"cm": pynn, "i-offset": pynn, "v-thresh": pynn,
}

func (a *assignment) isForeign() bool { return foreignSpellings[a.Written] != nil }

// simulatorOf returns the simulator in whose terms a population is given, by its model's name or its keys, or nil.
func (b *builder) simulatorOf(p *part) (s *simulator) {
	for a := range b.candidates(p, param.Capacitance.Name, param.Leak.Name, param.Rest.Name, param.MuExt.Name) {
		s = cmp.Or(s, foreignSpellings[a.Written])
	}
	return s
}

func (b *builder) isForeign(p *part) bool { return b.simulatorOf(b.populationOf(p)) != nil }

// doubtOmissions asks for what a neuron in another simulator's keys leaves out, unless its name supplies it.
// It would get the paper's value, where its author counts on that simulator's.
func (b *builder) doubtOmissions(p *part, n model.Neuron) {
	s := b.simulatorOf(p)
	if _, isNamed := b.modelOf(p); isNamed || s == nil || n.Kind != model.LIF && n.Kind != model.EIF {
		return
	}
	var missing, names []string
	need := func(spec param.Spec, others ...string) {
		if b.winner(p, append(others, spec.Name)...) == nil {
			missing = append(missing, spec.Name)
		}
	}
	need(param.Tau, param.Leak.Name)
	need(param.Rest)
	need(param.Reset)
	if n.Kind == model.LIF {
		need(param.Threshold)
	} else { // the cut-off hardly matters
		need(param.VT)
		need(param.Delta)
	}
	if n.Kind == model.LIF || s != nest { // NEST's exponential neurons have none either
		need(param.Refractory)
	}
	if a := b.winner(p, param.AdaptA.Name, param.AdaptB.Name, param.AdaptTau.Name); n.Kind == model.EIF && a != nil && !IsParameter(a.Written) && a.Written != "" {
		need(param.AdaptA)
		need(param.AdaptB)
	}
	for _, name := range neuronSpec.Choices {
		if m := namedModels[name]; m.simulator == s && m.kind == n.Kind {
			names = append(names, name)
		}
	}
	if len(missing) > 0 {
		b.doubtIn(p, "the neuron has %s's keys but leaves out %s, for which %[1]s has other defaults than mesosweep: give them, or name the model as the neuron (%[3]s)",
			s.name, strings.Join(missing, ", "), strings.Join(names, ", "))
	}
}

// doubtSynapseOmissions is doubtOmissions for a projection that has an effect.
func (b *builder) doubtSynapseOmissions(p *part) {
	switch count := b.winner(p, param.K.Name, param.P.Name); {
	case !b.isForeign(p):
	case count == nil:
		b.doubtIn(p, "the number of inputs is not given: give k (indegree), or a probability p, which is 1 for all to all")
	case count.field == param.P.Name && b.winner(p, param.Rule.Name) == nil:
		b.doubtIn(p, "p has no rule: give rule = bernoulli as in NEST and PyNN, or rule = indegree, or name the neuron's model")
	case b.winner(p, param.DelayMin.Name, param.DelayTau.Name, param.DelayMean.Name) == nil:
		b.doubtIn(p, "no delay is given, and NEST, PyNN and mesosweep each have another default: give delay, or name the neuron's model")
	}
}

// inhibitoryName matches the usual names of an inhibitory population.
var inhibitoryName = regexp.MustCompile(`(?i)^i$|inh`)

// doubtSigns asks about conductances that are all positive, onto a neuron that has an inhibitory reversal.
// NEST reads them as excitatory, but in PyNN an inhibitory one is positive too, and a receptor_type is easily left out.
func (b *builder) doubtSigns(target *part, incoming []*part) {
	m, isNamed := b.modelOf(target)
	if isNamed && m.signedConductances || b.winner(target, param.ReversalIn.Name) == nil {
		return
	}
	var suspect *part
	for _, p := range incoming {
		weight := b.winner(p, param.J.Name, param.Conductance.Name)
		if weight == nil {
			continue
		}
		switch v := b.resolve(p, weight, false); {
		case v.number < 0 || b.winner(p, param.ReceptorType.Name, param.Reversal.Name) != nil:
			return
		case v.number == 0 || v.unit != nanosiemens && weight.field != param.Conductance.Name:
		case inhibitoryName.MatchString(p.from) || !isNamed && p.from != incoming[0].from:
			suspect = p
		}
	}
	if suspect != nil {
		b.doubtIn(suspect, "every conductance onto %s is positive and so excitatory, which leaves its inhibitory reversal unused: give receptor_type = inhibitory or excitatory", target.name)
	}
}

// doubtRepeat asks about a projection that has the name, the ends and the kind of synapse of an earlier one.
func (b *builder) doubtRepeat(p *part, projection model.Projection, earlier []model.Projection) {
	isAlike := func(other model.Projection) bool {
		return other.From == p.from && other.To == p.to && other.TauSyn == projection.TauSyn && other.Reversal == projection.Reversal && other.J*projection.J >= 0
	}
	if p.isRepeat && slices.ContainsFunc(earlier, isAlike) {
		b.doubtIn(p, "there is already such a projection from %s to %s: remove one or, to keep both, give each a name of its own", p.from, p.to)
	}
}
