package export

import (
	"github.com/mesosweep/mesosweep/internal/store"
	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/solver/model"
)

// PointCost returns what it takes to draw a point in the report and to export it, in a campaign of so
// many points. BenchmarkResources in internal/dev/e2e checks the constants.
func PointCost(r model.Recipe, spikes float64, level string, points int) sweep.Cost {
	var (
		listing = sweep.Cost{CPU: 0.001, Bytes: 2500}                                // a row of the summary, and the manifest's entry
		inPage  = sweep.Cost{CPU: 0.008, Bytes: 15 << 10}                            // the figures of a population in report.html
		figures = sweep.Cost{CPU: 0.04, Memory: 4 << 20, Bytes: 100 << 10, Files: 3} // those as files
	)
	populations, rows := float64(len(r.Network.Populations)), float64(sweep.SpectrumRows(r))
	cost := listing.Times(populations)
	// The report holds the curves of eight points, as text and as numbers.
	cost.Add(sweep.Cost{Memory: 8 * 15 * int64(sweep.CurveValues(r))})
	if points <= maxDrawn {
		cost.Add(inPage.Times(populations))
	}
	if level == Summary {
		return cost
	}
	// A table is held as cells, and then as text.
	cost.Add(sweep.Cost{CPU: 0.001 + 2.5e-6*rows, Memory: int64(420 * rows), Bytes: int64(55 * rows), Files: 2})
	if points <= maxDrawn {
		cost.Add(figures.Times(populations))
	}
	if level == Spectra {
		return cost
	}
	for _, name := range r.Engines {
		bytes := 4 * int64(populations) * int64(r.Bins()) * int64(r.ReplicasOf(name))
		cost.Add(sweep.Cost{CPU: 10e-9 * float64(bytes), Memory: min(bytes+store.SpikeBytes*int64(spikes), store.ReaderMemory), Bytes: bytes, Files: 1})
	}
	if spikes > 0 {
		cost.Add(sweep.Cost{CPU: 0.8e-6 * spikes, Memory: store.ReaderMemory, Bytes: int64(19 * spikes), Files: 1})
	}
	return cost
}

// concurrency returns how many points of a page are written at once.
func (e Export) concurrency(page []store.Entry) int {
	threads := int64(e.Threads)
	for _, entry := range page {
		if needed := PointCost(entry.Recipe, float64(entry.Recipe.RecordSpikes), e.Level, len(e.Entries)).Memory; e.Memory > 0 && needed > 0 {
			threads = min(threads, e.Memory/needed)
		}
	}
	return int(max(threads, 1))
}
