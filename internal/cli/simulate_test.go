package cli

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestSimulateWritesItsRun(t *testing.T) {
	for _, engine := range []string{"sfp", "SNN", "fp"} {
		dir := t.TempDir()
		got := rowsOf(t, "simulate --n 400 --duration 5 --warmup 1 --engine "+engine, "--out", dir)[0]
		// The rate's standard error is √(0.22 · 20 Hz / (400 · 5 s)) = 0.047 Hz.
		expectNear(t, engine, got.number("rate_hz"), 20, 0.01)
		expectFiles(t, dir, "rate.npy", "spectrum.csv", "manifest.json")
	}
}

func TestSimulateSaysWhatIsWrongWithAResult(t *testing.T) {
	for line, want := range map[string]outcome{
		"--duration 1":                      {status: exitDone, log: "no spectrum"},
		"--mu 0 --sigma 0.5 --duration 5":   {status: exitDone, log: "never fires"},
		"--kj 16 --duration 5":              {status: exitDone, log: "left its fixed point"},
		"--kj 14.5 --duration 5":            {status: exitDone, log: "left its fixed point"},
		"--kj 0 --mu 25 --sigma 0":          {status: exitFailedPoints, log: "noise"},
		"--mu-ext 21 --sigma-ext 2 --kj 30": {status: exitFailedPoints, log: "away"},
	} {
		dir := t.TempDir()
		if o := starter(t, "simulate "+line, "--out", dir); o.status != want.status || !strings.Contains(o.log, want.log) {
			t.Errorf("%s: %+v", line, o)
		}
		files, _ := filepath.Glob(filepath.Join(dir, "*.[cjs][sv]*"))
		for _, file := range files {
			if text, _ := os.ReadFile(file); strings.Contains(string(text), "NaN") || strings.Contains(string(text), "Inf") {
				t.Errorf("%s: %s holds a number that is not finite", line, filepath.Base(file))
			}
		}
	}
}

func TestCompareTellsTheRightModelOfANESTRecording(t *testing.T) {
	dir := t.TempDir()
	rows := rowsOf(t, "compare --kj 5,-10 --n 100 ../../examples/nest-spikes.dat.gz", "--out", dir)
	if rows[0].text("verdict") != "agree" || rows[1].text("verdict") != "differ" {
		t.Errorf("%s, %s", rows[0]["reason"], rows[1]["reason"])
	}
	expectFiles(t, dir, "report.html", "summary.csv", "points/n=100/spectrum.csv", "points/n=100/rate_recording.npy")
	if o := starter(t, "compare --kj 6 --n 100 ../../examples/nest-spikes.dat.gz", "--out", dir); o.status != exitBadInput || !strings.Contains(o.log, "never overwritten") {
		t.Errorf("another model into the same folder: %+v", o)
	}
}

func TestCompareReadsOurOwnTrace(t *testing.T) {
	dir := t.TempDir()
	rowsOf(t, "simulate --kj 10 --n 1000 --seed 7", "--out", dir)
	trace := filepath.Join(dir, "rate.npy")
	if o := starter(t, "compare --kj 10 --n 1000", trace, "--out", t.TempDir()); o.status != exitBadInput || !strings.Contains(o.log, "bin") {
		t.Errorf("a trace of unknown bins: %+v", o)
	}
	if o := starter(t, "compare --kj 10 --bin 0.5 --duration 5", trace, "--out", t.TempDir()); o.status != exitBadInput || !strings.Contains(o.log, "give their number with --n") {
		t.Errorf("a trace of unknown size: %+v", o)
	}
	if got := rowsOf(t, "compare --kj 10 --n 1000 --bin 0.5", trace, "--out", t.TempDir())[0]; got.text("verdict") != "agree" {
		t.Errorf("%s", got["reason"])
	}
}

func TestACommonWarningDoesNotCrowdOutARareOne(t *testing.T) {
	o := starter(t, "compare --kj 0:6:0.5,12 --n 100 --duration 4 ../../examples/nest-spikes.dat.gz", "--out", t.TempDir())
	if strings.Count(o.log, "is negative") != 1 || !strings.Contains(o.log, "at all 14 points") || !strings.Contains(o.log, "unstable") {
		t.Errorf("%+v", o)
	}
}
