package grid_test

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"testing"

	"github.com/mesosweep/mesosweep/internal/config"
	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/solver/model"
	"github.com/mesosweep/mesosweep/solver/theory"
)

func TestEveryKeyReachesItsField(t *testing.T) {
	inFolder(t)
	got := networkOf(t, `
tau-syn: 2
populations:
  - {name: E, n: 100, rest: -70, mu-ext: 9, sigma-ext: 1, mu-sd: 3, adapt-a: 0.4, adapt-b: 4, adapt-tau: 200, neuron: eif}
projections:
  - {name: a, p: 0.1, rule: bernoulli, conductance: 0.01, reversal: -80, tau-syn: 5, j-cv: 0.2, delay-mean: 1.5, delay-sd: 0.75}
  - {name: b, p: 0.204, kj: 2}
`)
	want := model.Network{
		Populations: []model.Population{{
			Name: "E", N: 100, Input: model.Input{Mu: 9, Sigma: 1, MuSD: 3, TauSyn: 2},
			Neuron: model.Neuron{Kind: model.EIF, Tau: 20, Rest: -70, Threshold: -50, Reset: -70, VT: -55, Delta: 1.5, AdaptA: 0.4, AdaptB: 4, AdaptTau: 200},
		}},
		Projections: []model.Projection{
			{From: "E", To: "E", P: 0.1, Rule: model.Bernoulli, Conductance: 0.01, Reversal: -80, TauSyn: 5, JCV: 0.2, DelayMin: 0.05, DelayMean: 1.5, DelaySD: 0.75},
			{From: "E", To: "E", K: 20, J: 0.1, TauSyn: 2, DelayMin: 2, DelayTau: 1},
		},
	}
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got  %+v\nwant %+v", got, want)
	}
}

func TestTwoWaysToWriteOneModelAgree(t *testing.T) {
	inFolder(t, "w.csv", "to \\ from;I;E\r\nE;-0,4;0,1\r\nI;;w\r\n", "k.csv", ",E,I,Remarks\nE,80,20,checked\nI,80,0,\n")
	const pair = "populations: [E, I]\n"
	for _, texts := range [][2]string{
		{"{capacitance: 250, tau: 10, tau-syn: 0.5, j: 87.81pA, poisson-rate: 8kHz, poisson-weight: 0.08781nA}",
			"{tau: 10, tau-syn: 0.5, j: 0.17562, poisson-rate: 8000, poisson-weight: 0.17562}"},
		{"{capacitance: 0.2nF, leak: 10, mu-ext: 200pA, conductance: 6nS, reversal: 60, tau-syn: 5}",
			"{mu-ext: 20, sigma-ext: 0, conductance: 0.15, reversal: 60, tau-syn: 5}"},
		{"{neuron: eif, C_m: 200, g_L: 10, E_L: -70, V_th: -50, V_peak: 0, V_reset: -58, Delta_T: 2, a: 2, b: 60, tau_w: 300, I_e: 500, kj: 0}",
			"{neuron: eif, rest: -70, vt: -50, threshold: 0, reset: -58, delta: 2, adapt-a: 0.2, adapt-b: 6, adapt-tau: 300, mu-ext: 50, sigma-ext: 0, kj: 0}"},
		{"capacitance: 200\nmu-ext: 0\nrest: -60\nE_ex: 0\nE_in: -80\ntau_syn_ex: 5\ntau_syn_in: 10\nrule: pairwise_bernoulli\np: 0.02\n" + pair +
			"projections: [{from: E, to: I, weight: 6nS}, {from: I, to: E, weight: -0.067uS}]",
			"mu-ext: 0\nsigma-ext: 0\nrest: -60\nrule: bernoulli\np: 0.02\n" + pair +
				"projections: [{from: E, to: I, conductance: 0.15, reversal: 0, tau-syn: 5}, {from: I, to: E, conductance: 3.35, reversal: -80, tau-syn: 10}]"},
		{"variables: {g: 5, w: 0.1, w_i: -g * w, t: 0.02s}\nj: w_i\ntau: t / 2\npoisson-rate: 2 * 20*mV / (w*mV * t)\nn: 100 / g^2 + sqrt(max(g, 16))\nrefractory: 2*ms",
			"{j: -0.5, tau: 10, poisson-rate: 20000, n: 8, refractory: 2}"},
		{"variables: {w: 50pA}\ncapacitance: 250\nmu: 10\ntau-syn: 1\nweight: -4 * w\nstimulus: {shape: step, amplitude: 100pA}",
			"{mu: 10, tau-syn: 1, j: -0.8, stimulus: {shape: step, amplitude: 8}}"},
		{"variables: {w: 0.2}\n" + pair + "projections: [{k: k.csv, j: w.csv}]",
			pair + "projections: [{from: E, to: E, k: 80, j: 0.1}, {from: E, to: I, k: 80, j: 0.2}, {from: I, to: E, k: 20, j: -0.4}]"},
		{"{variables: {m: 3, e: 2}, tau: 0.001m, kj: 1e1, n: m * e, refractory: 1/4, j-cv: 10%}", "{tau: 60, kj: 10, n: 6, refractory: 0.25, j-cv: 0.1}"},
		{"delay: 3\n" + pair + "projections: [{from: E, to: I, j: 1, delay: {mean: 2, std: 1}}]",
			pair + "projections: [{from: E, to: I, j: 1, delay-mean: 2, delay-sd: 1, delay-min: 0.05, delay-tau: 0}]"},
	} {
		if a, b := networkOf(t, texts[0]), networkOf(t, texts[1]); !reflect.DeepEqual(a, b) {
			t.Errorf("%s\ngives %+v\nwant  %+v", texts[0], a, b)
		}
	}
}

