package grid_test

import (
	"fmt"
	"os"
	"reflect"
	"strings"
	"testing"

	"github.com/mesosweep/mesosweep/internal/input/grid"
	"github.com/mesosweep/mesosweep/internal/param"
)

func sample(t *testing.T, name string) string {
	t.Helper()
	text, err := os.ReadFile("testdata/" + name)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

// Each input is refused with the words, and runs without a warning once its @ is replaced by any of the answers.
func TestDoubtfulInputGetsAQuestionThatCanBeSettled(t *testing.T) {
	const (
		cell = "neuron: {C_m: 250, tau_m: 10, t_ref: 2, E_L: -70, V_th: -55, V_reset: -70}\n"
		pair = "populations: [E, I]\nprojections: "
	)
	omit, adex := sample(t, "omit.yaml"), sample(t, "b-in-nanoampere.yaml")
	cases := []struct {
		flags, file, doubtful, words string
		answers                      []string
	}{
		{"--tau @", "", "0.02", "write 0.02s, or 0.02ms", []string{"0.02s", "0.02ms"}},
		{"--threshold @", "", "0.02", "0.02V", []string{"0.02V", "0.02mV"}},
		{"--warmup @", "", "2000", "2000ms", []string{"2000ms", "2000s"}},
		{"--poisson-rate @", "", "20", "20kHz", []string{"20kHz", "20Hz"}},
		{"", "{variables: {t: @}, tau: 2 * t}", "0.01", "0.02s", []string{"0.01s", "0.01ms"}},
		{"--kj @", "", "0:0.5:10", "0:10:0.5", []string{"0:10:0.5", "0", "5:5:1"}},
		{"--n @", "", "100:100:1000", "100:1000:100", []string{"100:1000:100"}},
		{"", "sigma: @", "2,665", "2.665, or a list as [2, 665]", []string{"2.665", "[2, 665]"}},
		{"--threshold -50 --reset -70 @", "", "", "give rest", []string{"--rest -70", "--rest 0"}},
		{"@", "", "--rest -70 --threshold 20", "90 mV above rest", []string{"--rest -70 --threshold -50", "--rest 0 --threshold 90"}},
		{"--sigma-ext 2 @", "capacitance: 200", "--rest -65 --mu-ext -48", "counts from rest", []string{"--rest -65 --mu-ext 17", "--mu-ext -48", "--rest -65 --mu-ext -480pA"}},
		{"--n 100 --j 0.1 --p @", "", "0.004", "bernoulli", []string{"0.004 --rule bernoulli", "0"}},
		{"--poisson-rate 20kHz --rate 3 @", "", "", "give mu", []string{"--mu 21"}},
		{"@", "capacitance: 200", "", "no input", []string{"--mu 21", "--mu-ext 0pA"}},
		{"--reversal 60 --tau-syn 2 --mu-ext 9 --sigma-ext 1 @", "", "--j 0.1", "conductance", []string{"--conductance 0.1"}},
		{"--set I:*.j=@", "{capacitance: 200, mu: 9, tau-syn: 5, populations: [I], projections: [{j: -90pA}]}", "-80", "-80pA, or -80mV", []string{"-80pA", "-8mV"}},
		{"--mu-ext @", "{capacitance: 200, mu-ext: 200pA, sigma-ext: 0}", "250", "250pA", []string{"250pA", "25mV"}},
		{"--adapt-b @", "{capacitance: 200, mu: 9, b: 60, tau_w: 100}", "50", "50pA", []string{"50pA", "5mV"}},
		{"--neuron aeif_psc_exp --adapt-a @", "", "0.4", "0.4nS, or 40%", []string{"0.4nS", "40%"}},
		{"--neuron iaf_psc_exp --k 10 --j @", "", "80", "80pA", []string{"80pA", "0.1mV"}},
		{"--neuron iaf_psc_exp --stimulus step --amplitude @", "", "80", "80pA", []string{"80pA", "3mV"}},
		{"--neuron iaf_psc_exp --poisson-rate 8kHz @", "", "", "poisson-weight", []string{"--poisson-weight 80"}},
		{"--neuron iaf_psc_exp @", "", "--k 10", "no weight", []string{"--k 10 --set weight=80", ""}},
		{"--neuron iaf_psc_exp --set weight=80 @", "", "", "number of inputs", []string{"--k 10", "--p 1"}},
		{"", pair + "[{from: E, to: I, @}]", "k: 10", "no weight", []string{"j: 0.1", "kj: 5", "k: 0"}},
		{"", pair + "[{from: E, to: I, j: 1}, {from: E, to: I, j: 1, @}]", "", "name of its own", []string{"name: second", "tau-syn: 100"}},
		{"", strings.Replace(omit, "lif", "@", 1), "lif", "leaves out tau, refractory", []string{"iaf_psc_exp"}},
		{"", cell + "I_e: 400\nk: 10\nj: 0.1\n@", "", "no delay", []string{"delay: 1", "model: iaf_psc_delta"}},
		{"", cell + "I_e: 400\np: 0.1\nj: 0.1\ndelay: 1\n@", "", "no rule", []string{"rule: indegree", "rule: pairwise_bernoulli"}},
		{"", strings.Replace(adex, "0.0805", "@", 1), "0.0805", "0.0805nA, or 0.0805pA", []string{"0.0805nA", "0.0805pA", "80.5"}},
		{"", strings.Replace(adex, "b: 0.0805,", "@", 1), "", "leaves out adapt-b", []string{"b: 0,"}},
		{"", strings.Replace(sample(t, "positive-inhibition.yaml"), "0.002uS", "@", 1), "0.002uS", "receptor_type = inhibitory",
			[]string{"0.002uS, receptor_type: inhibitory", "0.002uS, receptor_type: excitatory", "-0.002uS"}},
		{"", "neuron: IF_cond_exp\n" + pair + "[{from: I, to: E, k: 9, weight: 0.01, @}]", "", "receptor_type", []string{"receptor_type: inhibitory", "receptor_type: excitatory"}},
		{"", "{v_rest: -65, v_thresh: -50, v_reset: -65, tau_m: 20, mu: 9, k: 0, @}", "", "leaves out refractory", []string{"tau_refrac: 0.1", "model: IF_curr_exp"}},
		{"", "variables: {tau_m: 10}\n@", "", "named as the key tau", []string{"tau: tau_m"}},
	}
	inFolder(t)
	for _, c := range cases {
		with := func(text string) string {
			flags := "--closure white " + strings.Replace(c.flags, "@", text, 1)
			if c.file == "" {
				return flags
			}
			write(t, "c.yaml", strings.Replace(c.file, "@", text, 1))
			return flags + " --config c.yaml"
		}
		refused(t, with(c.doubtful), c.words)
		for _, answer := range c.answers {
			if _, warnings, err := tryCampaign(with(answer)); err != nil || len(warnings) > 0 {
				t.Errorf("%s%s with %s: %v, %v", c.flags, c.file, answer, warnings, err)
			}
		}
	}
}

func TestDamagedTablesAreRefusedWithTheirCell(t *testing.T) {
	files := []string{"moved.csv", "Exc,,Inh,Som,target\n1200,,250,100,Exc\n1100,,300,0,Inh\n1000,,50,20,Som\n", "unnamed.csv", "to,Exc,,Som\nExc,1,2,3\n",
		"rows.csv", "to,Exc,Inh,Som\nExc,1200,250,100\n", "cut-row.csv", "to,Exc,Inh,Som\nExc,1200,250,10"}
	for _, name := range []string{"k.csv", "j.csv", "k-cut.csv", "j-empty.csv", "j-brackets.csv"} {
		files = append(files, name, sample(t, name))
	}
	good := sample(t, "good.yaml")
	inFolder(t, files...)
	if n := networkOf(t, good); len(n.Projections) != 8 || !reflect.DeepEqual(n, networkOf(t, strings.Replace(good, "k.csv", "moved.csv", 1))) {
		t.Errorf("got %+v", n.Projections)
	}
	for matrices, words := range map[string][]string{
		"k: k-cut.csv, j: j.csv":      {"k-cut.csv, line 4", "Som", "from Inh"},
		"k: k.csv, j: j-empty.csv":    {"j-empty.csv, line 2", "from Inh to Exc is empty"},
		"k: k.csv, j: j-brackets.csv": {"j-brackets.csv, line 2", "-0.55 or 0.55"},
		"k: unnamed.csv, j: 0.1":      {"column 3", "names no source"},
		"k: rows.csv, j: j.csv":       {"more rows", "cut short"},
		"k: cut-row.csv, j: 0.1":      {"no row for Inh", "cut short"},
	} {
		write(t, "c.yaml", strings.Replace(good, "k: k.csv, j: j.csv", matrices, 1))
		refused(t, "--config c.yaml", words...)
	}
	if n := networkOf(t, strings.Replace(good, "k: k.csv, j: j.csv", "k: rows.csv, j: 0.1", 1)); len(n.Projections) != 3 {
		t.Errorf("a matrix with fewer targets than sources gives %+v", n.Projections)
	}
	for text, words := range map[string][]string{
		"kj,n\n(0.55),100\n":                {"line 2", "-0.55 or 0.55"},
		"kj;n\n1;100\n(0,55 mV);100\n":      {"line 3", "brackets"},
		"kj,n\n1,100\n2":                    {"line 3", "ends before its n"},
		"label,kj\na,1\nb,\n":               {"line 3", "sets no parameter"},
		"label,kj\nlow,1\nmean,2\nhigh,3\n": {"line 3", "rename"},
	} {
		write(t, "p.csv", text)
		refused(t, "--points p.csv", words...)
	}
}

func TestExpressionsMeanWhatTheyDoInAScript(t *testing.T) {
	div := sample(t, "div.yaml")
	inFolder(t)
	if n := networkOf(t, div); n.Populations[1].N != 2000 || n.Projections[0].K != 800 {
		t.Errorf("got %+v", n)
	}
	for text, want := range map[string]float64{
		"7//2": 3, "-7 // 2": -4, "2 * 9 // 4 * 3": 12, "49 // 49": 1, "floor(49 / 49)": 1, "1s // 300ms": 3,
		"min(3, 5)": 3, "20mV / 10mV": 2, "max(2ms, 1ms) / 1ms": 2,
	} {
		for _, file := range []string{"k: 1\nj: %s", "{k: 1,\n j: '%s'\n}", "k: 1\nvariables: {x: '%s'}\nj: x * 1mV"} {
			if got := networkOf(t, fmt.Sprintf(file, text)).Projections[0].J; got != want {
				t.Errorf("%s in %q gives %g, want %g", text, file, got, want)
			}
		}
	}
	if n := networkOf(t, "{k: 9 // 2\n}"); n.Projections[0].K != 4 {
		t.Errorf("in braces, // gives %+v", n)
	}
}

func TestAVariableKeepsTheUnitThatItDerives(t *testing.T) {
	inFolder(t, "c.yaml", "{variables: {w: 0.05nA, w_inh: -4 * w}, capacitance: 250, mu: 20, tau-syn: 1, j: w_inh}")
	bare, stated := campaign(t, "--config c.yaml --set w_inh=-0.1"), campaign(t, "--config c.yaml --set w_inh=-100pA")
	if j := bare.Points[0].Recipe.Network.Projections[0].J; j != -0.4 || !reflect.DeepEqual(bare, stated) {
		t.Errorf("j = %g mV", j)
	}
}

func TestALongChainOfVariablesIsRefused(t *testing.T) {
	chain := func(length int) string {
		var text strings.Builder
		fmt.Fprintf(&text, "kj: x%d\nk: 1\nvariables:\n  x1: 1\n", length)
		for i := 1; i < length; i++ {
			fmt.Fprintf(&text, "  x%d: x%d + 1\n", i+1, i)
		}
		return text.String()
	}
	inFolder(t, "huge.yaml", chain(100_000), "long.yaml", chain(param.MaxVariableDepth+1))
	refused(t, "--config huge.yaml", "too many variables", "limit is 10000")
	refused(t, "--config long.yaml", "chain", "limit is 1000")
	if j := networkOf(t, chain(param.MaxVariableDepth)).Projections[0].J; j != param.MaxVariableDepth {
		t.Errorf("got %g", j)
	}
}

// This is how the release stored `V_th: 15` and `b: 0.5`, beside input that now gets a question.
func TestAStoredDescriptionIsAskedNoQuestions(t *testing.T) {
	var d grid.Description
	for _, e := range [][4]string{{"threshold", "v-th", "15"}, {"capacitance", "c-m", "200"}, {"adapt-b", "b", "0.5", "pA"}, {"adapt-tau", "tau-w", "1"}, {"closure", "", "white"}} {
		d.Entries = append(d.Entries, grid.Entry{Key: e[0], Written: e[1], Texts: []string{e[2]}, Unit: e[3], Rank: grid.RankConfigFile})
	}
	if _, err := d.Campaign(); err == nil {
		t.Fatal("as new input, it gets no question")
	}
	f, err := d.Family(nil)
	if err != nil {
		t.Fatal(err)
	}
	if n, err := f.NetworkAt(); err != nil || n.Populations[0].Neuron.Threshold != 15 || n.Populations[0].Neuron.AdaptB != 0.05 || n.Projections[0].K != 1000 {
		t.Error(n, err)
	}
}
