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
	const perProjection = 700       // its link, twice
	populations := int64(len(recipe.Network.Populations))
	pairs := min(populations*(populations-1)/2, predict.MaxPairs)
	bins, sources := int64(recipe.Bins()), int64(len(recipe.Engines))

	bytes := min(4*bins*populations, maxKeptBytes) + sources*populations*perPopulation + perProjection*int64(len(recipe.Network.Projections))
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
	return bytes + regionMemory(recipe)
}

// regionMemory is what the functional connectivity and the BOLD signals add.
func regionMemory(recipe model.Recipe) int64 {
	const (
		perEntry  = 40   // of a matrix: the two sums of products, the two results, and their pairs
		perKept   = 4    // an entry in the result of a source, and a volume
		perVolume = 32   // of the replica at hand, and of the first
		perRegion = 4096 // its blocks of samples
		piece     = 2 << 20
	)
	regions, volumes, sources := int64(len(recipe.Network.Regions())), int64(recipe.Volumes(recipe.Bins())), int64(len(recipe.Engines))
	if regions == 0 {
		return 0
	}
	return piece + regions*(perRegion+regions*(perEntry+perKept*(sources+1))+volumes*(perVolume+perKept*sources*int64(recipe.Replicas)))
}

// CPU returns about the seconds of CPU time that the analysis of a point takes, without the reading
// of its traces. BenchmarkMemory measures it, and for large networks BenchmarkLargeNetworks in package export.
func CPU(recipe model.Recipe) float64 {
	const (
		perBin        = 70e-9   // of one population
		perProjection = 8e-6    // for the warnings and the symmetries
		perRegionBin  = 15e-9   // for its mean rate and its blood flow
		perBoldSecond = 20e-6   // of one region
		perProduct    = 0.22e-9 // of two regions in one bin
		perWindow     = 35e-9   // of two regions in the FCD
	)
	net, sources := recipe.Network, float64(len(recipe.Engines))
	regions, bins := float64(len(net.Regions())), float64(recipe.Bins())
	pairs := regions * regions / 2
	replica := bins*(perBin*float64(len(net.Populations))+perRegionBin*regions+perProduct*pairs) + perBoldSecond*regions*recipe.Duration
	windows := min(max((recipe.Duration-fcdWindow)/recipe.RepetitionTime(), 0), maxFCDWindows)
	return perProjection*float64(len(net.Projections)) + sources*(float64(recipe.Replicas)*replica+perWindow*windows*pairs)
}