func TestPSPIsThePeakOfThePotential(t *testing.T) {
	for _, tauSyn := range []string{"0.5", "10", "40"} {
		p := campaign(t, "--psp 0.15 --tau 10 --tau-syn "+tauSyn).Points[0].Recipe.Network.Projections[0]
		const step = 1e-4
		v, current, peak := 0.0, p.J/p.TauSyn, 0.0
		for range int(50 / step) {
			v += (current - v/10) * step
			current -= current / p.TauSyn * step
			peak = max(peak, v)
		}
		if math.Abs(peak/0.15-1) > 1e-3 {
			t.Errorf("tau-syn = %s: j = %g gives a peak of %g mV", tauSyn, p.J, peak)
		}
	}
}

func TestVariablesAreSweptByName(t *testing.T) {
	inFolder(t, "p.csv", "G,w (pA)\n4,100\n", "c.yaml", `
variables: {g: 5, w: 50pA, idle: 1}
populations: [{name: I, capacitance: 250, mu: 20}]
projections: [{k: 100, j: -g * w, tau-syn: 1}]
`)
	c := campaign(t, "--config c.yaml --set g=4:6:1 --set w=100")
	if labels(c) != "g=4_w=100pA w=100pA g=6_w=100pA" || len(c.Axes) != 1 || c.Axes[0].Name != "g" ||
		c.Points[1].Value("g") != "5" || c.Points[2].Recipe.Network.Projections[0].J != -2.4 {
		t.Errorf("%s: %+v", labels(c), c)
	}
	if row := campaign(t, "--config c.yaml --points p.csv").Points[0]; !reflect.DeepEqual(row.Recipe, c.Points[0].Recipe) {
		t.Errorf("a points file gives %+v", row.Recipe)
	}
	if c := campaign(t, "--config c.yaml --set w=50,100"); c.Axes[0] != (sweep.Axis{Name: "w", Unit: "pA"}) || c.Points[1].Value("w") != "100" {
		t.Errorf("%+v", c)
	}
	s, err := loadScope(config.Model, "--config c.yaml --set g=3:7")
	if err != nil {
		t.Fatal(err)
	}
	f, err := s.Grid.Family(1, "")
	if err != nil {
		t.Fatal(err)
	}
	if n, err := f.NetworkAt(3.5); err != nil || n.Projections[0].J != -0.7 {
		t.Error(n, err)
	}
	refused(t, "--config c.yaml --set gain=2", "variables are g, idle, w")
	refused(t, "--config c.yaml --set idle=2", "idle applies to no point")
	refused(t, "--config c.yaml --set g=4 --set I:I.j=-1mV", "g applies to no point")
}

func TestTauSynHasTwoOwners(t *testing.T) {
	inFolder(t, "pair.yaml", pairFile)
	n := campaign(t, "--network pair.yaml --set *.tau-syn=1 --set I.tau-syn=2 --set I:E.tau-syn=3").Points[0].Recipe.Network
	got := []float64{n.Populations[0].Input.TauSyn, n.Populations[1].Input.TauSyn, n.Projections[1].TauSyn, n.Projections[2].TauSyn}
	if !reflect.DeepEqual(got, []float64{1, 2, 1, 3}) {
		t.Error(got)
	}
}

