package grid

import (
	"math"
	"slices"

	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/solver/model"
)

// The ways to give the number of a projection's synapses, and their weight.
var (
	countFields  = []string{param.K.Name, param.P.Name}
	weightFields = []string{param.KJ.Name, param.J.Name, param.PSP.Name, param.Conductance.Name}
)

// connectionFields say whether there is a connection, so an empty cell in their matrix stands for 0.
var connectionFields = slices.Concat(countFields, weightFields)

// alikeKey is equal for projections that can differ only by their source, and by what matrices and columns give them.
type alikeKey struct {
	fields *fieldSet
	target *part
}

// alike is the first such projection of a point. The others begin as copies of it, which is many times faster than building each.
type alike struct {
	model.Projection
	delaysVary, weightVaries bool
	isChecked                bool // for omissions
}

// projection builds a projection between two finished populations. It returns false where a matrix
// says that there is none, and where another simulator's neurons are given no connections.
func (b *builder) projection(p *part, populations []model.Population) (projection model.Projection, exists bool) {
	from, to := &populations[p.from.position], &populations[p.to.position]
	if !b.IsNetwork() {
		if _, isNamed := b.modelOf(p); isNamed && !b.has(p, connectionFields...) {
			return projection, false
		}
	}
	if !b.setCount(p, &projection, from.N) {
		return projection, false
	}
	k, probability, rule := projection.K, projection.P, projection.Rule
	inDegree, _ := projection.InDegree(from.N, to.N)
	first := b.alike[alikeKey{p.fields, p.to}]
	if first == nil {
		first = b.firstOfKind(p, to.Neuron, inDegree)
		projection = first.Projection
	} else {
		projection = first.Projection
		if first.delaysVary {
			b.setDelays(p, &projection)
		}
		if first.weightVaries {
			b.setWeight(p, &projection, to.Neuron, inDegree)
		}
	}
	projection.From, projection.To, projection.K, projection.P, projection.Rule = from.Name, to.Name, k, probability, rule
	if inDegree > 0 && (projection.J != 0 || projection.Conductance != 0) && !first.isChecked {
		b.checkSynapseOmissions(p)
		first.isChecked = true
	}
	return projection, true
}

// firstOfKind builds all but the ends and the count of a projection, and notes what those that are alike must build again.
func (b *builder) firstOfKind(p *part, target model.Neuron, inDegree float64) *alike {
	first := &alike{}
	varies := func(build func()) bool {
		before := b.localReads
		build()
		return b.localReads > before
	}
	if !varies(func() { b.fill(p, &first.Projection) }) && b.adjust == nil {
		b.alike[alikeKey{p.fields, p.to}] = first
	}
	first.delaysVary = varies(func() { b.setDelays(p, &first.Projection) })
	first.weightVaries = varies(func() { b.setWeight(p, &first.Projection, target, inDegree) })
	return first
}

// setCount sets K or P, and Rule. It returns false if a count of 0 stands for no projection at all.
func (b *builder) setCount(p *part, projection *model.Projection, sources int) bool {
	count := b.oneOf(p, "give the inputs per neuron or their probability", param.K, param.P)
	var v value
	if count == nil || count.field == param.K.Name {
		v = b.take(p, param.K.Name, defaultK)
		projection.K = withoutDust(v.number)
	} else {
		v = b.take(p, param.P.Name, defaultOf(param.P))
		projection.P = v.number
	}
	if v.number == 0 && (v.isLocal || p.isBetween) {
		return false
	}
	if (count == nil || count.field == param.K.Name) && !b.hasRuleForK(p, count) {
		return true
	}
	rule := model.Rule(b.take(p, param.Rule.Name, defaultOf(param.Rule)).text)
	if rule != model.FixedInDegree {
		projection.Rule = rule
	} else if projection.P > 0 {
		// This is the same network as one that is given by k, so it gets the same key.
		projection.K, projection.P = math.Round(projection.P*float64(sources)), 0
		if projection.K == 0 {
			b.ambiguousIn(p, "p is so small that %s gets no input from %s under the rule indegree: give rule = bernoulli, or p = 0", p.to.name, p.from.name)
			return !v.isLocal
		}
	}
	return true
}

