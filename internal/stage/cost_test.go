package stage

import (
	"context"
	"errors"
	"math"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/mesosweep/mesosweep/internal/export"
	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/internal/predict"
	"github.com/mesosweep/mesosweep/internal/store"
	"github.com/mesosweep/mesosweep/internal/store/blob"
	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/solver/model"
)

func (f fixture) forecasts(entries ...store.Entry) []Forecast {
	f.Helper()
	all, err := Forecasts(f.Context(), f.Store, entries)
	if err != nil {
		f.Fatal(err)
	}
	return all
}

func changed(e store.Entry, change func(*model.Recipe)) store.Entry {
	change(&e.Recipe)
	return store.NewEntry(e.Point)
}

func TestForecastFollowsTheStore(t *testing.T) {
	f := newFixture(t)
	f.complete(entryOf(0.2, 1))
	all := f.forecasts(entryOf(0.2, 1), entryOf(0.45, 1))
	whole, half := all[0], all[1]
	if !whole.Stored || whole.Left.CPU != 0 || half.Stored || half.StoredSeconds != 0.5 || half.SecondsLeft != 0.5 || half.Left.Bytes < 2*4*500 {
		t.Errorf("%+v and %+v", whole, half)
	}
}

func TestTheForecastOfStorageHolds(t *testing.T) {
	for name, e := range map[string]store.Entry{
		"short":    entryOf(1, 1),
		"replicas": entryOf(0.2, 20),
		"spikes":   changed(entryOf(20, 1), func(r *model.Recipe) { r.RecordSpikes = 100 }),
		"segment":  changed(entryOf(10, 1), func(r *model.Recipe) { r.Segment = 10 }),
	} {
		f := newFixture(t)
		expected := f.forecasts(e)[0].Left
		f.complete(e)
		objects, err := f.store.List(t.Context(), "")
		var bytes float64
		for _, object := range objects {
			bytes += float64(object.Size)
		}
		if ratio := bytes / float64(expected.Bytes); err != nil || ratio > 1.5 || ratio < 1/1.5 || len(objects) != expected.Files {
			t.Errorf("%s: %g bytes in %d objects, against %+v (%v)", name, bytes, len(objects), expected, err)
		}
	}
}

func TestMeasuredSpeedCorrectsTheForecast(t *testing.T) {
	f := newFixture(t)
	spiking := func(seed uint64) store.Entry {
		return changed(entryOf(1000, 1), func(r *model.Recipe) { r.Engines, r.Run.Seed, r.RecordSpikes = []string{model.SNN}, seed, 0 })
	}
	entries := []store.Entry{spiking(1), spiking(2)}
	before := f.forecasts(entries...)[0].Left.CPU
	// The first point has taken ten times the whole forecast for its first half.
	run := f.Store.Run(entries[0], model.SNN)
	half := model.Trace{Rates: [][]float32{make([]float32, entries[0].Recipe.Bins()/2)}}
	if err := run.Checkpoint(t.Context(), 0, run.Job.WarmupBins()+len(half.Rates[0]), half, store.State{CoreSeconds: 10 * before}); err != nil {
		t.Fatal(err)
	}
	share, cpuLeft, err := Standing(t.Context(), f.Store, entries)
	if err != nil || math.Abs(share-0.25) > 0.01 || math.Abs(cpuLeft/before-30) > 3 {
		t.Errorf("%g is done and %g s are left, after %g s for a quarter (%v)", share, cpuLeft, 10*before, err)
	}
}

func TestTheForecastRefusesWhatAnEngineWould(t *testing.T) {
	for _, name := range engines {
		f := newFixture(t)
		e := changed(entryOf(1, 1), func(r *model.Recipe) {
			r.Engines, r.Network.Projections[0].DelayMin, r.Run.Step = []string{name}, 1e4, 1e-5
		})
		fault := f.forecasts(e)[0].Fault
		if fault == "" {
			t.Fatalf("%s is expected to run", name)
		}
		if err := f.simulate(t.Context(), e, name, time.Hour, func(float64) {}); err == nil || err.Error() != fault {
			t.Errorf("%s fails with %v, and the forecast says %q", name, err, fault)
		}
	}
}

