package grid_test

import (
	"archive/zip"
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/mesosweep/mesosweep/internal/config"
	"github.com/mesosweep/mesosweep/internal/input/grid"
	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/solver/model"
)

const brain = `
regions: weights.csv
variables: {strength: weights.csv, length: lengths_mm.csv, coupling: 1, drive: drive.csv}
populations: [E, I]
projections:
  - {from: E, to: [E, I], k: 800, j: 0.04}
  - {from: E, to: E, between: regions, k: 250 * strength, j: coupling * 0.02mV, delay: length / 20}
`

func inBrainFolder(t *testing.T) {
	t.Helper()
	inFolder(t, "brain.yaml", brain,
		"weights.csv", "to \\ from,V1,V2,MT\nV1,9,0.001,0\nV2,0.5,9,0.25\nMT,0,0.1,9\n",
		"lengths_mm.csv", ",MT,V1,V2\nV2,60,0.2,\nMT,,,80\nV1,,,40\n",
		"drive.csv", "region,drive\nMT,3\nV1,1\nV2,0\n")
}

func networkWith(t *testing.T, args string) model.Network {
	t.Helper()
	return campaign(t, args).Points[0].Recipe.Network
}

// listed joins what a function says of each item, leaving out the empty ones.
func listed[T any](items []T, describe func(T) string) string {
	var texts []string
	for _, item := range items {
		texts = append(texts, describe(item))
	}
	return strings.Join(slices.DeleteFunc(texts, func(s string) bool { return s == "" }), " ")
}

func pairs(n model.Network) string {
	return listed(n.Projections, func(p model.Projection) string { return p.From + ">" + p.To })
}

func expect(t *testing.T, what, got, want string) {
	t.Helper()
	if got != want {
		t.Errorf("%s:\n got %s\nwant %s", what, got, want)
	}
}

func TestRegionsAreTheNetworkWrittenOutInFull(t *testing.T) {
	inBrainFolder(t)
	want := networkOf(t, `
populations: [{name: V1_E, region: V1}, {name: V1_I, region: V1}, {name: V2_E, region: V2}, {name: V2_I, region: V2}, {name: MT_E, region: MT}, {name: MT_I, region: MT}]
k: 800
j: 0.04
projections: ["V1_E:V1_E", "V2_E:V2_E", "MT_E:MT_E", "V1_E:V1_I", "V2_E:V2_I", "MT_E:MT_I",
  {from: V1_E, to: V2_E, k: 125, j: 0.02, delay: 0.01ms}, {from: V2_E, to: V1_E, k: 0.25, j: 0.02, delay: 2},
  {from: V2_E, to: MT_E, k: 25, j: 0.02, delay: 4}, {from: MT_E, to: V2_E, k: 62.5, j: 0.02, delay: 3}]`)
	if got := networkWith(t, "--config brain.yaml"); !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v\nwant %+v", got, want)
	}
	if got := networkWith(t, "--network brain.yaml"); !reflect.DeepEqual(got, want) {
		t.Errorf("from a network file: got %+v", got)
	}
}

func TestProjectionsStayWithinRegionsUnlessTheySayOtherwise(t *testing.T) {
	inFolder(t, "local.csv", ",E,I\nE,0,10\nI,20,0\n", "w.txt", "0 0\n5 0\n")
	const two = "j: 0.1\nregions: [A, B]\npopulations: [E, I, {name: S, shared: true}, {name: X, region: B}]\nprojections: "
	for text, want := range map[string]string{
		two + "[{from: S, to: [E, S]}, {from: I, to: S}]":                             "S>A_E S>B_E S>S A_I>S B_I>S",
		two + "[{from: X, to: E}, {from: E, to: X}]":                                  "X>B_E B_E>X",
		two + "[{from: A_E, to: B_I}, {from: A, to: X}]":                              "A_E>B_I A_E>X A_I>X",
		two + "[{from: X, to: '*', between: regions}]":                                "X>A_E X>A_I",
		two + "[{k: local.csv}]":                                                      "A_E>A_I B_E>B_I A_I>A_E B_I>B_E",
		two + "[{k: local.csv, between: regions}]":                                    "A_E>B_I B_E>A_I A_I>B_E B_I>A_E",
		two + "[{from: E, to: E, k: w.txt, between: regions}]":                        "A_E>B_E",
		two + "[{from: E, to: E, k: 0, between: regions}]":                            "",
		"{regions: 2, j: 1, populations: [E], projections: [{}, {between: regions}]}": "R1_E>R1_E R2_E>R2_E R1_E>R2_E R2_E>R1_E",
		"{j: 1, populations: [{name: a, region: A}, {name: b, region: B}, c], projections: ['a:b', {from: '*', to: a, between: regions}]}": "a>b b>a",
	} {
		expect(t, text, pairs(networkOf(t, text)), want)
	}
}

