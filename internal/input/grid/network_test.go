package grid_test

import (
	"fmt"
	"path/filepath"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/mesosweep/mesosweep/internal/input/grid"
	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/solver/model"
)

const pairFile = `reset: 10
populations:
  - {name: E, n: 800, mu: 18}
  - {name: I, n: 200, tau: 10, mu-ext: 15, sigma-ext: 3}
projections:
  - {from: E, to: [E, I], k: 80, j: 0.1}
  - {from: I, to: E, k: 20, kj: -8, delay: 1.5}
`

const pairTOML = `reset = 10
projections = [{from = "E", to = "*", k = 80, j = 0.1}, {from = "I", to = "E", k = 20, kj = -8, delay = 1.5}]
[[populations]]
name = "E"
n = 800
mu = 18
[[populations]]
name = "I"
n = 200
tau = 10
[populations.external]
mu = 15
sigma = 3
`

func pair() model.Network {
	return model.Network{
		Populations: []model.Population{
			{Name: "E", N: 800, Neuron: model.Neuron{Kind: model.LIF, Tau: 20, Threshold: 20, Reset: 10}, Input: model.Input{Total: true, Mu: 18, Sigma: 2.665}},
			{Name: "I", N: 200, Neuron: model.Neuron{Kind: model.LIF, Tau: 10, Threshold: 20, Reset: 10}, Input: model.Input{Mu: 15, Sigma: 3}},
		},
		Projections: []model.Projection{
			{From: "E", To: "E", K: 80, J: 0.1, DelayMin: 2, DelayTau: 1},
			{From: "E", To: "I", K: 80, J: 0.1, DelayMin: 2, DelayTau: 1},
			{From: "I", To: "E", K: 20, J: -0.4, DelayMin: 1.5},
		},
	}
}

func TestWaysToWriteANetwork(t *testing.T) {
	inFolder(t, "sub/pair.yaml", pairFile, "sub/c.yaml", "network: pair.yaml", "pair.toml", pairTOML, "guessed.yaml", `
x-cell: &cell {model: lif, V_reset: 10}
network:
  populations:
    E: {size: 800, neuron: *cell, input: {mu: 18}}
    I: {N: 200, neuron: {<<: *cell, tau_m: 10}, input: {mu_ext: 15, sigma_ext: 3}}
  connections:
    "E:E": &e {indegree: 80, weight: 0.1}
    "e -> i": *e
    inhibition: {source: I, target: E, K: 20, J: -0.4, delay: {min: 1.5, tau: 0}}
`)
	for _, args := range []string{"--network sub/pair.yaml", "--config sub/pair.yaml", "--config sub/c.yaml", "--network pair.toml", "--config guessed.yaml"} {
		if got := campaign(t, args).Points[0].Recipe.Network; !reflect.DeepEqual(got, pair()) {
			t.Errorf("%s: %+v", args, got)
		}
	}
}

func TestWaysToWritePoissonInput(t *testing.T) {
	for _, input := range []string{"{poisson: {rate: 900, weight: 0.1}}", "{type: Poisson, rate: 900}", "{rate: 900, weight: 0.1}", "{kind: poisson, rate_hz: 900, j: 0.1}"} {
		inFolder(t, "net.yaml", "populations: [{name: E, input: "+input+"}]")
		if got := campaign(t, "--network net.yaml").Points[0].Recipe.Network.Populations[0].Input; !reflect.DeepEqual(got, model.Input{PoissonRate: 900, PoissonWeight: 0.1}) {
			t.Errorf("%s: %+v", input, got)
		}
	}
}

