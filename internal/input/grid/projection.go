package grid

import (
	"math"
	"slices"

	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/internal/portable"
	"github.com/mesosweep/mesosweep/solver/model"
)

// minNormalDelay, in ms, cuts off normally distributed delays unless the user gives delay-min. It is
// the value of the published cortical microcircuit.
const minNormalDelay = 0.05

// The ways to give the number of a projection's synapses, and their weight.
var (
	countFields  = []string{param.K.Name, param.P.Name}
	weightFields = []string{param.KJ.Name, param.J.Name, param.PSP.Name, param.Conductance.Name}
)

// connectionFields say whether there is a connection, so an empty cell in their matrix stands for 0.
var connectionFields = slices.Concat(countFields, weightFields)

// projection builds a projection between two finished populations. It returns false where a matrix
// says that there is none, and where another simulator's neurons are given no connections.
func (b *builder) projection(p *part, from, to model.Population) (model.Projection, bool) {
	projection := model.Projection{From: p.from, To: p.to}
	if _, isNamed := b.modelOf(p); isNamed && !b.IsNetwork() && !b.has(p, connectionFields...) {
		return projection, false
	}
	count := b.setCount(p, &projection, from.N)
	if count != nil && b.chosen[count.id].matrix != nil && projection.K == 0 && projection.P == 0 {
		return projection, false
	}
	b.fill(p, &projection)
	b.setDelays(p, &projection)
	inDegree, _ := projection.InDegree(from.N, to.N)
	b.setWeight(p, &projection, to.Neuron, inDegree)
	if inDegree > 0 && (projection.J != 0 || projection.Conductance != 0) {
		b.checkSynapseOmissions(p)
	}
	return projection, true
}

// setCount sets K, or P and Rule. It returns the assignment that decided, if any.
func (b *builder) setCount(p *part, projection *model.Projection, sources int) *assignment {
	count := b.oneOf(p, "give the inputs per neuron or their probability", param.K, param.P)
	if count == nil || count.field == param.K.Name {
		projection.K = int(b.number(p, param.K))
		// k implies a fixed in-degree, unless the user gives a rule at k's own rank or above.
		rule := b.winner(p, param.Rule.Name)
		if rule == nil || rule.Rank == rankModel || count != nil && count.Rank > rule.Rank {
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
			b.ambiguousIn(p, "p is so small that %s gets no input from %s under the rule indegree: give rule = bernoulli, or p = 0", p.to, p.from)
		}
	}
	return count
}

// setDelays chooses among three forms: normal (delay-mean and delay-sd), fixed (delay), and a minimum with
// an exponential tail (delay-min and delay-tau). Normal delays win, unless a fixed one has a higher rank.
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

	isNormal, tail := projection.DelayMean != 0, b.winner(p, param.DelayTau.Name)
	switch {
	case isNormal && isFixed: // the fixed delay has lost, and must not become their cut-off
		b.override(p, normal, param.DelayMin.Name, param.DelayTau.Name)
		projection.DelayMin = b.derived(param.DelayMin, minNormalDelay)
	case isNormal:
		projection.DelayMin, projection.DelayTau = b.numberOr(p, param.DelayMin, minNormalDelay), b.numberOr(p, param.DelayTau, 0)
	case isFixed && (tail == nil || tail.Rank < shortest.Rank):
		// A path gave "delay". In a file, that key brings its own delay-tau of 0.
		b.override(p, shortest, param.DelayTau.Name)
		projection.DelayMin, projection.DelayTau = b.number(p, param.DelayMin), b.derived(param.DelayTau, 0)
		b.differs[shortest.id] = b.differs[shortest.id] || tail == nil || b.chosen[tail.id].text != "0"
	default:
		projection.DelayMin, projection.DelayTau = b.number(p, param.DelayMin), b.number(p, param.DelayTau)
	}
}