func TestPathsReachAllRegionsOrOne(t *testing.T) {
	inBrainFolder(t)
	for args, want := range map[string]string{
		"--set E.mu=15":                     "15 21 15 21 15 21",
		"--set v2_e.mu=16 --set E.mu=15":    "15 21 16 21 15 21",
		"--set MT.mu=17":                    "21 21 21 21 17 17",
		"--set I.mu=10+drive":               "21 11 21 10 21 13",
		"--mu drive.csv --regions MT,V1,V2": "3 3 1 1 0 0",
	} {
		expect(t, args, listed(networkWith(t, "--config brain.yaml "+args).Populations, func(p model.Population) string { return fmt.Sprint(p.Input.Mu) }), want)
	}
	for args, want := range map[string]string{
		"--set E:E.j=1":                "1 1 1 0.04 0.04 0.04 0.02 0.02 0.02 0.02",
		"--set between.j=1":            "0.04 0.04 0.04 0.04 0.04 0.04 1 1 1 1",
		"--set V2_E:MT_E.j=1":          "0.04 0.04 0.04 0.04 0.04 0.04 0.02 0.02 1 0.02",
		"--set V1:*.j=1":               "1 0.04 0.04 1 0.04 0.04 1 0.02 0.02 0.02",
		"--set coupling=drive":         "0.04 0.04 0.04 0.04 0.04 0.04 0 0.02 0.06 0",
		"--set coupling=source(drive)": "0.04 0.04 0.04 0.04 0.04 0.04 0.02 0 0 0.06",
		"--set between.kj=5":           "0.04 0.04 0.04 0.04 0.04 0.04 0.04 20 0.2 0.08",
	} {
		expect(t, args, listed(networkWith(t, "--config brain.yaml "+args).Projections, func(p model.Projection) string { return fmt.Sprint(p.J) }), want)
	}
}

func TestVariablesOverRegionsAreSwept(t *testing.T) {
	inBrainFolder(t)
	write(t, "other/weights.csv", "0 1 0\n0 0 0\n0 0 0\n")
	expect(t, "labels", labels(campaign(t, "--config brain.yaml --set coupling=0.5,2")), "coupling=0.5 coupling=2")
	c := campaign(t, "--config brain.yaml --set strength=weights.csv,other/weights.csv --set E.mu=15+drive")
	if len(c.Points) != 2 || len(c.Axes) != 1 || len(c.Points[1].Recipe.Network.Projections) != 7 || c.Points[0].Value("E.mu") != "15+drive" {
		t.Errorf("got the axes %v and the columns %v", c.Axes, c.Points[0].Params)
	}
}

