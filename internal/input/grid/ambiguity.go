package grid

import (
	"math"
	"slices"

	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/internal/portable"
	"github.com/mesosweep/mesosweep/solver/model"
)

// unlessAccepted returns the refusal of input that is valid, but was probably meant otherwise. Its message
// must give a spelling for each reading. A study passed these checks when it began, so they are not
// made again on its stored description, nor on the values that it tries.
func (g *Grid) unlessAccepted(err error) error {
	if g.isAccepted {
		return nil
	}
	return err
}

// ambiguousIn reports such a refusal in a population or a projection.
func (b *builder) ambiguousIn(p *part, format string, args ...any) {
	if err := b.unlessAccepted(param.Errorf(format, args...)); err != nil {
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

// noteBare is checkBare for one of the many numbers that a matrix or a column gives. A few of them may well be
// unusual, as the shortest tracts of a connectome are, so checkAllBare asks only if all are.
func (b *builder) noteBare(a *assignment, x float64) {
	err, isNoted := b.unusual[a]
	switch {
	case x == 0, isNoted && err == nil:
	case !a.usualSpec().IsUnusual(x):
		b.unusual[a] = nil
	case !isNoted:
		b.unusual[a] = a.Errorf("%s: %v", b.chosen[a.id].text, a.checkBare(x))
	}
}

func (b *builder) checkAllBare() {
	for _, a := range b.assignments {
		b.fail(b.unlessAccepted(b.unusual[a]))
	}
}

// usualSpec returns the parameter in the unit in which a bare number is read. Without a model's name,
// b is in NEST's pA, whereas PyNN has it in nA.
func (a *assignment) usualSpec() param.Spec {
	if a.Written == adaptationKey {
		return param.Spec{Name: adaptationKey, Unit: picoampere, Usual: &param.Usual{Min: 1, Max: math.Inf(1), OtherUnit: "nA"}}
	}
	spec := a.spec
	if laterPoisson.MatchString(a.field) && spec.Name == param.PoissonRate.Name {
		spec.Usual = nil // beside the background, an input of a few Hz is common
	}
	return spec
}

// checkDroppedUnit refuses a bare number that replaces a value in pA or nS, as --set j=-80 does
// over a file's -90pA. It does not inherit that unit, and so may be a hundred times too large.
func (b *builder) checkDroppedUnit(p *part, a *assignment, v value) {
	if !v.isBare || v.number == 0 || len(a.spec.Physical) == 0 || isPhysical(v.unit) || !b.hasCapacitance {
		return
	}
	var replaced string // every text that may name the unit of the replaced value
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
		b.fail(b.unlessAccepted(a.Errorf("%s = %s has no unit, but takes the place of a value in %s: write %[2]s%[3]s, or %s if you mean that", a.path, v.text, unit, own)))
	}
}

// checkWeightUnit refuses a bare number under the key "weight" where the neurons have a capacitance.
// NEST reads it as pA, nS or mV, depending on the neuron.
func (b *builder) checkWeightUnit(p, target *part, field string, v value) {
	a := b.winner(p, field)
	if a != nil && a.Written == weightKey && v.isBare && v.number != 0 && b.has(target, param.Capacitance.Name) {
		b.fail(a.Errorf("weight = %s has no unit: is it %[1]spA, %[1]snS or %[1]smV? Write it, or name the neuron's model", v.text))
	}
}

// cellularRest, in mV, is the potential below which a rest shows that the potentials are meant as a cell's.
const cellularRest = -40

// mixesPotentials reports whether, beside a cell's rest, the threshold seems to count from it or the mean input not to.
func mixesPotentials(p model.Population) (threshold, mean bool) {
	isCellular := p.Neuron.Kind != model.PIF && p.Neuron.Rest <= cellularRest
	return isCellular && p.Neuron.Kind == model.LIF && p.Neuron.Threshold > 0, isCellular && p.Input.Mu < cellularRest
}

// checkPotentials refuses potentials that count from another zero than the user seems to think.
// Such a neuron fires without any input, or never.
func (b *builder) checkPotentials(p *part, population model.Population) {
	neuron, input := population.Neuron, population.Input
	mean := input.Mu
	if !input.Total {
		poissonMean, _ := input.PoissonMoments(input.PoissonRate, neuron.Tau)
		mean += poissonMean
	}
	given := b.winner(p, param.Mu.Name, param.MuExt.Name)
	const asMeant = "if it is meant as it stands, give rest = 0 and count the other potentials from there"
	lacksRest := neuron.Kind != model.PIF && neuron.Threshold < 0 && !b.has(p, param.Rest.Name)
	switch ofThreshold, ofMean := mixesPotentials(population); {
	case lacksRest && mean >= 0: // a negative mean would stand for the rest
		b.ambiguousIn(p, "the threshold, %s, lies below the resting potential, which is 0 mV by default: give rest (E_L), as 0 if you mean that",
			param.Threshold.Quantity(neuron.Threshold))
	case ofThreshold:
		b.ambiguousIn(p, "the threshold is an absolute potential, so %s lies %s above rest: if it counts from rest, add rest to it and to the reset; %s",
			param.Threshold.Quantity(neuron.Threshold), param.Threshold.Quantity(neuron.FromRest().Threshold), asMeant)
	case ofMean && given != nil && b.resolve(p, given, false).unit != picoampere:
		b.ambiguousIn(p, "the mean input counts from rest, so %s is far below the resting potential: if it is an absolute potential, subtract rest from it; %s",
			param.Mu.Quantity(input.Mu), asMeant)
	}
}

// checkDefaultInput refuses a population that would get the paper's total input, where the user is unlikely to mean it.
func (b *builder) checkDefaultInput(p *part, in model.Input) {
	switch {
	case b.has(p, param.Mu.Name):
	case in.Rate > 0 && (in.PoissonRate > 0 || b.has(p, externalFields...)):
		b.ambiguousIn(p, "rate = %[1]s Hz is reached by adjusting the noise at a fixed total mean input, which is not given: give mu (the paper's is %[2]s mV), or find the drive for that rate with `starter fit --want %[3]s.rate=%[1]s`",
			param.Format(in.Rate), param.Mu.Default, p.name)
	case !b.has(p, totalFields...) && (b.isForeign(p) || b.has(p, param.Capacitance.Name)):
		b.ambiguousIn(p, "no input is given: for none give mu-ext = 0pA, and for the paper's total input mu = %s", param.Mu.Default)
	case b.isForeign(p):
		b.ambiguousIn(p, "sigma and rate belong to a total input, whose mean is not given: give mu, or give an external noise as sigma-ext")
	}
}

// checkRepeats refuses a projection that has the name, the ends and the kind of synapse of an earlier one.
func (b *builder) checkRepeats(projections []model.Projection) {
	earlier := map[[2]*part][]int{}
	for _, p := range b.connected {
		if p.isRepeat {
			earlier[[2]*part{p.from, p.to}] = nil
		}
	}
	for i, p := range b.connected {
		ends := [2]*part{p.from, p.to}
		others, isRepeated := earlier[ends]
		if !isRepeated {
			continue
		}
		isAlike := func(k int) bool {
			one, other := &projections[i], &projections[k]
			return other.TauSyn == one.TauSyn && other.Release == one.Release && other.Reversal == one.Reversal && other.J*one.J >= 0
		}
		if p.isRepeat && slices.ContainsFunc(others, isAlike) {
			b.ambiguousIn(p, "there is already such a projection from %s to %s: remove one or, to keep both, give each a name of its own", p.from.name, p.to.name)
			return
		}
		earlier[ends] = append(others, i)
	}
}