// setWeight sets J, or Conductance and Reversal, and the synapse's time constant.
func (b *builder) setWeight(p *part, projection *model.Projection, neuron model.Neuron, inDegree float64) {
	target, spec := b.byName[p.to], param.KJ
	if given := b.oneOf(p, "each of them gives the weight, and kj is k times j", param.KJ, param.J, param.PSP, param.Conductance); given != nil {
		spec = given.spec
	} else if (b.IsNetwork() || b.isForeign(p)) && inDegree > 0 {
		b.ambiguousIn(p, "no weight is given: give j, kj, psp or conductance, or k = 0 for no synapses; the paper has kj = %s", param.KJ.Default)
	}
	fallback := defaultOf(spec)
	if inDegree == 0 && spec.Name == param.KJ.Name {
		fallback = numberValue(0)
	}
	v := b.take(p, spec.Name, fallback)
	b.checkWeightUnit(p, target, spec.Name, v)

	isConductance := spec.Name == param.Conductance.Name || v.unit == nanosiemens
	isInhibitory, isStated := b.receptor(p, v, isConductance)
	if isConductance {
		projection.Reversal = b.reversal(p, target, isInhibitory)
		if !isStated && b.has(p, param.Reversal.Name) {
			isInhibitory = projection.Reversal < firingOnset(neuron)
		}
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
	if a := b.winner(p, param.Reversal.Name); !isConductance && a != nil && a.Rank == rankBlock && !b.has(p, param.Conductance.Name) {
		b.fail(a.Errorf("reversal belongs to a conductance, but %s is a current: give conductance in its place, or a weight in nS", spec.Name))
	}
}

// receptor reports whether a synapse is inhibitory, and whether its receptor-type or a minus sign says which it is.
func (b *builder) receptor(p *part, weight value, isConductance bool) (isInhibitory, isStated bool) {
	receptor := b.take(p, param.ReceptorType.Name, value{}).text
	isInhibitory, isNegative := receptor == "inhibitory", weight.number < 0
	switch m, isNamed := b.modelOf(p); {
	case isConductance && isNegative && isNamed && !m.signedConductances:
		b.failIn(p, param.Errorf("a conductance is not negative in %s: give its size, and receptor_type = inhibitory", m.name))
	case isNegative && receptor != "" && !isInhibitory:
		b.failIn(p, param.Errorf("the weight %s is negative, but its receptor-type is %s: change one of them", weight.text, receptor))
	case isInhibitory && !isConductance && weight.number > 0:
		b.failIn(p, param.Errorf("the weight %s is positive, but an inhibitory current is negative: change its sign, or its receptor-type", weight.text))
	}
	return isInhibitory || isNegative, receptor != "" || isNegative
}

// firingOnset returns the potential beyond which a neuron fires. A non-linear one's threshold is only a cut-off.
func firingOnset(n model.Neuron) float64 {
	switch n.Kind {
	case model.EIF:
		return n.VT
	case model.QIF:
		return n.Rest + n.Delta
	}
	return n.Threshold
}

// reversal returns the projection's own reversal potential, or else the target's for that kind of synapse.
func (b *builder) reversal(p, target *part, isInhibitory bool) float64 {
	ofTarget := param.ReversalEx
	if isInhibitory {
		ofTarget = param.ReversalIn
	}
	switch {
	case b.has(p, param.Reversal.Name):
		return b.number(p, param.Reversal)
	case !b.has(target, ofTarget.Name):
		b.failIn(p, param.Errorf("a conductance needs its reversal potential: give reversal, in mV"))
	}
	return b.number(target, ofTarget)
}

// tauSyn returns the time constant of a projection, or of a population's Poisson spikes if p is the
// target itself. The target's tau-syn-ex and tau-syn-in win over a tau-syn that is a mere default.
func (b *builder) tauSyn(p, target *part, isInhibitory bool) float64 {
	bySign := param.TauSynEx
	if isInhibitory {
		bySign = param.TauSynIn
	}
	own, ofTarget := b.winner(p, param.TauSyn.Name), b.winner(target, bySign.Name)
	if m, isNamed := b.modelOf(target); isNamed && m.hasDeltaSynapses() && ofTarget != nil {
		b.failIn(target, param.Errorf("%s has delta pulses, and no %s: remove that, or choose a model with exponential synapses", b.neuronOf(target), bySign.Name))
	}
	switch {
	case ofTarget == nil, own != nil && own.Rank > ofTarget.Rank:
		return b.number(p, param.TauSyn)
	case own != nil && own.Rank == ofTarget.Rank && own.Rank >= rankBlock: // it is given for this very part
		return b.number(p, param.TauSyn)
	}
	return b.number(target, bySign)
}