func TestAStimulusReachesChosenRegions(t *testing.T) {
	inBrainFolder(t)
	write(t, "listed.yaml", brain+"stimuli: [{shape: step, amplitude: 1, regions: V2}, {shape: step, amplitude: 2, regions: [V2, MT]}]")
	for args, want := range map[string]string{
		"--config listed.yaml": "V2_E:1 2 V2_I:1 2 MT_E:2 MT_I:2",
		"--config brain.yaml --stimulus step --amplitude 4 --stimulus-regions v1": "V1_E:4 V1_I:4",
		"--config brain.yaml --set E.stimulus=step --set E.amplitude=drive":       "V1_E:1 MT_E:3",
		"--config brain.yaml --set V2_I.stimulus=step --amplitude 5":              "V2_I:5",
		"--config listed.yaml --set I.stimulus=none --set E.stimulus2.regions=V1": "V1_E:2 V2_E:1",
	} {
		expect(t, args, listed(networkWith(t, args).Populations, func(p model.Population) string {
			if p.Input.Stimuli == nil {
				return ""
			}
			return p.Name + ":" + listed(p.Input.Stimuli, func(s model.Stimulus) string { return fmt.Sprint(s.Amplitude) })
		}), want)
	}
}

func TestAConnectomeGivesRegionsAndVariables(t *testing.T) {
	inBrainFolder(t)
	var data bytes.Buffer
	archive := zip.NewWriter(&data)
	for name, text := range map[string]string{"centres.txt": "rA 0 0 0\nlA 1 1 1\n", "weights.txt": "1 2\n0 1\n", "tract_lengths.txt": "0 50\n50 0\n"} {
		member, _ := archive.Create(name)
		_, _ = member.Write([]byte(text))
	}
	_ = archive.Close()
	write(t, "c.zip", data.String())
	fromFile := networkOf(t, "{connectome: c.zip, populations: [E], projections: [{between: regions, k: 250 * strength, j: 0.02, delay: length / 20}]}")
	fromFlag := networkWith(t, "--config brain.yaml --connectome c.zip")
	want := model.Projection{From: "lA_E", To: "rA_E", K: 500, J: 0.02, DelayMin: 2.5}
	if len(fromFile.Projections) != 1 || fromFile.Projections[0] != want || fromFlag.Projections[4] != want {
		t.Errorf("got %+v and %+v", fromFile.Projections, fromFlag.Projections)
	}
}

func TestRegionsThatCannotBeReadAreRefused(t *testing.T) {
	inBrainFolder(t)
	const two = "j: 0.1\nregions: [V1, V2]\nvariables: {w: weights.csv, l: lengths_mm.csv, x: drive.csv}\n"
	const pool = two + "populations: [E, {name: S, shared: true}]\nprojections: "
	for text, words := range map[string][]string{
		"regions: 3":                                                                         {"needs the populations"},
		"{regions: 1e9, populations: [E]}":                                                   {"1 to 1000"},
		"{regions: 2.5, populations: [E]}":                                                   {"whole number"},
		"{regions: 600, populations: [E, I]}":                                                {"1200 populations"},
		"{regions: [A, A], populations: [E]}":                                                {"twice"},
		"{regions: w.xlsx, populations: [E]}":                                                {"neither a count"},
		"{regions: no.csv, populations: [E]}":                                                {"cannot read"},
		"{regions: [A], populations: [E, A_E, {name: A_E, shared: true}]}":                   {"a name of its own"},
		"{populations: [E, I], projections: [{from: E, to: I, between: regions}]}":           {"needs regions"},
		"{regions: 1000, j: 1, populations: [E], projections: [{between: regions}]}":         {"the limit is 500000"},
		"{regions: [V1, V9], populations: [E], mu: drive.csv}":                               {"no row for V9"},
		"{regions: 2, populations: [E], stimulus: {shape: step, amplitude: 1, regions: R3}}": {"unknown region"},
		"{regions: 2, populations: [E, I], decision: {between: [R1, R2], threshold: 5}}":     {"R1_E"},
		two + "populations: [{name: E, mu: w}]":                                              {"is a matrix"},
		two + "populations: [{name: E, region: V3}]":                                         {"unknown region"},
		two + "populations: [E, {name: S, shared: true, mu: x}]":                             {"in S", "only for what lies in the regions"},
		pool + "[{from: E, to: [E, S], between: regions}]":                                   {"S lies in no region"},
		pool + "[{from: E, to: E, k: 10 * w}]":                                               {"add between: regions"},
		pool + "[{from: [E, V1_E], to: S}]":                                                  {"V1_E twice"},
		pool + "[{from: E, to: E, delay: l}]":                                                {"from V1_E to V1_E", "no number"},
		pool + "[{from: E, to: E, between: regions, k: -w}]":                                 {"from V1_E to V2_E", "out of range"},
		pool + "[{from: E, to: E, between: regions, delay: l / 20000}]":                      {"unusual in ms"},
		pool + "[{from: E, to: E, between: regions}, {from: E, to: E, between: regions}]":    {"already such a projection"},
	} {
		write(t, "c.yaml", text)
		refused(t, "--config c.yaml", words...)
	}
}

