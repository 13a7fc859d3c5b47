package stage

import (
	"context"
	"errors"
	"log/slog"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/mesosweep/mesosweep/internal/store"
	"github.com/mesosweep/mesosweep/internal/store/blob"
	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/solver"
	"github.com/mesosweep/mesosweep/solver/model"
)

var engines = []string{model.SFP, model.SNN}

// failing is a store whose writes fail once its allowance is spent, like a worker that dies.
type failing struct {
	blob.Store
	allowance int // negative for no limit
}

func (f *failing) Put(ctx context.Context, key string, data []byte) error {
	if f.allowance == 0 {
		return blob.ErrFull
	}
	f.allowance--
	return f.Store.Put(ctx, key, data)
}

type fixture struct {
	*testing.T
	*Runner
	store *failing
}

func newFixture(t *testing.T) fixture {
	s, err := blob.Open(t.Context(), blob.Config{URL: t.TempDir()})
	if err != nil {
		t.Fatal(err)
	}
	f := fixture{T: t, store: &failing{s, -1}, Runner: NewRunner(nil, NewLimiter(2, 1<<30), slog.New(slog.DiscardHandler))}
	if f.Store, err = store.Open(t.Context(), f.store); err != nil {
		t.Fatal(err)
	}
	return f
}

func entryOf(seconds float64, replicas int) store.Entry {
	return store.NewEntry(sweep.Point{Recipe: model.Recipe{
		Network: model.Paper(10, 100), Run: model.Run{Bin: 0.5, Warmup: 0.05, Seed: 3},
		Eta: "fit", Engines: engines, Duration: seconds, Segment: 0.1, Replicas: replicas, RecordSpikes: 10,
	}})
}

func (f fixture) simulate(ctx context.Context, e store.Entry, name string, every time.Duration, report func(float64)) error {
	return f.Simulate(ctx, e, Task{Engine: name, To: e.Recipe.Replicas, CheckpointEvery: every, OnProgress: report})
}

func (f fixture) finish(e store.Entry, name string) {
	f.Helper()
	if err := f.simulate(f.Context(), e, name, time.Hour, func(float64) {}); err != nil {
		f.Fatal(err)
	}
}

// expectUnbroken compares the stored replicas with a run that never touched a store.
func (f fixture) expectUnbroken(e store.Entry, name string) (records []store.Record) {
	f.Helper()
	recipe := e.Recipe
	want, err := solver.Simulate(f.Context(), solver.Job{Engine: name, Network: recipe.Network, Run: recipe.Run, RecordSpikes: recipe.RecordSpikes}, recipe.Duration, recipe.Replicas)
	if err != nil {
		f.Fatal(err)
	}
	for replica := range want {
		got, record, err := f.Store.Run(e, name).Load(f.Context(), replica)
		if err != nil || !slices.Equal(got.Rates[0], want[replica].Rates[0]) || !slices.Equal(got.Spikes, want[replica].Spikes) {
			f.Fatalf("%s replica %d differs from the unbroken run (%v)", name, replica, err)
		}
		records = append(records, record)
	}
	return records
}

func (f fixture) keys(part string) (keys []string) {
	objects, err := f.store.List(f.Context(), "")
	if err != nil {
		f.Fatal(err)
	}
	for _, object := range objects {
		if strings.Contains(object.Key, part) {
			keys = append(keys, object.Key)
		}
	}
	return keys
}

func TestACrashAtAnyWriteLosesNothing(t *testing.T) {
	for _, name := range engines {
		for allowance := 0; ; allowance++ {
			f, e := newFixture(t), entryOf(0.1, 2)
			e.Recipe.Eta = "white" // no table, so that every write belongs to the run
			e = store.NewEntry(e.Point)
			f.store.allowance = allowance
			err := f.simulate(t.Context(), e, name, 0, func(float64) {})
			if err == nil {
				break
			}
			if !errors.Is(err, blob.ErrFull) {
				t.Fatal(err)
			}
			f.store.allowance = -1
			f.finish(e, name)
			for replica := range 2 {
				if ok, finding, err := Recompute(t.Context(), f.Store, e, name, replica, 1); !ok || finding != "identical" {
					t.Fatalf("%s after a crash at write %d: %s, %v", name, allowance, finding, err)
				}
			}
			if states := f.keys("/state/"); len(states) != 2 {
				t.Fatalf("%s after a crash at write %d keeps %v", name, allowance, states)
			}
		}
	}
}

func TestAnInterruptionStoresACheckpoint(t *testing.T) {
	for _, name := range engines {
		f, e := newFixture(t), entryOf(2, 1)
		ctx, interrupt := context.WithCancel(t.Context())
		var reached float64
		err := f.simulate(ctx, e, name, time.Hour, func(share float64) {
			if reached = share; share > 0.05 {
				interrupt()
			}
		})
		if interrupt(); !errors.Is(err, context.Canceled) {
			t.Fatalf("%s: %v", name, err)
		}
		f.finish(e, name)
		if record := f.expectUnbroken(e, name)[0]; record.ResumedFrom < 0.999*reached*record.Simulated {
			t.Errorf("%s resumed from %g s, but had done %g of %g s", name, record.ResumedFrom, reached, record.Simulated)
		}
	}
}

