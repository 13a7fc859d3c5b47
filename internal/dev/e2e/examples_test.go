//go:build unix

package e2e

import (
	"encoding/csv"
	"math"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/mesosweep/mesosweep/internal/dev/testbed"
)

// example runs a campaign of examples/, cut short by the flags, and returns its summary by column.
func example(t *testing.T, name, flags string) (user, map[string][]float64) {
	t.Helper()
	u := newUser(t)
	for _, point := range u.run("sweep --out out "+flags, "--config", filepath.Join(testbed.Root(t), "examples", name+".yaml")) {
		expect(t, point.Label, point.Status, "done")
	}
	rows, err := csv.NewReader(strings.NewReader(u.read("out/summary.csv"))).ReadAll()
	must(t, err)
	columns := map[string][]float64{}
	for _, row := range rows[1:] {
		for i, cell := range row {
			if x, err := strconv.ParseFloat(cell, 64); err == nil {
				columns[rows[0][i]] = append(columns[rows[0][i]], x)
			}
		}
	}
	return u, columns
}

func expectRates(t *testing.T, summary map[string][]float64, rows int, want, share float64) {
	t.Helper()
	for _, column := range []string{"rate_sfp_hz", "rate_snn_hz"} {
		expect(t, "rows with a "+column, len(summary[column]), rows)
		for _, rate := range summary[column] {
			if math.Abs(rate-want) > share*want {
				t.Errorf("%s is %g, want %g", column, rate, want)
			}
		}
	}
}

func TestExampleBrunel(t *testing.T) {
	u, summary := example(t, "brunel", "--duration 1 --warmup 0.1 --segment 0.25")
	expectRates(t, summary, 2, 37.79, 0.05) // NEST's rate; one second scatters by 1%
	mentions(t, strings.Join(u.files("out"), " "), "coherence.csv", "spikes.csv")
}

func TestExampleEIF(t *testing.T) {
	_, summary := example(t, "eif", "--duration 2 --warmup 0.2 --segment 0.5")
	expectRates(t, summary, 3, 19.56, 0.01)
}

func TestExampleRing(t *testing.T) {
	_, summary := example(t, "ring", "--duration 1 --warmup 0.2 --segment 0.25 --export summary")
	expectRates(t, summary, 100, 20, 0.05) // 200 neurons for one second scatter by 0.8%
}

func TestExampleStepResponse(t *testing.T) {
	_, summary := example(t, "step-response", "--replicas 16 --warmup 0.1")
	if distance := summary["trial_distance_se"]; len(distance) != 1 || distance[0] > 1.5 {
		t.Errorf("the trial means lie %v standard errors apart", distance)
	}
}

func TestExampleBistable(t *testing.T) {
	u, summary := example(t, "bistable", "--engines sfp --export summary")
	mentions(t, u.read("out/report.html"), "Dwell times against n")
	if low := summary["dwell_low_sfp_s"]; len(low) != 3 || low[2] < low[0] {
		t.Errorf("the dwell times %v do not grow with N", low)
	}
}
