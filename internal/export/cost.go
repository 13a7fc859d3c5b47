package export

import (
	"cmp"

	"github.com/mesosweep/mesosweep/internal/report"
	"github.com/mesosweep/mesosweep/internal/store"
	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/solver/model"
)

// PointCost returns what it takes to draw a point in the report and to export it, in a campaign of so
// many points. BenchmarkResources in internal/dev/e2e and BenchmarkLargeNetworks check the constants.
func PointCost(r model.Recipe, spikes float64, level string, points int) sweep.Cost {
	var (
		listing = sweep.Cost{CPU: 0.001, Bytes: 2500}                                // a row of the summary, and the manifest's entry
		inPage  = sweep.Cost{CPU: 0.008, Bytes: 15 << 10}                            // the figures of a population in report.html
		figures = sweep.Cost{CPU: 0.04, Memory: 4 << 20, Bytes: 100 << 10, Files: 3} // those as files
	)
	populations, regions := len(r.Network.Populations), len(r.Network.Regions())
	values, projections := int64(sweep.CurveValues(r)), int64(len(r.Network.Projections))
	// The pictures of a whole network cost about as much as a population for every ten of their rows.
	drawn := float64(populations + regions/10)
	if populations > sweep.ManyPopulations {
		drawn = float64(sweep.SampledPopulations + min(cmp.Or(regions, populations), 500)/10)
	}
	cost := listing.Times(float64(populations))
	cost.Add(sweep.Cost{CPU: 2e-6 * float64(projections), Memory: 300 * projections, Bytes: 90 * projections}) // in the manifest
	// The report holds the curves of several points, as text and as numbers.
	cost.Add(sweep.Cost{CPU: 0.2e-6 * float64(values), Memory: int64(max(report.PointsAtOnce(r), 2)) * 15 * values})
	if points <= maxDrawn {
		cost.Add(inPage.Times(drawn))
	}
	if level == Summary {
		return cost
	}
	rows := float64(sweep.SpectrumRows(r) + sweep.FCRows(r))
	cost.Add(sweep.Cost{CPU: 0.001 + 1e-6*rows, Bytes: int64(55 * rows), Files: 2 + 2*min(regions, 1)})
	if points <= maxDrawn {
		cost.Add(figures.Times(drawn))
	}
	if level == Spectra {
		return cost
	}
	cost.Add(sweep.Cost{Bytes: 4 * int64(sweep.BoldValues(r)), Files: len(r.Engines) * min(regions, 1)})
	for _, name := range r.Engines {
		bytes := 4 * int64(populations) * int64(r.Bins()) * int64(r.ReplicasOf(name))
		array := store.WriteRatesCost(populations, r.Bins()).Times(float64(r.ReplicasOf(name)))
		cost.Add(sweep.Cost{
			CPU: array.CPU + 10e-9*float64(bytes), Memory: array.Memory + min(bytes+store.SpikeBytes*int64(spikes), store.ReaderMemory), Bytes: bytes, Files: 1,
		})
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
