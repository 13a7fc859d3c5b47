package report

import (
	"math"
	"slices"

	"github.com/mesosweep/mesosweep/internal/report/figure"
	"github.com/mesosweep/mesosweep/internal/sweep"
)

// dwellState is one of the two states between which a bistable network hops.
type dwellState struct {
	name string
	pick func(s *sweep.Source) *sweep.Dwell
}

var dwellStates = []dwellState{
	{"low", func(s *sweep.Source) *sweep.Dwell { return s.DwellLow }},
	{"high", func(s *sweep.Source) *sweep.Dwell { return s.DwellHigh }},
}

func (d dwellState) of(s *sweep.Source) sweep.Dwell {
	if dwell := d.pick(s); dwell != nil {
		return *dwell
	}
	return sweep.Dwell{}
}

func hops(p sweep.Result) bool {
	return slices.ContainsFunc(p.Summary.Populations, func(pop sweep.Population) bool {
		return slices.ContainsFunc(pop.Sources, func(s sweep.Source) bool { return s.DwellLow != nil || s.DwellHigh != nil })
	})
}

// dwellTimes draws the mean stay in each state along an axis, if the network hops at all.
func (s overviewPlotter) dwellTimes(points []int, axis sweepAxis) []figure.Figure {
	if !slices.ContainsFunc(s.points, hops) {
		return nil
	}
	f := figure.Figure{Name: "dwell-" + axis.Name, Title: "Dwell times against " + axis.Name,
		Caption: "Means of the stays that began and ended within a run, which errs low when they are few. Bars are 95% confidence intervals for exponential stays."}
	for _, state := range dwellStates {
		m := measure{read: func(_ sweep.Population, source *sweep.Source) (float64, float64) {
			if dwell := state.of(source); dwell.Stays > 0 {
				return dwell.Mean, dwell.Mean / math.Sqrt(float64(dwell.Stays))
			}
			return math.NaN(), math.NaN()
		}}
		f.Panels = append(f.Panels, figure.Panel{
			Title: "In the " + state.name + " state", X: axis.scale, Y: figure.Axis{Label: "Mean dwell time", Unit: "s", Zero: true}, Empty: "No stay ended",
			Series: m.series(s.samples(points, axis), s.sources, len(axis.scale.Words) == 0),
		})
	}
	return []figure.Figure{f}
}
