package grid

import (
	"cmp"
	"iter"
	"maps"
	"slices"
	"strings"

	"github.com/mesosweep/mesosweep/internal/input/textfile"
	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/solver/model"
)

// simulator holds what all models of another simulator share.
type simulator struct {
	name string
	// defaults and units are written KEY=VALUE. A unit is that of a bare number under the key, as it is spelt.
	defaults, units string
	// signedConductances says that a minus sign makes a conductance inhibitory. Otherwise only its receptor does.
	signedConductances bool
}

// Both connect each pair independently with the probability p, and their neurons have no input of their own.
// PyNN's delay is its time step, unless a script sets another.
var (
	nest = &simulator{name: "NEST", defaults: "I_e=0 delay=1 rule=bernoulli", units: "c-m=pF b=pA", signedConductances: true}
	pynn = &simulator{name: "PyNN", defaults: "i_offset=0 delay=0.1 rule=bernoulli", units: "cm=nF b=nA"}
)

// namedModel is a neuron model of another simulator.
type namedModel struct {
	*simulator
	kind       model.Kind
	weightUnit string // of a bare weight; it also tells the kind of synapse
	defaults   string // in the simulator's own keys and units
	isAlpha    bool   // a synapse rises with the time constant with which it decays
}

const (
	iafDefaults  = "C_m=250 tau_m=10 t_ref=2 E_L=-70 V_th=-55 V_reset=-70"
	aeifDefaults = "C_m=281 g_L=30 t_ref=0 E_L=-70.6 V_th=-50.4 V_reset=-60 V_peak=0 Delta_T=2 a=4 b=80.5 tau_w=144 tau_syn_ex=0.2 tau_syn_in=2"
	condDefaults = "C_m=250 g_L=16.6667 t_ref=2 E_L=-70 V_th=-55 V_reset=-60 tau_syn_ex=0.2 tau_syn_in=2 E_ex=0 E_in=-85"
	ifDefaults   = "cm=1 tau_m=20 tau_refrac=0.1 v_rest=-65 v_thresh=-50 v_reset=-65"
)

// namedModels has the defaults of NEST 3 and of PyNN's standard cells.
var namedModels = map[string]namedModel{
	"iaf_psc_delta":   {nest, model.LIF, "mV", iafDefaults, false},
	"iaf_psc_exp":     {nest, model.LIF, "pA", iafDefaults + " tau_syn_ex=2 tau_syn_in=2", false},
	"iaf_psc_alpha":   {nest, model.LIF, "pA", iafDefaults + " tau_syn_ex=2 tau_syn_in=2", true},
	"iaf_cond_exp":    {nest, model.LIF, "nS", condDefaults, false},
	"iaf_cond_alpha":  {nest, model.LIF, "nS", condDefaults, true},
	"aeif_psc_exp":    {nest, model.EIF, "pA", aeifDefaults, false},
	"aeif_cond_exp":   {nest, model.EIF, "nS", aeifDefaults + " E_ex=0 E_in=-85", false},
	"aeif_cond_alpha": {nest, model.EIF, "nS", aeifDefaults + " E_ex=0 E_in=-85", true},
	"IF_curr_exp":     {pynn, model.LIF, "nA", ifDefaults + " tau_syn_E=5 tau_syn_I=5", false},
	"IF_curr_alpha":   {pynn, model.LIF, "nA", ifDefaults + " tau_syn_E=0.5 tau_syn_I=0.5", true},
	"IF_cond_exp":     {pynn, model.LIF, "uS", ifDefaults + " tau_syn_E=5 tau_syn_I=5 e_rev_E=0 e_rev_I=-70", false},
	"EIF_cond_exp_isfa_ista": {pynn, model.EIF, "uS", "cm=0.281 tau_m=9.3667 tau_refrac=0.1 v_rest=-70.6 v_thresh=-50.4 v_reset=-70.6 v_spike=-40 " +
		"delta_T=2 a=4 b=0.0805 tau_w=144 tau_syn_E=5 tau_syn_I=5 e_rev_E=0 e_rev_I=-80", false},
}

// neuronSpec is declared here because its choices come from package model, which imports param.
var neuronSpec = param.Declare(param.Population, param.Spec{
	Name: "neuron", Default: string(model.LIF), Choices: neuronChoices(), Field: "Neuron.Kind", ByRule: true,
	Help:     "integrate-and-fire model; one of NEST's or PyNN's brings that simulator's defaults and units",
	Synonyms: []string{"model", "neuron-model", "neuron-kind", "neuron-type"},
})

