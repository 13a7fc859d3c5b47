package export

import (
	"context"
	"encoding/json"
	"errors"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"codeberg.org/sbinet/npyio"

	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/internal/report"
	"github.com/mesosweep/mesosweep/internal/store"
	"github.com/mesosweep/mesosweep/internal/store/blob"
	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/solver/model"
)

func sample(name string, couplings ...float64) Export {
	c := sweep.Campaign{Name: name}
	for _, kj := range couplings {
		c.Points = append(c.Points, sweep.Point{Label: "kj=" + param.Format(kj), Recipe: model.Recipe{
			Network: model.Paper(kj, 100), Run: model.Run{Bin: 0.5}, Engines: []string{model.SNN}, Duration: 0.0015, Replicas: 2, RecordSpikes: 10,
		}})
	}
	e := Export{
		Catalog: store.NewCatalog(c), Store: store.InMemory(), Command: "sweep", Level: All,
		Report: func(sink report.Sink) error { return sink("report.html", []byte("page")) },
	}
	ctx := context.Background()
	for _, entry := range e.Entries {
		run := e.Store.Run(entry, model.SNN)
		err := e.Store.PutResult(ctx, entry, store.Outcome{Summary: sweep.Summary{Status: sweep.Done}}, sweep.Curves{})
		for replica := range run.Replicas {
			base := float32(10 * replica)
			trace := model.Trace{Rates: [][]float32{{base, base + 1, base + 2}}, Spikes: []model.Spike{{Neuron: 7, Time: 1.25}}}
			err = errors.Join(err, run.Checkpoint(ctx, replica, run.End(), trace, store.State{}), run.Finish(ctx, store.Record{Replica: replica}))
		}
		if err != nil {
			panic(err)
		}
	}
	return e
}

func write(t *testing.T, e Export, dir string) {
	t.Helper()
	if err := errors.Join(e.Check(dir), e.WriteTo(t.Context(), dir)); err != nil {
		t.Fatal(err)
	}
}

func exists(parts ...string) bool {
	_, err := os.Stat(filepath.Join(parts...))
	return err == nil
}

func TestArraysAndManifest(t *testing.T) {
	dir := t.TempDir()
	write(t, sample("a", 5, 10), dir)
	file, err := os.Open(filepath.Join(dir, "points", "kj=10", "rate_snn.npy"))
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	array, err := npyio.NewReader(file)
	if err != nil {
		t.Fatal(err)
	}
	var rates []float32
	if err := array.Read(&rates); err != nil || !slices.Equal(array.Header.Descr.Shape, []int{2, 1, 3}) || !slices.Equal(rates, []float32{0, 1, 2, 10, 11, 12}) {
		t.Errorf("%v of shape %v, %v", rates, array.Header.Descr.Shape, err)
	}
	if spikes, _ := os.ReadFile(filepath.Join(dir, "points", "kj=5", "spikes.csv")); string(spikes) != "replica,population,neuron,time_ms\n0,E,7,1.2500\n1,E,7,1.2500\n" {
		t.Errorf("spikes: %s", spikes)
	}
	var manifest earlier
	data, _ := os.ReadFile(filepath.Join(dir, manifestName))
	out, _ := openFolder(dir)
	defer out.root.Close()
	if err := json.Unmarshal(data, &manifest); err != nil || len(manifest.Points) != 2 || len(manifest.Points[1].Files) < 3 ||
		!out.holds(manifest.Files) || !out.holds(manifest.Points[1].Files) {
		t.Errorf("%v: %s", err, data)
	}
}

func TestAFolderThatHoldsAnythingElseIsNeverOverwritten(t *testing.T) {
	otherCommand := sample("a", 5)
	otherCommand.Command = "simulate"
	for name, c := range map[string]struct {
		first, second Export
		allowed       bool
	}{
		"the same campaign":      {sample("a", 5), sample("a", 5), true},
		"a new revision":         {sample("a", 5), sample("a", 10), true},
		"unnamed and extended":   {sample("", 5), sample("", 10, 5), true},
		"unnamed and different":  {sample("", 5), sample("", 10), false},
		"another name":           {sample("a", 5), sample("b", 5), false},
		"unnamed over named":     {sample("a", 5), sample("", 5), false},
		"another command's work": {sample("a", 5), otherCommand, false},
	} {
		dir := t.TempDir()
		write(t, c.first, dir)
		var refusal *param.Error
		if refused := errors.As(c.second.WriteTo(t.Context(), dir), &refusal); refused == c.allowed {
			t.Errorf("%s: %v", name, refusal)
		}
	}
	for _, file := range []string{"thesis.tex", manifestName} {
		dir := t.TempDir()
		if err := os.WriteFile(filepath.Join(dir, file), []byte("{}"), 0o666); err != nil {
			t.Fatal(err)
		}
		for _, out := range []string{dir, filepath.Join(dir, file)} {
			if err := sample("a", 5).Check(out); err == nil || !strings.Contains(err.Error(), out) {
				t.Errorf("%s: %v", out, err)
			}
		}
	}
}

func TestOfTwoCampaignsThatRaceForAFolderOneIsRefused(t *testing.T) {
	for range 5 {
		dir, ended := filepath.Join(t.TempDir(), "out"), make(chan error)
		for _, name := range []string{"a", "b"} {
			go func() { ended <- sample(name, 5).WriteTo(t.Context(), dir) }()
		}
		if first, second := <-ended, <-ended; (first == nil) == (second == nil) {
			t.Fatalf("the exports ended with %v and %v", first, second)
		}
	}
}