func TestModelsThatCannotBeReadAreRefused(t *testing.T) {
	inFolder(t, "p.csv", ",E\nE,0.1\n", "turned.csv", "from/to,E\nE,0.1\n", "bad.csv", ",E,I\nE,0.1,0\nI,2,0\n", "bare.csv", "0.1,0\n0,0.1\n")
	const pair = "populations: [E, I]\nprojections: "
	for text, words := range map[string][]string{
		"{capacitance: 250, mu: 1, weight: 87.8}":                              {"no unit", "87.8pA"},
		"{capacitance: 250, poisson: {rate: 900, weight: 87.8}}":               {"no unit"},
		"{j: 87.8pA, tau-syn: 1}":                                              {"capacitance"},
		"{j: 87.8pA, capacitance: 250, mu: 1}":                                 {"tau-syn"},
		"{j: [10, 20pA], capacitance: 250}":                                    {"ambiguous"},
		"{conductance: 0.1, tau-syn: 5}":                                       {"reversal"},
		"{conductance: 0.1, tau-syn: 5, reversal: 0}":                          {"mu-ext"},
		"{conductance: 0.1, j: 1}":                                             {"exclude"},
		"{k: 10, p: 0.1}":                                                      {"exclude"},
		"{k: 10, n: 5, rule: bernoulli}":                                       {"at most once"},
		"{delay: 1.5, delay-sd: 0.5}":                                          {"delay-mean"},
		"{adapt-b: 4}":                                                         {"adapt-tau"},
		"{neuron: aeif_psc_alpha}":                                             {"tau-rise"},
		"{neuron: IF_cond_alpha}":                                              {"tau-rise"},
		"{neuron: iaf_psc_delta, tau_syn_ex: 2, k: 1, weight: 1}":              {"delta pulses"},
		"{neuron: IF_cond_exp, k: 1, weight: -0.01}":                           {"receptor_type = inhibitory"},
		"{neuron: IF_curr_exp, k: 1, weight: 0.01, receptor_type: inhibitory}": {"inhibitory current is negative"},
		"{neuron: iaf_psc_exp, k: 1, weight: -1, receptor_type: excitatory}":   {"negative"},
		"{neuron: [iaf_psc_exp, iaf_psc_delta], k: 1, weight: 1}":              {"write the unit"},
		"{neuron: [lif, eif], V_th: 15}":                                       {"vt for an exponential"},
		"{V_th: 15, threshold: 20}":                                            {"given twice"},
		"{tau-syn: 1, poisson-tau-syn: 2, poisson-rate: 900, sigma-ext: 1}":    {"one time constant"},
		"{kj: 4 /* 2}":           {"may use"},
		"{kj: 2 * v}":            {"v is not a variable"},
		"# nothing":              {"holds no settings"},
		"{tau_minus: 20}":        {"another simulator", "plastic"},
		"{V_m: -70}":             {"another simulator", "start"},
		"{dt: 0.1}":              {"another simulator", "step"},
		"{tau_Ca: 10}":           {"unknown key", "--help"},
		"{variables: {eta: 2}}":  {"eta", "another name"},
		"{variables: {J: 2}}":    {"J", "the key j"},
		"{variables: {my-w: 2}}": {"cannot name"},
		"{variables: {x1: 2*x2, x2: x1}, kj: x1}":        {"depends on itself"},
		"{variables: {g: 2}, kj: g * gg}":                {"gg is not a variable"},
		"{variables: {g: 0}, kj: 1 / g}":                 {"finite"},
		"{variables: {g: 2ms}, kj: g}":                   {"wrong unit"},
		"{variables: {g: 2mV}, kj: g + 1}":               {"different units"},
		"{variables: {g: 2}, tau: -g}":                   {"out of range"},
		"{variables: {g: 2}, kj: g > 1}":                 {"may use"},
		"{kj: 5-10}":                                     {"not a number"},
		pair + "[{from: E, to: I, j: 1, reversal: 0}]":   {"conductance"},
		pair + "[{from: E, to: [E, I], j: 1, p: p.csv}]": {"no cell", "E to I"},
		pair + "[{j: 1, p: turned.csv}]":                 {"transpose"},
		pair + "[{j: 1, p: bad.csv}]":                    {"bad.csv, line 3", "p = 2"},
		pair + "[{j: 1, p: bare.csv}]":                   {"names the sources"},
	} {
		write(t, "c.yaml", text)
		refused(t, "--config c.yaml", words...)
	}
}

func TestAbsolutePotentialsNeedARest(t *testing.T) {
	const neuron = "V_th: -50\nV_reset: -70\ntau_m: 20\nt_ref: 2\nkj: 0\npoisson-rate: 10500\npoisson-weight: 0.1\n"
	inFolder(t, "absolute.yaml", neuron)
	refused(t, "--config absolute.yaml", "give rest")
	resolved, err := theory.Resolve(context.Background(), networkOf(t, "E_L: -70\n"+neuron), 0)
	if err != nil || math.Abs(resolved.FixedPoint[0].Rate-17.4186) > 1e-4 {
		t.Error(resolved.FixedPoint, err)
	}
	networkOf(t, "{threshold: -50, reset: -70, mu: -49}") // the mean input holds the rest
}

