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
		projection.K = b.number(p, param.K)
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
		projection.K, projection.P = math.Round(projection.P*float64(sources)), 0
		if projection.K == 0 {
			b.ambiguousIn(p, "p is so small that %s gets no input from %s under the rule indegree: give rule = bernoulli, or p = 0", p.to, p.from)
		}
	}
	return count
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
