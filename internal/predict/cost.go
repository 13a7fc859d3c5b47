package predict

import (
	"context"

	"github.com/mesosweep/mesosweep/internal/parallel"
	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/solver/model"
)

// Estimate returns about how much CPU time Predict takes on one modern core apart from a match, and its peak
// memory. The time is that of a network with one fixed point and no sharp peak, and may be a few times longer.
func Estimate(r model.Recipe) (cpuSeconds float64, bytes int64) {
	// Measured on rings and on connectomes of 25 to 250 regions.
	const (
		perPopulation, perProjection = 0.02, 2e-4 // s
		perNormalDelay               = 2e-3       // s, for its error functions

		cellBytes, projectionBytes = 200 << 10, 3 << 10
		frequencyBytes             = 70  // of one spectrum, as it is interpolated, binned and encoded
		pairBytes                  = 200 // of two regions, in the quadrature
	)
	populations, projections, regions := len(r.Network.Populations), len(r.Network.Projections), len(r.Network.Regions())
	cpuSeconds = perPopulation*float64(populations) + perProjection*float64(projections)
	for i := range r.Network.Projections {
		if r.Network.Projections[i].DelaySD > 0 {
			cpuSeconds += perNormalDelay
		}
	}
	if r.Closure == model.SelfConsistent { // the white closure's pole and spectra are given too
		cpuSeconds *= 2
	}
	frequencies := r.Run.Bins(r.Segment) / 2
	bytes = int64(populations)*int64(cellBytes+frequencyBytes*frequencies) + int64(projections*projectionBytes+regions*regions*pairBytes)
	return cpuSeconds, bytes
}

// ForEach is parallel.ForEach for work on the networks of points. It takes the fewer at once, the larger they are.
func ForEach(ctx context.Context, points []sweep.Point, do func(ctx context.Context, i int) error) error {
	const projectionsAtOnce = 60_000
	most := 1
	for i := range points {
		most = max(most, len(points[i].Recipe.Network.Projections))
	}
	return parallel.ForEachUpTo(ctx, min(max(projectionsAtOnce/most, 1), parallel.Limit), len(points), do)
}
