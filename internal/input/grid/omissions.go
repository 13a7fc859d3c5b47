package grid

import (
	"cmp"
	"regexp"
	"strings"

	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/solver/model"
)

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
	// V_th is no sign of NEST, since papers write it too.
	for a := range b.candidates(p, param.Threshold.Name, param.VT.Name) {
		if foreignSpellings[a.Written] == pynn {
			return pynn
		}
	}
	return s
}

func (b *builder) isForeign(p *part) bool { return b.simulatorOf(populationOf(p)) != nil }

// checkOmissions refuses a neuron in another simulator's keys that leaves one out, unless its name supplies it.
// It would get the paper's value, where its author counts on that simulator's.
func (b *builder) checkOmissions(p *part, n model.Neuron) {
	s := b.simulatorOf(p)
	if _, isNamed := b.modelOf(p); isNamed || s == nil || n.Kind != model.LIF && n.Kind != model.EIF {
		return
	}
	var missing, names []string
	need := func(spec param.Spec, others ...string) {
		if !b.has(p, append(others, spec.Name)...) {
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
	// Adaptation under their keys, not ours, must be complete. Without any, the neuron is the plain exponential one.
	if a := b.winner(p, param.AdaptA.Name, param.AdaptB.Name, param.AdaptTau.Name); n.Kind == model.EIF && a != nil && a.Written != "" && a.Written != a.field {
		need(param.AdaptA)
		need(param.AdaptB)
	}
	for _, name := range neuronSpec.Choices {
		if m := namedModels[name]; m.simulator == s && m.kind == n.Kind {
			names = append(names, name)
		}
	}
	if len(missing) > 0 {
		b.ambiguousIn(p, "the neuron has %s's keys but leaves out %s, for which %[1]s has other defaults than mesosweep: give them, or name the model as the neuron (%[3]s)",
			s.name, strings.Join(missing, ", "), strings.Join(names, ", "))
	}
}

// checkSynapseOmissions is checkOmissions for a projection that has an effect.
func (b *builder) checkSynapseOmissions(p *part) {
	switch count := b.winner(p, param.K.Name, param.P.Name); {
	case !b.isForeign(p):
	case count == nil:
		b.ambiguousIn(p, "the number of inputs is not given: give k (indegree), or a probability p, which is 1 for all to all")
	case count.field == param.P.Name && !b.has(p, param.Rule.Name):
		b.ambiguousIn(p, "p has no rule: give rule = bernoulli as in NEST and PyNN, or rule = indegree, or name the neuron's model")
	case !b.has(p, param.DelayMin.Name, param.DelayTau.Name, param.DelayMean.Name, param.DelayMax.Name):
		b.ambiguousIn(p, "no delay is given, and NEST, PyNN and mesosweep each have another default: give delay, or name the neuron's model")
	}
}

// inhibitoryName matches the usual names of an inhibitory population.
var inhibitoryName = regexp.MustCompile(`(?i)^i$|inh`)

// checkSigns refuses conductances that are all positive, onto a neuron that has an inhibitory reversal.
// NEST reads them as excitatory, but in PyNN an inhibitory one is positive too, and a receptor_type is easily left out.
func (b *builder) checkSigns(target *part, incoming []*part) {
	m, isNamed := b.modelOf(target)
	if isNamed && m.signedConductances || !b.has(target, param.ReversalIn.Name) {
		return
	}
	var suspect *part
	for _, p := range incoming {
		weight := b.winner(p, param.J.Name, param.Conductance.Name)
		if weight == nil {
			continue
		}
		v := b.resolve(p, weight, false)
		if v.number < 0 || b.has(p, param.ReceptorType.Name, param.Reversal.Name) {
			return // the user does mark the kinds of synapse
		}
		isConductance := v.unit == nanosiemens || weight.field == param.Conductance.Name
		mayInhibit := inhibitoryName.MatchString(p.from.listedAs) || !isNamed && p.from.listedAs != incoming[0].from.listedAs
		if v.number != 0 && isConductance && mayInhibit {
			suspect = p
		}
	}
	if suspect != nil {
		b.ambiguousIn(suspect, "every conductance onto %s is positive and so excitatory, which leaves its inhibitory reversal unused: give receptor_type = inhibitory or excitatory", target.name)
	}
}
