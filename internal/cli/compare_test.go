package cli

import (
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestCompareSaysWhatItRead(t *testing.T) {
	o := starter(t, "compare ../input/recording/testdata/trial_id.csv --kj 0 --n 5 --duration 2 --warmup 0", "--out", t.TempDir())
	for _, want := range []string{"trial, neuron, time (ms)", "2 trials from 0 s to 1 s", "200 spikes of 5 neurons", "20 Hz"} {
		if o.status != exitDone || !strings.Contains(o.log, want) {
			t.Errorf("%q is missing: %+v", want, o)
		}
	}
}

func TestCompareTakesSomeNeuronsOfSeveralPopulations(t *testing.T) {
	dir := t.TempDir()
	network := filepath.Join(dir, "network.yaml")
	const text = `populations: [{name: E, n: 300}, {name: I, n: 200}]
projections: [{from: E, to: [E, I], k: 100, j: 0.02}, {from: I, to: [E, I], k: 100, j: -0.03}]
mu-ext: 21
sigma-ext: 3
duration: 20
segment: 1
warmup: 0.5
closure: white
`
	if err := os.WriteFile(network, []byte(text), 0o644); err != nil {
		t.Fatal(err)
	}
	run, out := filepath.Join(dir, "run"), filepath.Join(dir, "compared")
	rowsOf(t, "simulate --engine snn --record-spikes 40", "--config", network, "--out", run)
	spikes := filepath.Join(run, "spikes.csv")
	rows := rowsOf(t, "compare --recorded 40", "--config", network, spikes, "--out", out)
	if len(rows) != 2 || rows[0].text("verdict") != "agree" || rows[1].text("verdict") != "agree" {
		t.Errorf("%s", rows)
	}
	coherence, err := os.ReadFile(filepath.Join(out, "points", rows[0].text("label"), "coherence.csv"))
	if err != nil || !strings.Contains(string(coherence), "E,recording,I") {
		t.Errorf("the recording has no coherence (%v)", err)
	}

	// The rate of 40 neurons, without their spikes, is set against the prediction for 40 too.
	trace := filepath.Join(out, "points", rows[0].text("label"), "rate_recording.npy")
	for _, row := range rowsOf(t, "compare --recorded 40 --trace-bin 0.5", "--config", network, trace, "--out", t.TempDir()) {
		if row.text("verdict") != "agree" {
			t.Errorf("the rate alone: %s", row["reason"])
		}
	}
}

func TestCompareTakesWhatARecordingDeclares(t *testing.T) {
	const samples = "../input/recording/testdata/uncoupled/"
	for line, want := range map[string]float64{
		samples + "phy":                                         19.85,
		samples + "sorting.npz --n 1000":                        19.85,
		samples + "net.0.ras " + samples + "net.1.ras --n 10":   19.69,
		samples + "spikes.npz --time-unit s --observed 0:1,1:6": 19.8167,
	} {
		row := rowsOf(t, "compare --kj 0 --segment 1 --duration 10 "+line, "--out", t.TempDir())[0]
		if math.Abs(row.number("rate_recording_hz")-want) > 1e-3 || row.text("verdict") == "differ" {
			t.Errorf("%s: %s Hz. %s", line, row["rate_recording_hz"], row["reason"])
		}
	}
}

func TestTheSameSpikesAsAnotherPopulationAreAnotherComparison(t *testing.T) {
	dir := t.TempDir()
	network := filepath.Join(dir, "network.yaml")
	const text = "populations: [{name: E, n: 5}, {name: I, n: 5}]\nduration: 2\nwarmup: 0\n"
	if err := os.WriteFile(network, []byte(text), 0o644); err != nil {
		t.Fatal(err)
	}
	as := func(population string) outcome {
		return starter(t, "compare --population "+population+"=../input/recording/testdata/trial_id.csv", "--config", network, "--out", filepath.Join(dir, "out"))
	}
	if first, second := as("E"), as("I"); first.status != exitDone || second.status != exitBadInput || !strings.Contains(second.log, "never overwritten") {
		t.Errorf("%+v\n%+v", first, second)
	}
}