func TestAnInDegreeMayBeFractional(t *testing.T) {
	inFolder(t)
	for text, want := range map[string]string{
		"{k: 2.5}": "2.5 ", "{k: 0.1 * 3000}": "300 ", "{k: (1 - 0.9) * 1000}": "100 ", "{k: 300.00000000000006}": "300 ", "{k: 10 / 4}": "2.5 ", "{k: round(10 / 3)}": "3 ",
		"{k: 2.5, rule: total}": "2.5 total",
		"{rule: total, populations: [E], projections: [{k: 2.5, j: 1}]}":                           "2.5 total",
		"{set: 'E:E.k=7', populations: [E], projections: [{k: 2.5, j: 1, rule: bernoulli}]}":       "7 bernoulli",
		"{set: 'E:E.k=7', populations: [E], projections: [{p: 0.1, j: 1, rule: bernoulli}]}":       "7 ",
		"{rule: total, populations: [E], projections: [{k: 2.5, j: 1}, {name: b, p: 0.1, j: -1}]}": "2.5 ",
	} {
		p := networkOf(t, text).Projections[0]
		expect(t, text, fmt.Sprint(p.K, " ", p.Rule), want)
	}
	expect(t, "ranges", labels(campaign(t, "--k 1:3")), "k=1 k=2 k=3")
	expect(t, "ranges", labels(campaign(t, "--k 10:100:log3,0.1:1:log3")), "k=10 k=32 k=100 k=0.1 k=0.316228 k=1")
}

func TestAVariableMayBeNamedLikeALaterKey(t *testing.T) {
	inFolder(t, "c.yaml", "{variables: {tr: 3, region: 1, shared: 1}, refractory: tr * region * shared}")
	r := campaign(t, "--config c.yaml --set tr=4").Points[0].Recipe
	if want := campaign(t, "--refractory 4").Points[0].Recipe; !reflect.DeepEqual(r, want) {
		t.Errorf("got %+v", r)
	}
}

// storedFamily returns the family along one axis as a worker gets it: through JSON.
func storedFamily(t *testing.T, args, axis string, change func(*grid.Description)) grid.Family {
	t.Helper()
	s, err := loadScope(config.Model|config.Run, args)
	if err != nil {
		t.Fatal(err)
	}
	var stored grid.Description
	if data, err := json.Marshal(s.Description.Portable()); err != nil || json.Unmarshal(data, &stored) != nil {
		t.Fatal(err)
	}
	change(&stored)
	f, err := stored.With(axis, "1").Family([]sweep.Axis{{Name: axis}})
	if err != nil {
		t.Fatal(err)
	}
	return f
}

func TestAStoredStudyKeepsItsRoundedInDegrees(t *testing.T) {
	inFolder(t, "c.yaml", "{variables: {x: 1}, k: 10 * x}")
	for isFractional, want := range map[bool]float64{true: 2.6, false: 3} {
		f := storedFamily(t, "--config c.yaml", "x", func(d *grid.Description) { d.FractionalK = d.FractionalK && isFractional })
		if n, err := f.NetworkAt(0.26); err != nil || n.Projections[0].K != want {
			t.Errorf("got %+v, %v, want k = %g", n, err, want)
		}
	}
}