func TestDelayCanBeSetByItsPath(t *testing.T) {
	c := campaign(t, "--set delay=1,2")
	if p := c.Points[1].Recipe.Network.Projections[0]; labels(c) != "delay=1 delay=2" || c.Axes[0].Name != "delay" || p.DelayMin != 2 || p.DelayTau != 0 {
		t.Errorf("%s: %+v", labels(c), c)
	}
	n := campaign(t, "--config ../../../examples/microcircuit.yaml --set L6I:*.delay=1").Points[0].Recipe.Network
	if last := n.Projections[len(n.Projections)-1]; last.DelayMin != 1 || last.DelayMean != 0 || last.DelayTau != 0 || n.Projections[0].DelayMean != 1.5 {
		t.Errorf("%+v", n.Projections)
	}
}

// The model in mV is worked out here with the formulas of the manual.
func TestPhysicalUnitsGiveTheModelInMillivolts(t *testing.T) {
	inFolder(t)
	random := rand.New(rand.NewPCG(1, 2))
	for range 30 {
		draw := func(low, high float64) float64 { return math.Round(100*(low+(high-low)*random.Float64())) / 100 }
		c, tau, tauSyn, current, weight, a, b := draw(100, 500), draw(5, 30), draw(0.5, 10), draw(0, 500), draw(1, 50), draw(0.1, 4), draw(1, 80)
		n := networkOf(t, fmt.Sprintf("{capacitance: %g, tau_m: %g, mu-ext: %gpA, a: %g, b: %g, tau_w: 100, tau-syn: %g, populations: [E], "+
			"projections: [{name: x, weight: %gpA}, {name: y, weight: %[7]gnS, reversal: 60}]}", c, tau, current, a, b, tauSyn, weight))
		p := n.Populations[0]
		got := []float64{p.Input.Mu, p.Neuron.AdaptA, p.Neuron.AdaptB, n.Projections[0].J, n.Projections[1].Conductance}
		for i, want := range []float64{current * tau / c, a * tau / c, b * tau / c, weight * tauSyn / c, weight * tauSyn / c} {
			if math.Abs(got[i]-want) > 1e-11*want {
				t.Errorf("value %d of %+v is %g, want %g", i, n, got[i], want)
			}
		}
	}
}

func TestASpreadsheetsTotalIsNoPoint(t *testing.T) {
	inFolder(t, "total.csv", "label,mu,sigma\na,18,2\nb,21,3\nTotal,39,5\n", "rules.csv", "rule,p\ntotal,0.1\n")
	if c := warned(t, "--points total.csv", "line 4"); len(c.Points) != 2 {
		t.Error(labels(c))
	}
	if c := campaign(t, "--points rules.csv"); labels(c) != "p=0.1_rule=total" {
		t.Error(labels(c))
	}
}

func TestAStimulusThatIsCutOffAtZeroIsWarnedOf(t *testing.T) {
	const sine = "--stimulus sine --frequency 5 "
	warned(t, sine+"--poisson-rate 9kHz --target poisson-rate --amplitude 8kHz,10kHz", "poisson-rate of E below 0")
	warned(t, "--mu-ext 20 --sigma-ext 2 --target sigma --stimulus step --amplitude -3", "sigma of E below 0")
	if _, warnings, err := tryCampaign(sine + "--poisson-rate 9kHz --target poisson-rate --amplitude 9kHz"); err != nil || len(warnings) > 0 {
		t.Error(warnings, err)
	}
}

func TestIndependentNoise(t *testing.T) {
	seeds := func(args string) (all []uint64) {
		for _, p := range campaign(t, args).Points {
			all = append(all, p.Recipe.Run.Seed)
		}
		return all
	}
	if shared := seeds("--n 200,800"); shared[0] != shared[1] {
		t.Error("by default:", shared)
	}
	own := seeds("--n 200,800 --seed 1,2 --independent-noise")
	if distinct := map[uint64]bool{own[0]: true, own[1]: true, own[2]: true, own[3]: true}; len(distinct) != 4 {
		t.Error(own)
	}
	if longer := seeds("--n 800 --duration 500 --replicas 3 --independent-noise"); longer[0] != own[2] {
		t.Error("a longer run does not continue the shorter one:", longer, own)
	}
}
