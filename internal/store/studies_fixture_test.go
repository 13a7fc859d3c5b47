package store_test

import (
	"crypto/sha256"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"log/slog"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/mesosweep/mesosweep/internal/dev/rounds"
	"github.com/mesosweep/mesosweep/internal/export"
	"github.com/mesosweep/mesosweep/internal/report"
	"github.com/mesosweep/mesosweep/internal/stage"
	"github.com/mesosweep/mesosweep/internal/store"
	"github.com/mesosweep/mesosweep/internal/store/blob"
	"github.com/mesosweep/mesosweep/internal/study"
	"github.com/mesosweep/mesosweep/internal/study/fit"
	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/solver/closure"
	"github.com/mesosweep/mesosweep/solver/engine"
	"github.com/mesosweep/mesosweep/solver/model"
)

// fixture is a campaign in a copy of format1-studies.
type fixture struct {
	*stage.Runner
	dir           string
	start, latest store.Catalog
}

func openStudies(t *testing.T, name string) fixture {
	f := fixture{dir: t.TempDir()}
	check(t, os.CopyFS(f.dir, os.DirFS("testdata/format1-studies")))
	blobs, err := blob.Open(t.Context(), blob.Config{URL: f.dir})
	check(t, err)
	st, err := store.Open(t.Context(), blobs)
	check(t, err)
	f.Runner = stage.NewRunner(st, stage.NewLimiter(1, 1<<30), slog.New(slog.DiscardHandler))
	revisions, err := st.History(t.Context(), name)
	check(t, err)
	f.start, err = st.Catalog(t.Context(), revisions[0].Path)
	check(t, err)
	latest, err := st.Latest(t.Context(), revisions[0])
	check(t, err)
	f.latest, err = st.Catalog(t.Context(), latest.Path)
	check(t, err)
	return f
}

func readFile(t *testing.T, parts ...string) string {
	t.Helper()
	data, err := os.ReadFile(filepath.Join(parts...))
	check(t, err)
	return string(data)
}

// expectCells wants every cell of an old table in the new one, which may have more columns.
func expectCells(t *testing.T, name, old, now string) {
	want, err := csv.NewReader(strings.NewReader(old)).ReadAll()
	check(t, err)
	got, err := csv.NewReader(strings.NewReader(now)).ReadAll()
	if check(t, err); len(got) != len(want) {
		t.Fatalf("%s has %d rows, and had %d", name, len(got), len(want))
	}
	for i, column := range want[0] {
		at := slices.Index(got[0], column)
		for row := range want {
			if at < 0 || got[row][at] != want[row][i] {
				t.Errorf("%s, row %d: %s was %q, and the row is now %q", name, row, column, want[row][i], got[row])
				break
			}
		}
	}
}

func TestAMatchAFitAndARefinementOfTheReleaseOpenWhole(t *testing.T) {
	for _, name := range []string{"match", "fit", "refinement"} {
		f, old, out := openStudies(t, name), filepath.Join("testdata", "format1-exports", name), t.TempDir()
		if read, err := f.Store.Verify(t.Context(), f.latest.Header); err != nil || read.Objects == 0 || len(read.Findings) > 0 {
			t.Errorf("%s: %+v, %v", name, read, err)
		}
		check(t, export.Export{
			Catalog: f.latest, Store: f.Store, Command: "sweep", Level: export.All,
			Report: func(sink report.Sink) error { return export.RenderReport(t.Context(), f.Store, f.latest, "", sink) },
		}.WriteTo(t.Context(), out))
		var manifest struct {
			Files  []export.File
			Points []struct{ Files []export.File }
		}
		check(t, json.Unmarshal([]byte(readFile(t, old, "manifest.json")), &manifest))
		for _, point := range manifest.Points {
			manifest.Files = append(manifest.Files, point.Files...)
		}
		for _, file := range manifest.Files {
			now := readFile(t, out, file.Path)
			switch kept, err := os.ReadFile(filepath.Join(old, file.Path)); filepath.Ext(file.Path) {
			case ".npy":
				if fmt.Sprintf("%x", sha256.Sum256([]byte(now))) != file.SHA256 {
					t.Errorf("%s of %s has changed", file.Path, name)
				}
			case ".csv":
				if err == nil { // the figures' numbers are not kept
					expectCells(t, name+"/"+file.Path, string(kept), now)
				}
			case ".yaml":
				if now != string(kept) {
					t.Errorf("the fitted network is now\n%s", now)
				}
			}
		}
	}
}

// The spiking run goes on in any case. That of the SFP does only while the closure is the release's.
func TestAMatchedPointOfTheReleaseGoesOn(t *testing.T) {
	f := openStudies(t, "match")
	old, err := f.Store.Outcome(t.Context(), f.latest.Entries[0])
	check(t, err)
	point := f.latest.Entries[0].Point
	point.Recipe.Duration *= 2
	longer := store.NewEntry(point)
	check(t, f.RunLocally(t.Context(), longer, nil, func(float64, string) {}))
	now, err := f.Store.Outcome(t.Context(), longer)
	if check(t, err); len(old.Runs) != 2 || len(now.Runs) != 2 || now.Summary.Revision != sweep.AnalysisRevision {
		t.Fatalf("%d runs became %d, with the analysis %d", len(old.Runs), len(now.Runs), now.Summary.Revision)
	}
	for i, run := range old.Runs {
		var wantFrom float64
		if run.EngineRevision == engine.Revision(run.Engine) && (run.Engine == model.SNN || closure.Revision == 1) {
			wantFrom = run.Simulated
		}
		if from := now.Runs[i].ResumedFrom; from != wantFrom {
			t.Errorf("%s went on from %g s, want %g s", run.Engine, from, wantFrom)
		}
	}
	if read, err := f.Store.Verify(t.Context(), f.latest.Header); err != nil || len(read.Findings) > 0 {
		t.Errorf("the old point has suffered: %+v, %v", read, err)
	}
}

// A study that the release left before any of its rounds must come to the release's answer. This
// reads its stored question and the state of each round.
func TestStudiesOfTheReleaseGoOnFromEveryRound(t *testing.T) {
	for name, propose := range map[string]study.Proposer{"fit": fit.Propose, "refinement": study.ProposeAdaptive} {
		for lost, last := 1, 1; lost <= last; lost++ {
			f := openStudies(t, name)
			last = f.latest.Study.Round
			for round := lost; round <= last; round++ {
				check(t, os.RemoveAll(filepath.Join(f.dir, store.RoundPath(f.start.Path, round))))
			}
			final, err := rounds.Run(t.Context(), f.Runner, f.start.WithCurrentKeys(), propose)
			check(t, err)
			// Equal keys mean the same points, whose stored runs are reused.
			sameKey := func(a, b store.Entry) bool { return a.Key == b.Key }
			if final.Path != f.latest.Path || !slices.EqualFunc(final.Entries, f.latest.Entries, sameKey) {
				t.Errorf("the %s without round %d ends in %s with %+v", name, lost, final.Path, final.Entries)
			}
		}
	}
}
