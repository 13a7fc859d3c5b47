package stage

import (
	"context"
	"slices"

	"github.com/mesosweep/mesosweep/internal/store"
)

// Forecast is how far a point has come, and what the rest is expected to cost. Simulated times are
// summed over engines and replicas, and include the warm-up.
type Forecast struct {
	Stored        bool // nothing is left to simulate
	StoredSeconds float64
	SecondsLeft   float64
	CPU, CPULeft  float64 // s
	Memory        int64   // of its largest task
	StorageLeft   int64
	Fault         string // why the point will fail
}

// Forecasts returns the forecast of each point. A run that several share is charged to the first.
func Forecasts(ctx context.Context, st *store.Store, entries []store.Entry) ([]Forecast, error) {
	type extent struct {
		key           string
		end, replicas int
	}
	extentOf := func(run store.Run) extent { return extent{run.Key, run.End(), run.Replicas} }
	firstUser := map[extent]int{}
	for i, e := range slices.Backward(entries) {
		for _, name := range e.Recipe.Engines {
			firstUser[extentOf(st.Run(e, name))] = i
		}
	}
	all := make([]Forecast, len(entries))
	return all, store.ForEach(ctx, len(entries), func(ctx context.Context, i int) (err error) {
		all[i], err = forecast(ctx, st, entries[i], func(run store.Run) bool { return firstUser[extentOf(run)] == i })
		return err
	})
}

// forecast works from listings of the store, and reads no checksum. It counts the costs of the
// runs that are charged to this point.
func forecast(ctx context.Context, st *store.Store, e store.Entry, charged func(store.Run) bool) (Forecast, error) {
	// curveBytes is about what a result holds for each frequency, population and source.
	const curveBytes = 12
	resolved, err := resolve(e)
	if err != nil {
		return Forecast{Fault: err.Error()}, nil
	}
	f := Forecast{Stored: true}
	populations := int64(len(e.Recipe.Network.Populations))
	for _, name := range e.Recipe.Engines {
		run := st.Run(e, name)
		replicas, err := run.Progress(ctx)
		if err != nil {
			return f, err
		}
		lanes := min(run.Job.Batch(), run.Replicas)
		cost := run.Job.Estimate(resolved, lanes)
		f.Memory = max(f.Memory, reservation(cost))
		for _, progress := range replicas {
			if f.Stored = f.Stored && progress.Finished > 0; !charged(run) {
				continue
			}
			var left int
			if progress.Finished == 0 {
				left = run.End() - progress.Resume
				f.StorageLeft += 4*populations*int64(min(left, e.Recipe.Bins())) + cost.StateBytes
			}
			f.StoredSeconds += run.Job.Seconds(run.End() - left)
			f.SecondsLeft += run.Job.Seconds(left)
			f.CPU += run.Job.Seconds(run.End()) * cost.CPUPerSecond / float64(lanes)
			f.CPULeft += run.Job.Seconds(left) * cost.CPUPerSecond / float64(lanes)
		}
	}
	if !f.Stored {
		frequencies := int64(e.Recipe.Run.Bins(min(e.Recipe.Segment, e.Recipe.Duration)) / 2)
		f.StorageLeft += curveBytes * frequencies * populations * int64(len(e.Recipe.Engines)+1)
	}
	return f, nil
}
