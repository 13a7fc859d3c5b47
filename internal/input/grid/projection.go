package grid

import (
	"math"

	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/internal/portable"
	"github.com/mesosweep/mesosweep/internal/warning"
	"github.com/mesosweep/mesosweep/solver/model"
)

// minNormalDelay, in ms, cuts off normally distributed delays unless the user gives delay-min. It is
// the value of the published cortical microcircuit.
const minNormalDelay = 0.05

// projection builds a projection between two finished populations. It returns false where a matrix
// says that there is none.
func (b *builder) projection(p *part, from, to model.Population) (model.Projection, bool) {
	projection := model.Projection{From: p.from, To: p.to}
	count := b.setCount(p, &projection, from.N)
	if count != nil && b.chosen[count.id].matrix != nil && projection.K == 0 && projection.P == 0 {
		return projection, false
	}
	b.fill(p, &projection)
	b.setDelays(p, &projection)
	inDegree, _ := projection.InDegree(from.N, to.N)
	b.setWeight(p, &projection, to.Neuron, inDegree)
	return projection, true
}

// setCount sets K, or P and Rule. It returns the assignment that decided, if any.
func (b *builder) setCount(p *part, projection *model.Projection, sources int) *assignment {
	count := b.oneOf(p, "give the inputs per neuron or their probability", param.K, param.P)
	if count == nil || count.field == param.K.Name {
		projection.K = int(b.number(p, param.K))
		if rule := b.winner(p, param.Rule.Name); rule == nil || count != nil && count.Rank > rule.Rank {
			return count
		}
	} else {
		projection.P = b.number(p, param.P)
	}
	rule := model.Rule(b.take(p, param.Rule.Name, defaultOf(param.Rule)).text)
	if rule != model.FixedInDegree {
		projection.Rule = rule
	} else if projection.P > 0 {
		// This is the same network as one that is given by k, so it gets the same key.
		projection.K, projection.P = int(math.Round(projection.P*float64(sources))), 0
		if projection.K == 0 {
			b.warn(warning.IgnoredSetting, "p is so small that %s gets no input from %s under the rule indegree: use rule = bernoulli", p.to, p.from)
		}
	}
	return count
}

func (b *builder) setDelays(p *part, projection *model.Projection) {
	normalFields := []string{param.DelayMean.Name, param.DelaySD.Name}
	normal, shortest := b.winner(p, normalFields...), b.winner(p, param.DelayMin.Name)
	isFixed := shortest != nil && shortest.Written == delayKey
	switch {
	case normal != nil && isFixed && normal.Rank == shortest.Rank:
		b.fail(normal.Errorf("delay and %s exclude each other: for normally distributed delays, give delay-mean and delay-sd", normal.field))
	case normal == nil, isFixed && shortest.Rank > normal.Rank:
		b.override(p, shortest, normalFields...)
	default:
		projection.DelayMean, projection.DelaySD = b.number(p, param.DelayMean), b.number(p, param.DelaySD)
	}
	switch tail := b.winner(p, param.DelayTau.Name); {
	case projection.DelayMean == 0 && isFixed && (tail == nil || tail.Rank < shortest.Rank): // a path gives "delay"
		b.override(p, shortest, param.DelayTau.Name)
		projection.DelayMin, projection.DelayTau = b.number(p, param.DelayMin), b.derived(param.DelayTau, 0)
		b.differs[shortest.id] = b.differs[shortest.id] || tail == nil || b.chosen[tail.id].text != "0"
	case projection.DelayMean == 0:
		projection.DelayMin, projection.DelayTau = b.number(p, param.DelayMin), b.number(p, param.DelayTau)
	case isFixed:
		b.override(p, normal, param.DelayMin.Name, param.DelayTau.Name)
		projection.DelayMin = b.derived(param.DelayMin, minNormalDelay)
	default:
		projection.DelayMin, projection.DelayTau = b.numberOr(p, param.DelayMin, minNormalDelay), b.numberOr(p, param.DelayTau, 0)
	}
}

// setWeight sets J, or Conductance and Reversal, and the synapse's time constant.
func (b *builder) setWeight(p *part, projection *model.Projection, neuron model.Neuron, inDegree float64) {
	target, spec := b.byName[p.to], param.KJ
	if given := b.oneOf(p, "each of them gives the weight, and kj is k times j", param.KJ, param.J, param.PSP, param.Conductance); given != nil {
		spec = given.spec
	} else if b.IsNetwork() && inDegree > 0 {
		b.warn(warning.AssumedValue, "%s: %s has neither j nor kj: kj is taken as %s mV", p.origin, p.name, param.KJ.Default)
	}
	fallback := defaultOf(spec)
	if inDegree == 0 && spec.Name == param.KJ.Name {
		fallback = numberValue(0)
	}
	v := b.take(p, spec.Name, fallback)
	b.checkWeightUnit(p, target, spec.Name, v)

	isConductance, isInhibitory := spec.Name == param.Conductance.Name || v.unit == nanosiemens, v.number < 0
	if isConductance {
		projection.Reversal = b.reversal(p, target, isInhibitory)
		isInhibitory = projection.Reversal < neuron.Threshold
	}
	projection.TauSyn = b.tauSyn(p, target, isInhibitory)
	weight := b.inModelUnits(target, spec, v, projection.TauSyn)
	switch {
	case isConductance:
		projection.Conductance = math.Abs(weight) // NEST marks an inhibitory conductance by a minus sign
	case spec.Name == param.PSP.Name:
		projection.J = portable.Significant(weight/peakOverArea(neuron, projection.TauSyn), derivedDigits)
	case spec.Name == param.J.Name:
		projection.J = weight
	case inDegree > 0:
		projection.J = weight / inDegree
	case weight != 0:
		b.failIn(p, param.Errorf("kj = %s is out of range: with k = 0 synapses it must be 0", param.KJ.Quantity(weight)))
	}
	if a := b.winner(p, param.Reversal.Name); !isConductance && a != nil && a.Rank == rankBlock && b.winner(p, param.Conductance.Name) == nil {
		b.fail(a.Errorf("reversal belongs to a conductance, but %s is a current: give conductance in its place, or a weight in nS", spec.Name))
	}
}

// reversal returns the projection's own reversal potential, or else the target's for that sign of weight.
func (b *builder) reversal(p, target *part, isNegative bool) float64 {
	ofTarget := param.ReversalEx
	if isNegative {
		ofTarget = param.ReversalIn
	}
	switch {
	case b.winner(p, param.Reversal.Name) != nil:
		return b.number(p, param.Reversal)
	case b.winner(target, ofTarget.Name) == nil:
		b.failIn(p, param.Errorf("a conductance needs its reversal potential: give reversal, in mV"))
	}
	return b.number(target, ofTarget)
}

// tauSyn returns the time constant of a projection, or of a population's external input if p is the
// target itself. The target's tau-syn-ex and tau-syn-in win over a tau-syn that is a mere default.
func (b *builder) tauSyn(p, target *part, isInhibitory bool) float64 {
	bySign := param.TauSynEx
	if isInhibitory {
		bySign = param.TauSynIn
	}
	own, ofTarget := b.winner(p, param.TauSyn.Name), b.winner(target, bySign.Name)
	if ofTarget == nil || own != nil && (own.Rank > ofTarget.Rank || own.Rank == ofTarget.Rank && own.Rank >= rankBlock) {
		return b.number(p, param.TauSyn)
	}
	return b.number(target, bySign)
}
