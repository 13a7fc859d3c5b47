package export

import (
	"bytes"
	"context"
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/internal/report"
	"github.com/mesosweep/mesosweep/internal/store"
	"github.com/mesosweep/mesosweep/internal/sweep"
)

func put(t *testing.T, dir, name, content string) {
	t.Helper()
	path := filepath.Join(dir, name)
	if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o777), os.WriteFile(path, []byte(content), 0o666)); err != nil {
		t.Fatal(err)
	}
}

func expectContent(t *testing.T, dir, name, want string) {
	t.Helper()
	if got, err := os.ReadFile(filepath.Join(dir, name)); string(got) != want {
		t.Errorf("%s holds %.60q (%v), want %.60q", name, got, err, want)
	}
}

func expectRefusal(t *testing.T, err error, phrase string) {
	t.Helper()
	if !errors.As(err, new(*param.Error)) || !strings.Contains(filepath.ToSlash(err.Error()), phrase) {
		t.Errorf("got %v, want a refusal with %q", err, phrase)
	}
}

func withPage(e Export, page string) Export {
	e.Report = func(sink report.Sink) error { return sink("report.html", []byte(page)) }
	return e
}

func sampleFit(name, question string) Export {
	e := sample(name, 5)
	e.Command = FitCommand
	e.Study = &store.Study{Kind: sweep.FitStudy, Digest: question}
	return e
}

func TestAFileThatTheUserChangedIsNeverOverwritten(t *testing.T) {
	for _, name := range []string{"report.html", "points/kj=5/spikes.csv"} {
		dir := t.TempDir()
		write(t, sample("a", 5), dir)
		put(t, dir, name, "mine")
		e := withPage(sample("a", 5, 10), "new page")
		expectRefusal(t, e.Check(dir), name)
		expectRefusal(t, e.WriteTo(t.Context(), dir), name)
		if expectContent(t, dir, name, "mine"); exists(dir, "points/kj=10") {
			t.Error("a refused export has written a point")
		}
		if err := os.Remove(filepath.Join(dir, name)); err != nil {
			t.Fatal(err)
		}
		write(t, e, dir)
		expectContent(t, dir, "report.html", "new page")
	}
}

func TestAChangeThatKeepsTheSizeAndTheDateIsSparedToo(t *testing.T) {
	dir := t.TempDir()
	write(t, sample("a", 5), dir)
	put(t, dir, "report.html", "mine")
	if err := os.Chtimes(filepath.Join(dir, "report.html"), time.Time{}, time.Now().Add(-time.Hour)); err != nil {
		t.Fatal(err)
	}
	expectRefusal(t, sample("a", 5).WriteTo(t.Context(), dir), "report.html")
	expectContent(t, dir, "report.html", "mine")
}

func TestAFileOfTheUserAtANewPathIsNeverOverwritten(t *testing.T) {
	const name = "points/kj=10/spikes.csv"
	dir := t.TempDir()
	write(t, sample("a", 5), dir)
	put(t, dir, name, "mine")
	expectRefusal(t, sample("a", 5, 10).WriteTo(t.Context(), dir), name)
	expectContent(t, dir, name, "mine")
}

func TestAChangedManifestIsNeverOverwritten(t *testing.T) {
	dir := t.TempDir()
	write(t, sample("a", 5), dir)
	data, _ := os.ReadFile(filepath.Join(dir, manifestName))
	noted := string(bytes.Replace(data, []byte("{"), []byte(`{"note": "figure 2",`), 1))
	put(t, dir, manifestName, noted)
	expectRefusal(t, sample("a", 5).WriteTo(t.Context(), dir), manifestName)
	expectContent(t, dir, manifestName, noted)
}

func TestAnInputIsNeverReplacedOrRemoved(t *testing.T) {
	for _, name := range []string{"report.html", "points/kj=5/spikes.csv"} {
		dir := t.TempDir()
		write(t, sample("a", 5), dir)
		e := withPage(sample("a", 10), "new page")
		e.Inputs = []string{dir + "/points/../" + name}
		for _, err := range []error{e.Check(dir), e.CheckInputs(dir), e.WriteTo(t.Context(), dir)} {
			expectRefusal(t, err, "is an input")
		}
		put(t, dir, "points.csv", "kj\n10\n")
		e.Inputs = []string{filepath.Join(dir, "points.csv")}
		write(t, e, dir)
		expectContent(t, dir, "points.csv", "kj\n10\n")
	}
}

func TestWhatInterruptedExportsWroteIsNotTakenForTheUsers(t *testing.T) {
	dir := t.TempDir()
	write(t, sample("a", 5), dir)
	for _, page := range []string{"second", "third"} {
		ctx, interrupt := context.WithCancel(t.Context())
		e := withPage(sample("a", 6, 7), page)
		e.OnPoint = func(index int, _ store.Outcome) {
			if index == 1 {
				interrupt()
			}
		}
		if err := e.WriteTo(ctx, dir); !errors.Is(err, context.Canceled) {
			t.Fatal(err)
		}
		journal, _ := os.ReadFile(filepath.Join(dir, journalName))
		put(t, dir, journalName, string(journal)+"\n"+`{"label":"cut by a ki`)
	}
	write(t, withPage(sample("a", 8), "last"), dir)
	expectContent(t, dir, "report.html", "last")
	if points, _ := os.ReadDir(filepath.Join(dir, "points")); len(points) != 1 {
		t.Errorf("the folder holds the points %v", points)
	}
}

func TestAFitSharesItsFolderWithNothing(t *testing.T) {
	dir := t.TempDir()
	write(t, sampleFit("a", "1"), dir)
	write(t, sampleFit("a", "1"), dir)
	for _, other := range []Export{sampleFit("a", "2"), sample("a", 5)} {
		expectRefusal(t, other.WriteTo(t.Context(), dir), "other results, of `fit`")
	}
	dir = t.TempDir()
	write(t, sample("a", 5), dir)
	expectRefusal(t, sampleFit("a", "1").WriteTo(t.Context(), dir), "other results, of `sweep`")
}

func TestFoldersOfTheReleaseAreSafe(t *testing.T) {
	released := func(name string) string {
		dir := t.TempDir()
		if err := os.CopyFS(dir, os.DirFS("../store/testdata/format1-exports/"+name)); err != nil {
			t.Fatal(err)
		}
		return dir
	}
	dir := released("fit")
	for _, other := range []Export{sample("fit", 5), sampleFit("fit", "1")} {
		expectRefusal(t, other.WriteTo(t.Context(), dir), "other results, of `fit`")
	}
	write(t, sampleFit("fit", ""), dir) // as the release stored it

	dir = released("refinement")
	put(t, dir, "summary.csv", "mine")
	expectRefusal(t, sample("refinement", 10).WriteTo(t.Context(), dir), "summary.csv")
	dir = released("refinement")
	if write(t, sample("refinement", 10), dir); exists(dir, "points/kj=11") {
		t.Error("an outdated point of the release was kept")
	}
}