func TestOnlyWhatIsNewIsSimulated(t *testing.T) {
	for _, name := range engines {
		f := newFixture(t)
		f.finish(entryOf(0.2, 2), name)
		longer := entryOf(0.5, 3)
		f.finish(longer, name)
		for replica, record := range f.expectUnbroken(longer, name) {
			if want := []float64{0.25, 0.25, 0}[replica]; record.ResumedFrom != want {
				t.Errorf("%s replica %d resumed from %g s, want %g", name, replica, record.ResumedFrom, want)
			}
		}
		f.store.allowance = 0
		for _, shorter := range []store.Entry{entryOf(0.2, 2), entryOf(0.3, 1)} {
			f.finish(shorter, name)
			f.expectUnbroken(shorter, name)
		}
	}
}

func TestAnAttemptThatWakesLateChangesNothing(t *testing.T) {
	f, e := newFixture(t), entryOf(0.5, 1)
	var after []string
	err := f.simulate(t.Context(), e, model.SNN, 0, func(share float64) {
		if share > 0.3 && after == nil {
			elsewhere := f
			elsewhere.Runner = NewRunner(f.Store, f.Limiter, f.Logger)
			elsewhere.finish(e, model.SNN)
			after = f.keys("")
		}
	})
	if err != nil || !slices.Equal(f.keys(""), after) {
		t.Errorf("%v; the store went from %v to %v", err, after, f.keys(""))
	}
	f.expectUnbroken(e, model.SNN)
}

func TestPointsThatShareARunSimulateItOnce(t *testing.T) {
	f, e := newFixture(t), entryOf(0.5, 1)
	var simulated [2]bool
	var both errgroup.Group
	for i := range simulated {
		both.Go(func() error {
			return f.simulate(t.Context(), e, model.SNN, time.Hour, func(float64) { simulated[i] = true })
		})
	}
	if err := both.Wait(); err != nil || simulated[0] == simulated[1] {
		t.Errorf("simulated: %v, %v", simulated, err)
	}
}

func (f fixture) complete(e store.Entry) {
	f.Helper()
	for _, name := range engines {
		f.finish(e, name)
	}
	if err := f.Aggregate(f.Context(), e, func(float64) {}); err != nil {
		f.Fatal(err)
	}
}

func TestARepairMakesEveryDamagedObjectAgain(t *testing.T) {
	f, e := newFixture(t), entryOf(0.2, 1)
	campaign, err := f.Store.Save(t.Context(), store.NewCatalog(sweep.Campaign{Points: []sweep.Point{e.Point}}))
	if err != nil {
		t.Fatal(err)
	}
	workLeft := func() bool {
		_, repairErr := f.Store.Repair(t.Context(), campaign)
		work, err := f.Plan(t.Context(), []store.Entry{e}, 0)
		if err := errors.Join(repairErr, err); err != nil {
			t.Fatal(err)
		}
		return len(work) > 0
	}
	f.complete(e)
	for _, key := range append(f.keys("runs/"), f.keys("points/"+e.Key)...) {
		if workLeft() {
			t.Fatal("a whole point has work left")
		}
		data, _ := f.store.Get(t.Context(), key)
		if err := f.store.Put(t.Context(), key, data[:len(data)-1]); err != nil || !workLeft() {
			t.Fatalf("the damage to %s went unnoticed (%v)", key, err)
		}
		f.complete(e)
	}
	for _, name := range engines {
		f.expectUnbroken(e, name)
	}
}

func TestRecomputeNoticesAWrongTrace(t *testing.T) {
	f, e := newFixture(t), entryOf(0.1, 1)
	run := f.Store.Run(e, model.SNN)
	wrong := model.Trace{Rates: [][]float32{make([]float32, e.Recipe.Bins())}}
	if err := errors.Join(run.Checkpoint(t.Context(), 0, run.End(), wrong, store.State{}), run.Finish(t.Context(), NewRecord(run, 0, model.Diagnostics{}, 0))); err != nil {
		t.Fatal(err)
	}
	if ok, finding, err := Recompute(t.Context(), f.Store, e, model.SNN, 0, 1); ok || err != nil {
		t.Errorf("%s, %v", finding, err)
	}
}

// What a finished run leaves on the heap is counted after a collection, so load cannot change it.
func TestAThousandRunsLeaveNothingBehind(t *testing.T) {
	f := newFixture(t)
	heapAfter := func(from, to uint64) int64 {
		for seed := from; seed < to; seed++ {
			point := entryOf(0.01, 1).Point
			point.Recipe.Run.Seed, point.Recipe.Network.Projections[0].K = seed, 50
			point.Recipe.Network.Projections[0].J = 0.01
			f.finish(store.NewEntry(point), engines[seed%2])
		}
		var stats runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&stats)
		return int64(stats.HeapAlloc)
	}
	if early, late := heapAfter(0, 100), heapAfter(100, 1000); late-early > 900*256 {
		t.Errorf("900 runs left %d bytes", late-early)
	}
}