func TestANewRevisionRemovesOnlyItsOwnOutdatedFiles(t *testing.T) {
	dir := t.TempDir()
	write(t, sample("a", 5, 10, 12), dir)
	mine := []string{"notes.txt", ".partial-notes", "points/kj=12/spikes.csv"}
	for _, file := range mine {
		put(t, dir, file, "mine")
	}
	write(t, sample("a", 5), dir)
	if exists(dir, "points", "kj=10") || exists(dir, "points/kj=12/rate_snn.npy") {
		t.Error("outdated files were kept")
	}
	for _, file := range mine {
		expectContent(t, dir, file, "mine")
	}
}

func TestAnInterruptedExportCanBeRepeated(t *testing.T) {
	dir, broken := t.TempDir(), sample("a", 5)
	broken.Report = func(report.Sink) error { return os.ErrDeadlineExceeded }
	if err := broken.WriteTo(t.Context(), dir); err == nil {
		t.Fatal("no error")
	}
	for level, files := range map[string][2]bool{All: {true, true}, Spectra: {true, false}, Summary: {false, false}} {
		e := sample("a", 5)
		e.Level = level
		if write(t, e, dir); exists(dir, "points/kj=5/spectrum.csv") != files[0] || exists(dir, "points/kj=5/rate_snn.npy") != files[1] {
			t.Errorf("--export %s leaves the wrong files", level)
		}
	}
}

func TestAnInterruptedExportContinues(t *testing.T) {
	dir, e := t.TempDir(), sample("a", 1, 2, 3, 4)
	ctx, interrupt := context.WithCancel(t.Context())
	e.OnPoint = func(index int, _ store.Outcome) {
		if index == 2 {
			interrupt()
		}
	}
	if err := e.WriteTo(ctx, dir); !errors.Is(err, context.Canceled) {
		t.Fatal(err)
	}
	first := filepath.Join(dir, "points", "kj=2", "rate_snn.npy")
	before, err := os.Stat(first)
	e.OnPoint = nil
	write(t, e, dir)
	after, _ := os.Stat(first)
	if err != nil || !os.SameFile(before, after) {
		t.Errorf("a point was written again (%v)", err)
	}
	if !exists(dir, "points", "kj=4", "rate_snn.npy") || exists(dir, journalName) {
		t.Error("the export did not come to its end")
	}
}

func TestALongStimulusIsStoredAndExportedOnce(t *testing.T) {
	const rows = 100_000
	stimulus := model.Stimulus{Shape: model.Table, Times: make([]float64, rows), Values: make([]float64, rows)}
	for i := range rows {
		stimulus.Times[i], stimulus.Values[i] = float64(i), math.Sin(float64(i))
	}
	ctx, dir, storeDir := t.Context(), t.TempDir(), t.TempDir()
	blobs, err := blob.Open(ctx, blob.Config{URL: storeDir})
	must := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	must(err)
	var c sweep.Campaign
	for kj := range 3 {
		network := model.Paper(float64(kj), 100)
		network.Populations[0].Input.Stimuli = []model.Stimulus{stimulus}
		c.Points = append(c.Points, sweep.Point{Label: param.Format(float64(kj)), Recipe: model.Recipe{Network: network, Run: model.Run{Bin: 0.5}}})
	}
	e := Export{Catalog: store.NewCatalog(c), Command: "sweep", Level: Summary, Report: func(report.Sink) error { return nil }}
	e.Store, err = store.Open(ctx, blobs)
	must(err)
	header, err := e.Store.Save(ctx, e.Catalog)
	must(err)
	for _, entry := range e.Entries {
		outcome := store.Outcome{Summary: sweep.Summary{Status: sweep.Done}, Resolved: &model.Resolved{Network: entry.Recipe.Network}}
		must(e.Store.PutResult(ctx, entry, outcome, sweep.Curves{}))
	}
	write(t, e, dir)
	for _, folder := range []string{storeDir, dir} {
		var bytes int64
		must(filepath.Walk(folder, func(_ string, info os.FileInfo, err error) error {
			if err == nil && !info.IsDir() {
				bytes += info.Size()
			}
			return err
		}))
		if once := int64(2 * 8 * rows); bytes < once || bytes > once+20_000 {
			t.Errorf("%s holds %d bytes, and the table has %d", folder, bytes, once)
		}
	}
	read, err := e.Store.Entry(ctx, header.Path, 2)
	if must(err); !slices.Equal(read.Recipe.Network.Populations[0].Input.Stimuli[0].Values, stimulus.Values) {
		t.Error("the table came back changed")
	}
}

func TestAnExportWritesNoMorePointsAtOnceThanFitTheMemory(t *testing.T) {
	e := sample("a", 5)
	e.Entries[0].Recipe.Duration, e.Entries[0].Recipe.Segment = 400, 400
	e.Threads, e.Memory = 64, 2<<30
	if each, got := PointCost(e.Entries[0].Recipe, 0, All, 1).Memory, e.concurrency(e.Entries); got < 2 || int64(got)*each > e.Memory {
		t.Errorf("%d points of %d bytes", got, each)
	}
}