func TestSetSweepsFieldsByPath(t *testing.T) {
	inFolder(t, "pair.yaml", pairFile)
	c := campaign(t, "--network pair.yaml --reset 0 --set I:E.j=-0.5 --set e.input.mu=18,20 --set E:*.k=40")
	if got, want := labels(c), "E-to-all.k=40_I-to-E.j=-0.5 E.mu=20_E-to-all.k=40_I-to-E.j=-0.5"; got != want {
		t.Errorf("labels are %s, want %s", got, want)
	}
	want := pair()
	want.Populations[0].Neuron.Reset, want.Populations[1].Neuron.Reset, want.Populations[0].Input.Mu = 0, 0, 20
	want.Projections[0].K, want.Projections[1].K, want.Projections[2].J = 40, 40, -0.5
	p := c.Points[1]
	if !reflect.DeepEqual(p.Recipe.Network, want) || !slices.Equal(c.Axes, []sweep.Axis{{Name: "E.mu", Unit: "mV"}}) {
		t.Errorf("%+v, %v", p.Recipe.Network, c.Axes)
	}
	if p.Value("E.mu") != "20" || p.Value("I:E.j") != "-0.5" || p.Value("threshold") != "20" || p.Value("tau") != "" {
		t.Error(p.Params)
	}
	for args, words := range map[string][]string{
		"--n 100":          {"no effect", "line 4", "*.n=100"},
		"--set I:I.j=1":    {"no projection"},
		"--set E.j=1":      {"FROM:TO"},
		"--set E:I.mu=1":   {"population"},
		"--set E.seed=1":   {"whole run"},
		"--set E.vt=14":    {"eif"},
		"--set I.reset=20": {"line 4", "I: reset = 20 mV"},
	} {
		refused(t, "--network pair.yaml "+args, words...)
	}
}

func TestBadNetworks(t *testing.T) {
	inFolder(t)
	for text, words := range map[string][]string{
		"kj: 5":                                  {"no populations"},
		"populations: [E, E]":                    {"name of its own"},
		"populations:\n- {name: E, tua: 5}":      {"line 2", `"tau"`},
		"populations:\n- {name: E, kj: 5}":       {"line 2", "not a field of a population"},
		"populations:\n  name: E\n  n: 5":        {"line 2", "hyphen"},
		"populations: [E, I]\nprojections: [{}]": {"line 2", `"from"`},
		"populations: [Exc, Inh]\nprojections:\n- {from: Exc, to: Ihn}": {"line 3", `"Inh"`},
		"populations: [" + strings.Repeat("a,", 1001) + "]":             {"limit is 1000"},
	} {
		write(t, "net.yaml", text)
		refused(t, "--network net.yaml", words...)
	}
}

func TestStimuliInFiles(t *testing.T) {
	inFolder(t, "in/ramp.csv", "Time (s);sigma\n0;0\n0,07;1,5\n", "in/c.yaml", `
populations:
  - name: E
    stimuli:
      - {type: sine, amplitude: 1, freq: 10}
      - {shape: table, file: ramp.csv, onset: 5, amplitude: 2}
      - {times_s: [0, 0.1], values: [1, 1]}
`)
	want := []model.Stimulus{
		{Shape: model.Sine, Target: model.TargetMu, Amplitude: 1, Frequency: 10},
		{Shape: model.Table, Target: model.TargetSigma, Times: []float64{15, 85}, Values: []float64{0, 3}},
		{Shape: model.Table, Target: model.TargetMu, Times: []float64{0, 100}, Values: []float64{1, 1}},
	}
	c := campaign(t, "--config in/c.yaml --set E.stimulus2.onset=5,15")
	if got := c.Points[1].Recipe.Network.Populations[0].Input.Stimuli; !reflect.DeepEqual(got, want) || labels(c) != "default E.stimulus2.onset=15" {
		t.Errorf("%s: %+v", labels(c), got)
	}
	if off := campaign(t, "--config in/c.yaml --set E.stimulus=none").Points[0].Recipe.Network.Populations[0].Input.Stimuli; off != nil {
		t.Errorf("none leaves %+v", off)
	}
	for text, words := range map[string][]string{
		"time_ms,mu\n5,1\n4,1\n":    {"line 3", "falls"},
		"time_ms,mu\n5,NaN\n":       {"line 2", "NaN"},
		"time_ms,mu,sigma\n5,1,1\n": {"one of values"},
		"time (days),mu\n5,1\n":     {"days"},
		"time_ms,mu (Hz)\n5,1\n":    {"Hz", "mV"},
		"0 1\n10 2\n":               {"no unit of time", "time_ms"},
		"time_ms,mu\n":              {"no rows"},
	} {
		write(t, "s.csv", text)
		refused(t, "--stimulus s.csv", words...)
	}
}

