package cli

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// Half of the file's spikes lie in its first 4 ms.
func TestAnArtefactIsNamedAndNeverAgrees(t *testing.T) {
	rows := rowsOf(t, "compare testdata/artefact.npz --n 10 --kj 0 --segment 1 --duration 10", "--out", t.TempDir())
	if rows[0].text("verdict") == "agree" || !strings.Contains(rows[0].text("reason"), "a burst of 19") || !strings.Contains(rows[0].text("warnings"), "--from") {
		t.Errorf("%s", rows)
	}
}

func TestUnrecordedPopulationsHaveNoVerdict(t *testing.T) {
	network, out := networkFile(t, "n: 300\nsegment: 0.25\nwarmup: 0.2\nduration: 4\npopulations: [P0, P1, P2]\n"), t.TempDir()
	rows := rowsOf(t, "compare testdata/one.csv --recorded 10", "--config", network, "--out", out)
	if len(rows) != 3 || rows[0].text("verdict") == "null" || rows[1].text("verdict") != "null" || rows[2].text("verdict") != "null" {
		t.Errorf("%s", rows)
	}
	if page, _ := os.ReadFile(filepath.Join(out, "report.html")); !strings.Contains(string(page), "Only population P0 could be compared") {
		t.Error("the report does not say which population was compared")
	}
}

func TestNamesLikeFormulasReadBackFromOurTables(t *testing.T) {
	network := networkFile(t, "n: 30\nsegment: 0.25\nwarmup: 0.2\nduration: 4\nclosure: white\npopulations: [{name: '-1'}, {name: '=x', mu: 25}]\n")
	run := t.TempDir()
	simulated := rowsOf(t, "simulate --engine snn --record-spikes 30", "--config", network, "--out", run)
	for _, name := range []string{"spectrum.csv", "spikes.csv"} {
		if text, _ := os.ReadFile(filepath.Join(run, name)); !strings.Contains(string(text), "'=x,") || !strings.Contains(string(text), "'-1,") {
			t.Errorf("a spreadsheet would run the names in %s", name)
		}
	}
	for i, row := range rowsOf(t, "compare --from 0 --to 4", filepath.Join(run, "spikes.csv"), "--config", network, "--out", t.TempDir()) {
		expectNear(t, "the rate of "+row.text("population"), row.number("rate_recording_hz"), simulated[i].number("rate_hz"), 1e-3)
	}
}
