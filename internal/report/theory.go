package report

import (
	"fmt"
	"slices"

	"github.com/mesosweep/mesosweep/internal/sweep"
)

// isTheory reports whether a point is done without any simulation or recording.
func isTheory(p sweep.Result) bool {
	all := p.Summary.Populations
	return len(all) > 0 && !slices.ContainsFunc(all, func(pop sweep.Population) bool { return len(pop.Sources) > 0 })
}

// forOverview returns the campaign as its curves and maps show it. Where nothing was simulated, theory
// stands in as a source. Maps have cells only for the grid, so they leave out what refinement added.
func (c Report) forOverview() Report {
	c.Points = slices.Clone(c.Points)
	for i, p := range c.Points {
		c.Points[i].Refined = p.Refined && len(c.Axes) > 1
		if !isTheory(p) || p.Summary.NoFixedPoint {
			continue
		}
		populations := slices.Clone(p.Summary.Populations)
		for j, pop := range populations {
			populations[j].Sources = []sweep.Source{{Name: sweep.Linear, Rate: pop.FixedPoint.Rate, PeakFreq: pop.LinearPeakFreq, PeakPower: pop.LinearPeakPower}}
		}
		c.Points[i].Summary.Populations = populations
	}
	return c
}

// theoryHeadline answers a campaign without simulations.
func theoryHeadline(points []sweep.Result) string {
	count := map[string]int{}
	for _, p := range points {
		count[stabilityWord(p)]++
	}
	if len(points) == 1 && points[0].Summary.Pole != nil {
		return "The fixed point is " + stabilityWord(points[0]) + "."
	}
	if count[unknown] > 0 {
		return fmt.Sprintf("The fixed point is stable at %d of %s, and unstable at %d.", count["stable"], plural(len(points), "point"), count["unstable"])
	}
	return fmt.Sprintf("The fixed point is stable at %d of %s.", count["stable"], plural(len(points), "point"))
}
