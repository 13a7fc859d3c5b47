package cli

import (
	"encoding/csv"
	"encoding/json"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/solver/model"
)

// inhibitory is a network whose own spikes supply most of its noise.
const inhibitory = "--n 3000 --reset 10 --refractory 2 --mu-ext 40 --sigma-ext 0.8 --k 400 --j -0.15 --delay-min 0.5 --delay-tau 4"

func TestAutoMatchesABalancedNetworkAndShowsBothClosures(t *testing.T) {
	out := filepath.Join(t.TempDir(), "run")
	run := rowsOf(t, "simulate --duration 8 --warmup 0.5 "+inhibitory, "--out", out)[0]
	expectNear(t, "the rate", run.number("rate_hz"), run.number("rate_theory_hz"), 0.005)
	sources := func(name string) (found []string) {
		file, err := os.Open(filepath.Join(out, name))
		if err != nil {
			t.Fatal(err)
		}
		defer file.Close()
		rows, _ := csv.NewReader(file).ReadAll()
		for _, row := range rows[1:] {
			found = append(found, row[1])
		}
		slices.Sort(found)
		return slices.Compact(found)
	}
	if got := sources("spectrum.csv"); !slices.Equal(got, []string{sweep.Linear, sweep.LinearWhite, model.SFP}) {
		t.Errorf("the spectra are those of %v", got)
	}
	if got := sources("neuron-spectrum.csv"); !slices.Equal(got, []string{"self-consistent", "white"}) {
		t.Errorf("the neuron's spectra are those of %v", got)
	}
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func TestASpikingRunDoesNotWaitForAMatch(t *testing.T) {
	o := starter(t, "simulate --engine snn --duration 0.2 --warmup 0.1 --json --config ../../examples/coba.yaml")
	var rows []row
	if err := json.Unmarshal([]byte(o.out), &rows); err != nil || !(rows[0].number("rate_hz") > 0) {
		t.Fatalf("%+v (%v)", o, err)
	}
	if rows[0].text("rate_theory_hz") != "null" || !strings.Contains(o.log, "left empty") {
		t.Errorf("%+v", o)
	}
}
