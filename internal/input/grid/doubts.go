package grid

import (
	"math"
	"slices"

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

// doubtRepeat asks about a projection that has the name, the ends and the kind of synapse of an earlier one.
func (b *builder) doubtRepeat(p *part, projection model.Projection, earlier []model.Projection) {
	isAlike := func(other model.Projection) bool {
		return other.From == p.from && other.To == p.to && other.TauSyn == projection.TauSyn && other.Reversal == projection.Reversal && other.J*projection.J >= 0
	}
	if p.isRepeat && slices.ContainsFunc(earlier, isAlike) {
		b.doubtIn(p, "there is already such a projection from %s to %s: remove one or, to keep both, give each a name of its own", p.from, p.to)
	}
}
