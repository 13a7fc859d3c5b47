package stage

import (
	"context"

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

// NewForecast works from listings of the store, and reads no checksum. It counts the costs of the
// runs that are charged to this point.
func NewForecast(ctx context.Context, archive *store.Archive, e store.Entry, charged func(store.Run) bool) (Forecast, error) {
	// curveBytes is about what a result holds for each frequency, population and source.
	const curveBytes = 12
	resolved, err := resolve(e)
	if err != nil {
		return Forecast{Fault: err.Error()}, nil
	}
	f := Forecast{Stored: true}
	populations := int64(len(e.Recipe.Network.Populations))
	for _, name := range e.Recipe.Engines {
		run := archive.Run(e, name)
		stocks, err := run.Survey(ctx)
		if err != nil {
			return f, err
		}
		lanes := min(run.Job.Batch(), run.Replicas)
		cost := run.Job.Estimate(resolved, lanes)
		f.Memory = max(f.Memory, reservation(cost))
		for _, stock := range stocks {
			if f.Stored = f.Stored && stock.Finished > 0; !charged(run) {
				continue
			}
			var left int
			if stock.Finished == 0 {
				left = run.End() - stock.Resume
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
