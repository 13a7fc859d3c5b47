package cli

import (
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/mesosweep/mesosweep/internal/dev/reference"
)

// flagsOf turns the parameters of a reference row into flags.
func flagsOf(r reference.Row) (line string) {
	for _, column := range strings.Fields("neuron vt delta mu sigma tau threshold reset refractory kj k delay_min delay_tau") {
		if r[column] != "" {
			line += " --" + strings.ReplaceAll(column, "_", "-") + " " + r[column]
		}
	}
	if r["freq_hz"] != "" {
		line += " --freq " + r["freq_hz"]
	}
	return line
}

func TestTheoryPrintsTheReferenceTables(t *testing.T) {
	for _, c := range []struct {
		command, table, columns string
		tolerance               float64
		every                   int // the packages' own tests take all rows
	}{
		{"neuron", "neuron.csv", "rate_hz cv", 1e-6, 1},
		{"neuron", "other_neurons.csv", "rate_hz cv", 1e-4, 1},
		{"spectrum", "spectra.csv", "freq_hz eta renewal linear", 1e-4, 5},
		{"response", "response.csv", "gain_hz_per_mv phase_deg", 1e-4, 1},
		{"stability", "poles.csv", "kj re_per_s im_per_s", 1e-4, 3},
	} {
		for i, want := range reference.Table(c.table) {
			if i%c.every != 0 {
				continue
			}
			line := "theory " + c.command + flagsOf(want)
			got := rowsOf(t, line)[0]
			for _, column := range strings.Fields(c.columns) {
				expectNear(t, line+": "+column, got.number(column), want.Float(column), c.tolerance)
			}
		}
	}
}

func TestBifurcationsOfThePapersNetwork(t *testing.T) {
	rows := rowsOf(t, "theory bifurcations --kj 0:20")
	if len(rows) != 4 {
		t.Fatalf("%s", rows)
	}
	for i, want := range []float64{10.2226, 14.326, 15.267, 16.18} {
		if kind := []string{"hopf", "fold", "transcritical", "hopf"}[i]; rows[i].text("kind") != kind {
			t.Errorf("row %d is no %s: %s", i, kind, rows[i])
		}
		expectNear(t, "kj", rows[i].number("kj"), want, 1e-4)
	}
	expectNear(t, "the two-mode Hopf point", rows[0].number("two_mode_kj"), 10.671, 1e-4)
	if rows[3].text("two_mode_kj") != "null" {
		t.Errorf("the upper branch has the two-mode point of another: %s", rows[3])
	}
}

func TestSeveralFixedPointsAreListedAndCanBeChosen(t *testing.T) {
	const bistable = " --kj 14.5 --mu-ext 15.2 --sigma-ext 2.65 --delay-tau 10"
	for _, command := range []string{"neuron", "stability", "fixed-points"} {
		var seen string
		for _, r := range rowsOf(t, "theory "+command+bistable) {
			seen += r.text("fixed_point") + r.text("stable") + r.text("used") + " "
		}
		if seen != "1truetrue 2falsefalse 3truefalse " {
			t.Errorf("%s: %s", command, seen)
		}
	}
	expectNear(t, "the chosen rate", rowsOf(t, "theory neuron --fixed-point 3"+bistable)[0].number("rate_hz"), 20, 0.025)
}

func TestTheoryOverAGrid(t *testing.T) {
	rows := rowsOf(t, "theory neuron --mu 25,30 --sigma 0,1")
	if len(rows) != 4 || rows[2].number("mu") != 30 || rows[2].number("sigma") != 0 {
		t.Fatalf("%s", rows)
	}
	expectNear(t, "the noise-free rate, 1/(tau ln 3)", rows[2].number("rate_hz"), 45.51196133, 1e-9)
	expectNear(t, "the wanted rate", rowsOf(t, "theory neuron --mu 18 --rate 12")[0].number("rate_hz"), 12, 1e-8)
	expectNear(t, "the first branch", rowsOf(t, "theory poles --kj 5,6 --count 2")[2].number("re_per_s"), -15.15109091, 1e-4)
	expectNear(t, "a population's coherence with itself", rowsOf(t, "theory cross-spectrum --freq 20")[0].number("coherence"), 1, 1e-9)
	o := starter(t, "theory neuron --mu-ext 21 --sigma-ext 2 --kj 1,30")
	if o.status != exitFailedPoints || strings.Count(o.out, "\n") < 2 || !strings.Contains(o.log, "kj=30") {
		t.Errorf("%+v", o)
	}
	if o := starter(t, "theory neuron --tau 0.02"); o.status == exitDone || !strings.Contains(o.log, "0.02ms") {
		t.Errorf("%+v", o)
	}
}

