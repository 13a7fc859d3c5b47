package stage

import (
	"log/slog"
	"testing"
	"time"

	"github.com/mesosweep/mesosweep/internal/export"
	"github.com/mesosweep/mesosweep/internal/machine"
	"github.com/mesosweep/mesosweep/internal/report"
	"github.com/mesosweep/mesosweep/internal/store"
	"github.com/mesosweep/mesosweep/internal/store/blob"
	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/solver/model"
)

// BenchmarkStages shows where the CPU time of a long SFP point goes, without Temporal.
func BenchmarkStages(b *testing.B) {
	ctx := b.Context()
	must := func(err error) {
		if err != nil {
			b.Fatal(err)
		}
	}
	blobs, err := blob.Open(ctx, blob.Config{URL: b.TempDir()})
	must(err)
	st, err := store.Open(ctx, blobs)
	must(err)
	r := NewRunner(st, NewLimiter(1, 1<<30), slog.New(slog.DiscardHandler))
	spent := map[string]time.Duration{}
	timed := func(stage string, do func() error) {
		began := machine.CPUTime()
		must(do())
		spent[stage] += machine.CPUTime() - began
	}
	for seed := uint64(0); b.Loop(); seed++ {
		catalog := store.NewCatalog(sweep.Campaign{Points: []sweep.Point{{Label: "point", Recipe: model.Recipe{
			Network: model.Paper(5, 1000), Run: model.Run{Bin: 0.5, Seed: seed}, Eta: "fit", Engines: []string{model.SFP}, Duration: 400, Segment: 1, Replicas: 1,
		}}}})
		e := catalog.Entries[0]
		must(r.MatchEta(ctx, e, func(float64) {}))
		timed("simulate", func() error {
			return r.Simulate(ctx, e, Task{Engine: model.SFP, To: 1, CheckpointEvery: time.Hour, OnProgress: func(float64) {}})
		})
		timed("aggregate", func() error { return r.Aggregate(ctx, e, func(float64) {}) })
		timed("export", func() error {
			noReport := func(report.Sink) error { return nil }
			return export.Export{Catalog: catalog, Store: st, Level: export.All, Report: noReport}.WriteTo(ctx, b.TempDir())
		})
	}
	for stage, took := range spent {
		b.ReportMetric(took.Seconds()*1000/float64(b.N), stage+"-cpu-ms")
	}
}