func TestEveryStageEndsWithItsContext(t *testing.T) {
	f, e := newFixture(t), changed(entryOf(1, 1), func(r *model.Recipe) { r.Network.Populations[0].Input.Total = false })
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	_, resolveErr := f.Predict(ctx, e, func(float64) {})
	_, planErr := f.Plan(ctx, []store.Entry{e}, 0)
	_, dryRunErr := DryRun(ctx, f.Store, predict.NewDraft(f.Store), []store.Entry{e})
	for i, err := range []error{resolveErr, planErr, dryRunErr, f.MatchEta(ctx, e, func(float64) {}), f.Aggregate(ctx, e, func(float64) {}), export.StoreReport(ctx, f.Store, "any")} {
		if !errors.Is(err, context.Canceled) {
			t.Errorf("stage %d: %v", i, err)
		}
	}
}

func TestMemoryDependsOnTheSegmentAndNotOnTheRun(t *testing.T) {
	f := newFixture(t)
	long := func(seconds float64) int64 {
		return f.forecasts(changed(entryOf(seconds, 1), func(r *model.Recipe) { r.RecordSpikes, r.Segment = 100, 4 }))[0].Left.Memory
	}
	if hour, day := long(3600), long(86400); hour != day || ProcessMemory+day > 100<<20 {
		t.Errorf("an hour takes %d bytes, and a day %d", hour, day)
	}
	recipe := entryOf(2000, 1).Recipe
	if err := CheckAnalysis(recipe, export.PointCost(recipe, 0, export.All, 1).Memory, 100<<20); err != nil {
		t.Error(err)
	}
	recipe.Segment = 1000
	if err := CheckAnalysis(recipe, export.PointCost(recipe, 0, export.All, 1).Memory, 100<<20); !errors.As(err, new(*param.Error)) || !strings.Contains(err.Error(), "--segment") {
		t.Errorf("a segment of 1000 s: %v", err)
	}
}

// distant is a store whose every request takes 30 ms. It notes what is read.
type distant struct {
	blob.Store
	read sync.Map
}

func (d *distant) Get(ctx context.Context, key string) ([]byte, error) {
	time.Sleep(30 * time.Millisecond)
	d.read.Store(key, true)
	return d.Store.Get(ctx, key)
}

func (d *distant) List(ctx context.Context, prefix string) ([]blob.Object, error) {
	time.Sleep(30 * time.Millisecond)
	return d.Store.List(ctx, prefix)
}

// The clock of synctest advances only while all goroutines wait, so it counts the latency alone.
func TestPlanningAndReportingOverlapTheirRequests(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		const points = 4 * store.PageSize
		ctx, memory := t.Context(), blob.NewMemory()
		must := func(err error) {
			if err != nil {
				t.Fatal(err)
			}
		}
		near, err := store.Open(ctx, memory)
		must(err)
		var c sweep.Campaign
		for seed := range uint64(points) {
			e := changed(entryOf(0.001, 1), func(r *model.Recipe) { r.Run.Seed = seed })
			for _, run := range near.Runs(e) {
				must(run.Checkpoint(ctx, 0, run.End(), model.Trace{Rates: [][]float32{{1, 2}}}, store.State{}))
				must(run.Finish(ctx, store.Record{}))
			}
			must(near.PutResult(ctx, e, store.Outcome{Summary: sweep.Summary{Status: sweep.Done, Revision: sweep.AnalysisRevision}}, sweep.Curves{}))
			c.Points = append(c.Points, e.Point)
		}
		catalog := store.NewCatalog(c)
		header, err := near.Save(ctx, catalog)
		must(err)
		far := &distant{Store: memory}
		st, err := store.Open(ctx, far)
		must(err)
		expectRate := func(what string, atLeast float64, do func()) {
			began := time.Now()
			do()
			rate := points / time.Since(began).Seconds()
			if t.Logf("%s: %.0f points a second", what, rate); rate < atLeast {
				t.Fail()
			}
		}
		expectRate("planning", 200, func() {
			for from := 0; from < points; from += store.PageSize {
				_, err := st.Entry(ctx, header.Path, from)
				must(err)
				left, err := (&Runner{Store: st}).Plan(ctx, catalog.Entries[from:from+store.PageSize], from)
				if must(err); len(left) > 0 {
					t.Errorf("%d points are not done", len(left))
				}
			}
		})
		expectRate("reporting", 200, func() { must(export.StoreReport(ctx, st, header.Path)) })
		expectRate("reporting again", 4000, func() { must(export.StoreReport(ctx, st, header.Path)) })
		for key := range far.read.Range {
			if strings.HasPrefix(key.(string), "runs/") {
				t.Fatalf("%s was read", key)
			}
		}
	})
}
