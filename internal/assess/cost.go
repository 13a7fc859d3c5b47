package assess

import (
	"github.com/mesosweep/mesosweep/internal/predict"
	"github.com/mesosweep/mesosweep/internal/quantity"
	"github.com/mesosweep/mesosweep/solver/model"
)

// Memory returns about the most bytes that the analysis of a point holds at once, its result
// included. The piece that a source is handing over comes on top. BenchmarkMemory measures it.
func Memory(recipe model.Recipe) int64 {
	// Bytes for each bin of a segment.
	const (
		transform   = 40 // the Fourier transform's tables, the window and a buffer
		perTrace    = 24 // the unfinished segment, its coefficients and the sums of periodograms
		perPair     = 8  // the sum of cross-periodograms
		perSpectrum = 6  // a finished spectrum or coherence, in double and in single precision
	)
	const perPopulation = 200 << 10 // for each source: the scatter of the bands, excerpts and the like
	populations, pairs := int64(len(recipe.Network.Populations)), int64(len(predict.CoherentPairs(recipe.Network)))
	bins, sources := int64(recipe.Bins()), int64(len(recipe.Engines))

	bytes := min(4*bins*populations, maxKeptBytes) + sources*populations*perPopulation
	if recipe.RecordSpikes > 0 {
		bytes += maxKeptBytes
	}
	if segment := int64(recipe.Segment * 1000 / recipe.Run.Bin); segment <= bins {
		bytes += segment * (transform + perTrace*populations + perPair*pairs + perSpectrum*(sources+1)*(populations+pairs))
	}
	for _, q := range quantity.All {
		if q.Memory != nil {
			bytes += sources * q.Memory(recipe)
		}
	}
	return bytes
}

// CPU returns about the seconds of CPU time that the analysis of a point takes, without the reading
// of its traces. BenchmarkMemory measures it.
func CPU(recipe model.Recipe) float64 {
	const perBin = 60e-9 // of one population, replica and source
	return perBin * float64(len(recipe.Network.Populations)*recipe.Replicas*len(recipe.Engines)) * float64(recipe.Bins())
}