func TestTheoryTakesAFileOfPoints(t *testing.T) {
	points := filepath.Join(t.TempDir(), "points.csv")
	if err := os.WriteFile(points, []byte("kj\n5\n12\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	if rows := rowsOf(t, "theory stability", "--points", points); len(rows) != 2 || rows[0].text("stable") != "true" || rows[1].text("stable") != "false" {
		t.Errorf("%s", rows)
	}
}

func TestSweptEtaModesCanBeToldApart(t *testing.T) {
	rows := rowsOf(t, "theory spectrum --freq 10 --eta white,fit")
	if rows[0].text("eta_mode") != "white" || rows[1].text("eta_mode") != "fit" || rows[0].number("eta") != rows[1].number("eta") {
		t.Errorf("%s", rows)
	}
}

func TestAPerfectNeuronThatSinksNeedsAFloor(t *testing.T) {
	if o := starter(t, "theory neuron --neuron pif --mu -1"); o.status != exitFailedPoints || !strings.Contains(o.log, "floor") {
		t.Errorf("%+v", o)
	}
	if got := rowsOf(t, "theory neuron --mu 15 --sigma 0")[0]; got.number("rate_hz") != 0 {
		t.Errorf("%s", got)
	}
}

const brunelFile = " --config ../../examples/brunel.yaml"

func networkFile(t *testing.T, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "network.yaml")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestAPointThatCannotBeHeldFailsAlone(t *testing.T) {
	file := networkFile(t, `
reset: 10
refractory: 2
populations:
  - {name: E, n: 4000, tau: 20, mu: 14, rate: 3}
  - {name: I, n: 1000, tau: 10, mu: 14, rate: 10}
projections:
  - {name: EE, from: E, to: E, k: 400, j: 0.1, delay-min: 1, delay-tau: 2}
  - {name: EI, from: E, to: I, k: 400, j: 0.2, delay-min: 1, delay-tau: 2}
  - {name: IE, from: I, to: E, k: 100, j: -0.5, delay-min: 2, delay-tau: 4}
  - {name: II, from: I, to: I, k: 100, j: -0.3, delay-min: 2, delay-tau: 4}
`)
	o := starter(t, "theory stability --set IE.j=-0.5,-0.7,-0.9", "--config", file)
	if o.status != exitFailedPoints || strings.Count(o.out, "\n") != 3 || !strings.Contains(o.log, "IE.j=-0.9: population E") {
		t.Errorf("%+v", o)
	}
	if o := starter(t, "theory stability --set IE.j=-2,-3", "--config", file); o.status != exitBadInput {
		t.Errorf("where no point can be held: %+v", o)
	}
}

func TestTwoModeColumnsAreEmptyWhereTheyWouldMislead(t *testing.T) {
	rows := rowsOf(t, "theory stability --closure white --set g=4.5,5,6 --set drive=0.9,2,4"+brunelFile)
	for _, r := range rows {
		expectNear(t, "the frequency", r.number("freq_hz"), r.number("im_per_s")/(2*math.Pi), 1e-8)
		if r.number("two_mode_re_per_s")*r.number("re_per_s") < 0 {
			t.Errorf("the two-mode pole has the wrong sign: %s", r)
		}
	}
	// Between the two Hopf points of the paper's network, the signs rightly differ.
	if r := rowsOf(t, "theory stability --kj 10.4")[0]; !(r.number("two_mode_re_per_s") < 0 && r.number("re_per_s") > 0) {
		t.Errorf("%s", r)
	}
}

func TestNeuronsAndResponsesIncludeFiltersAndAdaptation(t *testing.T) {
	const schuecker = " --closure white --kj 0 --reset 15 --tau-syn 0.5 --mu 18.94 --sigma 1.5"
	expectNear(t, "rate", rowsOf(t, "theory neuron"+schuecker)[0].number("rate_hz"), 10.09769, 2e-4)
	expectNear(t, "gain", rowsOf(t, "theory response --freq 29.850382"+schuecker)[0].number("gain_hz_per_mv"), 6.016170, 2e-4)

	const adapting = " --closure white --kj 0 --adapt-a 0.5 --adapt-b 1 --adapt-tau 100 --mu-sd 1 --sigma-ext 4 --mu-ext "
	rows := rowsOf(t, "theory neuron"+adapting+"29.99,30,30.01")
	expectNear(t, "slope", rows[1].number("slope_hz_per_mv"), (rows[2].number("rate_hz")-rows[0].number("rate_hz"))/0.02, 1e-5)
	r := rowsOf(t, "theory spectrum --freq 3"+adapting+"30")[0]
	expectNear(t, "the spectrum of uncoupled neurons", r.number("renewal"), r.number("linear"), 1e-8)
}

func TestTheoryWarnsOnceBeyondTheWhiteClosure(t *testing.T) {
	for _, command := range []string{"neuron --mu 18,19,20", "poles --kj 1,2", "sensitivity"} {
		if o := starter(t, "theory "+command+" --closure white --tau-syn 8"); o.status != exitDone || strings.Count(o.log, "too slow for the white closure") != 1 {
			t.Errorf("%s: %+v", command, o)
		}
	}
}

func TestBoundaryHasPointsAtTheGivenValues(t *testing.T) {
	var found bool
	for _, r := range rowsOf(t, "theory boundary --kj 8:12 --delay-min 1.7,2,2.9") {
		if r.number("delay-min") == 2 {
			found = true
			expectNear(t, "the Hopf point", r.number("kj"), 10.2226, 1e-5)
		}
	}
	if o := starter(t, "theory boundary --kj 8:12"); !found || o.status != exitBadInput {
		t.Errorf("found a point at 2 ms: %v; with one interval: %+v", found, o)
	}
}

func TestSensitivityAgreesWithNeighbouringPoints(t *testing.T) {
	byName := map[string]row{}
	for _, r := range rowsOf(t, "theory sensitivity --closure white"+brunelFile) {
		byName[r.text("parameter")] = r
	}
	for name, values := range map[string]string{"g": "4.999,5.001", "I:E.j": "-0.5001,-0.4999", "E:I.k": "999,1001", "I.tau": "19.99,20.01", "j_exc": "0.0999,0.1001"} {
		ends := rowsOf(t, "theory fixed-points --closure white --set "+name+"="+values+brunelFile)
		slope := func(column string) float64 {
			return (ends[2].number(column) - ends[0].number(column)) / (ends[2].number(name) - ends[0].number(name))
		}
		expectNear(t, name+": real part", byName[name].number("d_re_per_s"), slope("re_per_s"), 1e-3)
		expectNear(t, name+": frequency", byName[name].number("d_freq_hz"), slope("im_per_s")/(2*math.Pi), 1e-3)
		expectNear(t, name+": rate", byName[name].number("d_rate_E_hz"), slope("rate_hz"), 1e-3)
	}
}

// Uncoupled neurons under white noise are what the white closure assumes, so the match must give it back.
func TestTheoryNamesTheClosureThatItUsed(t *testing.T) {
	white, matched := rowsOf(t, "theory neuron --kj 0 --closure auto")[0], rowsOf(t, "theory neuron --kj 0 --closure self-consistent")[0]
	if white.text("closure_used") != "white" || matched.text("closure_used") != "self-consistent" {
		t.Errorf("%s\n%s", white, matched)
	}
	expectNear(t, "the measured CV", matched.number("cv"), white.number("cv"), 0.01)
	expectNear(t, "the measured rate", matched.number("rate_hz"), white.number("rate_hz"), 0.01)
}
