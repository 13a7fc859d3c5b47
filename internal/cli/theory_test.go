package cli

import (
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
	if len(rows) != 3 {
		t.Fatalf("%s", rows)
	}
	for i, want := range []float64{10.2226, 14.326, 15.267} {
		if kind := []string{"hopf", "fold", "transcritical"}[i]; rows[i].text("kind") != kind {
			t.Errorf("row %d is no %s: %s", i, kind, rows[i])
		}
		expectNear(t, "kj", rows[i].number("kj"), want, 1e-4)
	}
	expectNear(t, "the two-mode Hopf point", rows[0].number("two_mode_kj"), 10.671, 1e-4)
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
	if o := starter(t, "theory neuron --tau 0.02"); o.status != exitDone || !strings.Contains(o.log, "ms") {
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