func TestPointsFile(t *testing.T) {
	inFolder(t)
	for _, text := range []string{
		"kj,n,neuron\n2.5,1000,lif\n5,,eif\n2.5,1e3,LIF\n",
		"My points\r\n\r\nKJ (mV);N;Neuron;note\r\n2,5;1.000;lif;\"a;\r\nb\"\r\n;;;\r\n5;;eif;\r\n",
		",kj,n,neuron\n0,2.5,1000.0,lif\n1,5.0,,eif\n",
	} {
		write(t, "p.csv", text)
		c := campaign(t, "--points p.csv --n 200 --seed 1,2")
		if got, want := labels(c), "kj=2.5_n=1000 kj=2.5_n=1000_seed=2 n=200_neuron=eif n=200_neuron=eif_seed=2"; got != want || len(c.Axes) != 4 {
			t.Errorf("%q gives %s, %v", text, got, c.Axes)
		}
	}
	for text, words := range map[string][]string{
		"kj,sigam\n5,2\n":     {"line 1", `"sigma"`},
		"kjj\n5\n":            {`"kj"`},
		"5,1000\n":            {"header"},
		"":                    {"header"},
		"kj\n":                {"no points"},
		"kj,KJ\n1,2\n":        {"two columns"},
		"kj,n\n5,100\n5,0\n":  {"line 3", "n = 0"},
		"kj,n\n2,5,100\n":     {"line 2", "3 cells"},
		"kj;n\n5;10.000\n":    {"line 2", "ambiguous"},
		"kj,reset\n5,0\n5,25": {"line 3", "reset = 25"},
		"kj\n1:5:1\n":         {"line 2", "several"},
		"tau (mV)\n5\n":       {"line 2", "mv"},
	} {
		write(t, "p.csv", text)
		refused(t, "--points p.csv", words...)
	}
	write(t, "p.csv", "kj\n1\n2\n")
	refused(t, "--points p.csv --kj 3,4", "no effect")
}

func isSafeFolder(name string) bool {
	return name != "" && len(name) <= 100 && filepath.IsLocal(name) && !strings.ContainsAny(name, `<>:"/\|?* `) &&
		!strings.ContainsAny(name[:1], ".=@") && !strings.HasSuffix(name, ".") && !regexp.MustCompile(`(?i)^(con|nul)(\.|$)`).MatchString(name)
}

func checkLabels(t *testing.T, c sweep.Campaign) {
	seen := map[string]bool{}
	for _, p := range c.Points {
		if !isSafeFolder(p.Label) || seen[strings.ToLower(p.Label)] || len(p.Params) != len(c.Points[0].Params) {
			t.Errorf("the label %q is unsafe or repeated", p.Label)
		}
		seen[strings.ToLower(p.Label)] = true
	}
}

func TestOddNamesStayText(t *testing.T) {
	inFolder(t)
	for _, name := range []string{"../x", "<script>", "=1+1", "CON", "nul.txt", "L2/3", "a.b", ".", "Δ", strings.Repeat("é", 90)} {
		write(t, "c.yaml", fmt.Sprintf("name: %q\npopulations: [{name: %[1]q, mu: [18, 20]}]\nset: {%q: [10, 20]}", name, name+".tau"))
		c := campaign(t, "--config c.yaml")
		if checkLabels(t, c); len(c.Points) != 4 || c.Name != name || c.Points[0].Recipe.Network.Populations[0].Name != name || !isSafeFolder(grid.FolderName(name)) {
			t.Errorf("%q: %s in %q", name, labels(c), grid.FolderName(name))
		}
	}
}
