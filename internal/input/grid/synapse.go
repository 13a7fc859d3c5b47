package grid

import (
	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/solver/model"
)

// This file holds what the synapses of projections and of Poisson inputs have in common.

// isInhibitory goes by a synapse's receptor-type or a minus sign. Without either, a conductance goes by its own reversal.
func (b *builder) isInhibitory(p *part, receptorType, reversal param.Spec, weight value, isConductance bool, target model.Neuron) bool {
	receptor := b.take(p, receptorType.Name, value{}).text
	isInhibitory, isNegative := receptor == "inhibitory", weight.number < 0
	switch m, isNamed := b.modelOf(p); {
	case isConductance && isNegative && isNamed && !m.signedConductances:
		b.failIn(p, param.Errorf("a conductance is not negative in %s: give its size, and receptor_type = inhibitory", m.name))
	case isNegative && receptor != "" && !isInhibitory:
		b.failIn(p, param.Errorf("the weight %s is negative, but its receptor-type is %s: change one of them", weight.text, receptor))
	case isInhibitory && !isConductance && weight.number > 0:
		b.failIn(p, param.Errorf("the weight %s is positive, but an inhibitory current is negative: change its sign, or its receptor-type", weight.text))
	}
	if isConductance && receptor == "" && !isNegative && b.has(p, reversal.Name) {
		return b.number(p, reversal) < firingOnset(target)
	}
	return isInhibitory || isNegative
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
func (b *builder) reversal(p, target *part, own param.Spec, isInhibitory bool) float64 {
	ofTarget := param.ReversalEx
	if isInhibitory {
		ofTarget = param.ReversalIn
	}
	switch {
	case b.has(p, own.Name):
		return b.number(p, own)
	case !b.has(target, ofTarget.Name):
		b.failIn(p, param.Errorf("a conductance needs its reversal potential: give %s, in mV", own.Name))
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

// tauRise returns a synapse's rise time, which onto an alpha model defaults to its decay time.
func (b *builder) tauRise(p *part, spec param.Spec, tauSyn float64) float64 {
	if m, _ := b.modelOf(p); m.isAlpha && !b.has(p, spec.Name) {
		return tauSyn
	}
	return b.number(p, spec)
}

func (b *builder) magnesium(p, target *part, spec param.Spec) float64 {
	magnesium := b.number(p, spec)
	if magnesium > 0 && !b.has(target, param.Rest.Name) {
		b.ambiguousIn(p, "the magnesium block depends on the absolute potential, but the resting potential of %s is not given: give rest, and the other potentials as absolute ones", target.name)
	}
	return magnesium
}