var defaultK = defaultOf(param.K)

// withoutDust keeps an in-degree whole that a script has computed as 0.1 * 3000.
func withoutDust(k float64) float64 {
	if whole := math.Round(k); math.Abs(k-whole) < 1e-12*whole {
		return whole
	}
	return k
}

// hasRuleForK reports whether a rule applies to a projection's k. Otherwise k is a fixed in-degree: a model's own
// rule is for a probability, and so is one that stands below k's rank where there is a probability that it may be meant for.
func (b *builder) hasRuleForK(p *part, k *assignment) bool {
	switch rule := b.winner(p, param.Rule.Name); {
	case rule == nil || rule.Rank == rankModel:
		return false
	case k == nil || k.Rank <= rule.Rank:
		return true
	case rule.Rank >= rankBlock:
		return !b.has(p, param.P.Name)
	}
	return !b.hasProbability
}

// computesK reports whether the assignment gives k by an expression.
func (a *assignment) computesK() bool {
	return a.field == param.K.Name && slices.ContainsFunc(a.values, func(v value) bool { return v.formula != nil || v.matrix != nil && v.matrix.hasFormula })
}

// setWeight sets J, or Conductance and Reversal, and the synapse's time constant.
func (b *builder) setWeight(p *part, projection *model.Projection, neuron model.Neuron, inDegree float64) {
	target, spec := p.to, param.KJ
	projection.J, projection.Conductance, projection.Reversal, projection.Magnesium = 0, 0, 0, 0
	if given := b.oneOf(p, "each of them gives the weight, and kj is k times j", param.KJ, param.J, param.PSP, param.Conductance); given != nil {
		spec = given.spec
	} else if (b.IsNetwork() || b.isForeign(p)) && inDegree > 0 {
		b.ambiguousIn(p, "no weight is given: give j, kj, psp or conductance, or k = 0 for no synapses; the paper has kj = %s", param.KJ.Default)
	}
	fallback := defaultOf(spec)
	if spec.Name == param.KJ.Name {
		b.localReads++ // the jump depends on the in-degree
		if inDegree == 0 {
			fallback = numberValue(0)
		}
	}
	v := b.take(p, spec.Name, fallback)
	b.checkWeightUnit(p, target, spec.Name, v)

	isConductance := spec.Name == param.Conductance.Name || v.unit == nanosiemens
	isInhibitory := b.isInhibitory(p, param.ReceptorType, param.Reversal, v, isConductance, neuron)
	if isConductance {
		projection.Reversal, projection.Magnesium = b.reversal(p, target, param.Reversal, isInhibitory), b.magnesium(p, target, param.Magnesium)
	}
	projection.TauSyn = b.tauSyn(p, target, isInhibitory)
	projection.TauRise = b.tauRise(p, param.TauRise, projection.TauSyn)
	area := areaOverPeak(projection.TauSyn, projection.TauRise)
	if projection.Saturation > 0 { // the value is that of the open gate
		area = projection.TauSyn
	}
	weight := b.inModelUnits(target, spec, v, area)
	switch {
	case isConductance:
		projection.Conductance = math.Abs(weight) // NEST marks an inhibitory conductance by a minus sign
	case spec.Name == param.PSP.Name:
		projection.J = jumpOfPSP(weight, neuron, projection.TauSyn, projection.TauRise)
	case spec.Name == param.J.Name:
		projection.J = weight
	case inDegree > 0:
		projection.J = weight / inDegree
	case weight != 0:
		b.failIn(p, param.Errorf("kj = %s is out of range: with k = 0 synapses it must be 0", param.KJ.Quantity(weight)))
	}
	if a := b.winner(p, param.Reversal.Name, param.Magnesium.Name); !isConductance && a != nil && a.Rank == rankBlock && !b.has(p, param.Conductance.Name) {
		b.fail(a.Errorf("%s belongs to a conductance, but %s is a current: give conductance in its place, or a weight in nS", a.field, spec.Name))
	}
}
