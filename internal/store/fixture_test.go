package store_test

import (
	"crypto/sha256"
	"fmt"
	"log/slog"
	"os"
	"path/filepath"
	"testing"

	"github.com/mesosweep/mesosweep/internal/export"
	"github.com/mesosweep/mesosweep/internal/portable"
	"github.com/mesosweep/mesosweep/internal/report"
	"github.com/mesosweep/mesosweep/internal/stage"
	"github.com/mesosweep/mesosweep/internal/store"
	"github.com/mesosweep/mesosweep/internal/store/blob"
	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/solver/engine"
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func openFormat1(t *testing.T) (*store.Store, store.Catalog) {
	dir := t.TempDir()
	check(t, os.CopyFS(dir, os.DirFS("testdata/format1")))
	s, err := blob.Open(t.Context(), blob.Config{URL: dir})
	check(t, err)
	st, err := store.Open(t.Context(), s)
	check(t, err)
	revisions, err := st.History(t.Context(), "fixture")
	check(t, err)
	entries, err := st.Entries(t.Context(), revisions[0])
	check(t, err)
	return st, store.Catalog{Header: revisions[0], Entries: entries}
}

func TestFormat1OpensWhole(t *testing.T) {
	st, catalog := openFormat1(t)
	read, err := st.Verify(t.Context(), catalog.Header)
	if err != nil || read.Objects != 24 || len(read.Findings) > 0 {
		t.Errorf("%+v, %v", read, err)
	}
	if failed, _ := st.Outcome(t.Context(), catalog.Entries[1]); failed.Summary.Status != sweep.Failed || failed.Summary.Error == "" {
		t.Errorf("the failed point reads as %+v", failed)
	}
	out := t.TempDir()
	check(t, export.Export{
		Catalog: catalog, Store: st, Command: "sweep", Level: export.All,
		Report: func(sink report.Sink) error { return export.RenderReport(t.Context(), st, catalog, "", sink) },
	}.WriteTo(t.Context(), out))
	for name, want := range map[string]string{
		"rate_sfp.npy": "523f51a28f76546dd9458ef53bfa57b3905bcd385183d204e3fdd0f488c54d50",
		"rate_snn.npy": "a3bc2befffcd4c8ba4fb32578793021abefe34421a5b422d5bd285a192375fc4",
	} {
		data, err := os.ReadFile(filepath.Join(out, "points", catalog.Entries[0].Label, name))
		if got := fmt.Sprintf("%x", sha256.Sum256(data)); err != nil || got != want {
			t.Errorf("%s has the hash %s (%v)", name, got, err)
		}
	}
}

// While an engine keeps its revision, its old keys must hold and its old states must lead to the
// bytes of a fresh run. This pins theory, eta and the engine together. An engine with a new revision
// must begin afresh, and the point must finish all the same.
func TestFormat1RunsGoOn(t *testing.T) {
	st, catalog := openFormat1(t)
	old, err := st.Outcome(t.Context(), catalog.Entries[0])
	check(t, err)
	point := catalog.Entries[0].Point
	point.Recipe.Duration *= 2
	longer := store.NewEntry(point)
	r := stage.NewRunner(st, stage.NewLimiter(1, 1<<30), slog.New(slog.DiscardHandler))
	check(t, r.RunLocally(t.Context(), longer, nil, func(float64, string) {}))
	now, err := st.Outcome(t.Context(), longer)
	if check(t, err); len(now.Runs) != 4 || len(old.Runs) != 4 {
		t.Fatalf("%d runs became %d, want two replicas of two engines", len(old.Runs), len(now.Runs))
	}
	continued := 0
	for i, run := range old.Runs {
		var wantFrom float64
		if run.EngineRevision == engine.Revision(run.Engine) {
			wantFrom = run.Simulated
			continued++
		}
		if from := now.Runs[i].ResumedFrom; from != wantFrom {
			t.Errorf("%s went on from %g s, want %g s", run.Engine, from, wantFrom)
		}
		// Other arithmetic continues the run too, but along another course than a fresh one takes.
		if portable.Arithmetic() == run.Build.Arithmetic {
			if _, finding, err := stage.Recompute(t.Context(), st, longer, run.Engine, run.Replica, 1); finding != "identical" {
				t.Errorf("%s: %s (%v)", run.Engine, finding, err)
			}
		}
	}
	if continued == 0 {
		t.Error("every engine has a new revision, so no stored state was tested: add a fixture that this build made")
	}
}