// neuronChoices lists the default first.
func neuronChoices() []string {
	names := []string{string(model.LIF)}
	for _, kind := range model.Kinds() {
		names = append(names, string(kind))
	}
	return distinct(append(names, slices.Sorted(maps.Keys(namedModels))...))
}

// kindOf returns the kind of neuron behind one of neuronChoices.
func kindOf(name string) model.Kind {
	if m, isNamed := namedModels[name]; isNamed {
		return m.kind
	}
	return model.Kind(name)
}

func (m namedModel) hasDeltaSynapses() bool { return m.weightUnit == param.J.Unit }

// unitOf returns the unit that the model gives a bare number under an assignment's key, or "".
func (m namedModel) unitOf(a *assignment) string {
	if m.simulator == nil {
		return ""
	}
	if a.spec.Name == param.PoissonWeight.Name || a.field == param.J.Name && a.Written == weightKey {
		return m.weightUnit
	}
	return maps.Collect(pairs(m.units))[a.Written]
}

// pairs yields the keys and values of "a=1 b=2".
func pairs(text string) iter.Seq2[string, string] {
	return func(yield func(key, value string) bool) {
		for pair := range strings.FieldsSeq(text) {
			if key, value, _ := strings.Cut(pair, "="); !yield(key, value) {
				return
			}
		}
	}
}

// addDefaults gives a named model a part that holds its defaults, below every other rank.
func (g *Grid) addDefaults(name string) error {
	m, isNamed := namedModels[name]
	if !isNamed || g.defaults[name] != nil {
		return nil
	}
	g.defaults[name] = newPart(name, "")
	for key, text := range pairs(m.defaults + " " + m.simulator.defaults + " sigma-ext=0 delay-tau=0") {
		field, unit, _ := g.vocabulary.field(key)
		a := g.assign(Entry{Key: field, Written: textfile.Key(key), Texts: []string{text}, Unit: unit, Rank: rankModel, Origin: name}, field, field, g.defaults[name])
		if err := g.attach(a, []string{name}); err != nil {
			return err
		}
	}
	return nil
}

// neuronsOf lists the neurons that the parts' populations have at any point. A projection goes by its target.
func (g *Grid) neuronsOf(parts []*part) (names []string) {
	if slices.Contains(parts, g.top) {
		parts = g.populations
	}
	for position, isMarked := range g.marked(parts) {
		if !isMarked {
			continue
		}
		given := slices.Concat(g.top.given(neuronSpec.Name), g.populations[position].given(neuronSpec.Name))
		slices.SortStableFunc(given, func(a, b *assignment) int { return cmp.Compare(a.Rank, b.Rank) })
		possible := []string{neuronSpec.Default}
		for _, a := range given {
			if !slices.Contains(a.choices, "") { // an empty cell leaves the choice to the lower ranks
				possible = nil
			}
			possible = append(possible, a.choices...)
		}
		names = distinct(append(names, possible...))
	}
	return slices.DeleteFunc(names, func(name string) bool { return name == "" })
}

func populationOf(p *part) *part { return cmp.Or(p.to, p) }

// translate decides what an assignment means for the neurons that it applies to: the field behind V_th, and
// the unit of a bare number.
func (a *assignment) translate(neurons []string) error {
	var fields, units []string
	for _, name := range neurons {
		field := param.Threshold.Name
		if kindOf(name).Uses(param.VT.Name) {
			field = param.VT.Name
		}
		fields, units = append(fields, field), append(units, namedModels[name].unitOf(a))
	}
	if units = distinct(units); a.Unit == "" {
		a.impliedUnits = units
	}
	if a.field != vthKey || len(fields) == 0 {
		return nil
	}
	if len(distinct(fields)) > 1 {
		return a.Errorf("%s is vt for an exponential neuron and the threshold for any other, and here it serves both: give it inside each population, or write vt and threshold", a.Written)
	}
	a.path, a.field = strings.TrimSuffix(a.path, vthKey)+fields[0], fields[0]
	a.spec, _ = specOf(a.field)
	return nil
}

// neuronOf returns the name of the neuron that a population, or a projection's target, has at this point.
func (b *builder) neuronOf(p *part) string {
	if a := b.winner(populationOf(p), neuronSpec.Name); a != nil {
		return b.chosen[a.id].text
	}
	return neuronSpec.Default
}

// modelOf returns that neuron, if it is another simulator's.
func (b *builder) modelOf(p *part) (m namedModel, isNamed bool) {
	if len(b.defaults) > 0 {
		m, isNamed = namedModels[b.neuronOf(p)]
	}
	return m, isNamed
}