func TestAWrittenNetworkKeepsItsRegions(t *testing.T) {
	var names []string
	for i := range 40 {
		names = append(names, fmt.Sprint("P", i))
	}
	const physical = `
regions: [V1, "=2", "7"]
variables: {coupling: 1, x: x.txt, w: 10pA, scaled: coupling * w}
neuron: {capacitance: 200, tau-syn: 1}
populations:
  - {name: E, mu-ext: 0, n: 100 * x, poisson: [{rate: 3000 * x, j: 0.1}, {rate: 10, j: 0.01 * x}]}
  - {name: I, shared: true, mu-ext: 5}
projections:
  - {from: I, to: [E, I], p: 0.1 * coupling, rule: bernoulli, j: -2pA}
  - {name: ampa, from: E, to: E, between: regions, k: x - 1, j: scaled * x, j-cv: 0.1 * (source(x) - 1)}
  - {name: nmda, from: E, to: E, between: regions, k: x / 3, kj: coupling, delay: 0.01ms * x}`
	for _, c := range []struct {
		text, args string
		maxLines   int
		holds      string
	}{
		{brain, "", 15, "coupling * 0.02mV"},
		{brain, "--set V2_E.mu=15 --set V1_E:V2_E.k=3 --set E:I.j=0.01*drive --set I.refractory=drive --set length=20*source(drive)+1", 15, "coupling: 0.7"},
		{brain, "--set V1_I.neuron=eif", 200, "region: V1"}, // the regions are unlike, so each is written out
		{physical, "--set w=2*x", 15, "shared: true"},
		{"{variables: {coupling: 1}, populations: [" + strings.Join(names, ",") + "], projections: [{k: k.csv, kj: coupling, delay: k.csv}]}", "", 45, "k: fitted-"},
	} {
		inBrainFolder(t)
		write(t, "x.txt", "1\n2\n3\n")
		write(t, "k.csv", strings.ReplaceAll(matrixText(names, func(to, from int) float64 { return float64((to + 3*from) % 7) }), ",1,", ",1.5,"))
		write(t, "c.yaml", c.text)
		f := storedFamily(t, "--config c.yaml "+c.args, "coupling", func(*grid.Description) {
			for _, name := range []string{"weights.csv", "lengths_mm.csv", "drive.csv", "x.txt", "k.csv"} {
				_ = os.Remove(name) // a stored description needs no file
			}
		})
		var text strings.Builder
		tables, err := f.WriteNetwork(&text, "fitted-", 0.7)
		if err != nil {
			t.Fatal(err)
		}
		for name, content := range tables {
			write(t, name, content)
		}
		want, _ := f.NetworkAt(0.7)
		if got := networkOf(t, text.String()); !reflect.DeepEqual(got, want) || strings.Count(text.String(), "\n") > c.maxLines || !strings.Contains(text.String(), c.holds) {
			t.Errorf("got %.900v\nwant %.900v\nfrom\n%.3000s", fmt.Sprint(got), fmt.Sprint(want), &text)
		}
	}
}

func TestWhatRegionsRepeatIsOneParameter(t *testing.T) {
	inBrainFolder(t)
	s, err := loadScope(config.Model, "--config brain.yaml --set V1_I.mu=20")
	if err != nil {
		t.Fatal(err)
	}
	parameters, err := s.Grid.Parameters()
	if err != nil {
		t.Fatal(err)
	}
	paths := listed(parameters, func(p grid.Parameter) string {
		if p.Owner == param.Population && !strings.HasSuffix(p.Path, ".mu") {
			return ""
		}
		return p.Path
	})
	expect(t, "paths", paths, "coupling E.mu E:E.k E:E.delay-min E:E.delay-tau E:E.j E:I.k E:I.delay-min E:I.delay-tau E:I.j between.j")
	n, err := parameters[len(parameters)-1].NetworkAt(0.5)
	if want := networkWith(t, "--config brain.yaml --set V1_I.mu=20 --set between.j=0.5"); err != nil || !reflect.DeepEqual(n, want) {
		t.Errorf("got %+v, %v", n, err)
	}
}
