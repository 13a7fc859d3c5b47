package report

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/mesosweep/mesosweep/internal/figure"
	"github.com/mesosweep/mesosweep/internal/quantity"
	"github.com/mesosweep/mesosweep/internal/sweep"
)

// Limits that keep an overview readable and light. The summary table has everything.
const (
	maxOverviews = 8    // figures of one kind
	maxCurves    = 6    // in a panel, per source
	maxLinked    = 1200 // points that a click on a figure opens
)

// overviewPlotter draws one population across a campaign's points or, if it names none, the whole network.
type overviewPlotter struct {
	points     []sweep.Result
	sources    []string
	trends     []trend
	caption    string // in place of what is said of a population's trends
	population string
	linked     bool
}

// overview returns the figures that follow the first populations across the campaign.
func overview(c Report) []figure.Figure {
	populations, sources := populationsOf(c.Points), sourcesOf(c.Points)
	var plotters []overviewPlotter
	for _, population := range populations {
		plotters = append(plotters, overviewPlotter{points: c.Points, sources: sources, trends: mainTrends(sources), population: population})
	}
	return overviewOf(c, plotters)
}

// overviewOf returns the figures of the whole campaign: curves over one axis, heat maps over two, and
// those for each combination of any further axes. Hand-picked points are drawn against each axis.
func overviewOf(c Report, populations []overviewPlotter) []figure.Figure {
	axes := sweepAxes(c)
	if len(axes) == 0 || len(populations) == 0 {
		return nil
	}
	all := make([]int, len(c.Points))
	for i := range all {
		all[i] = i
	}
	all = slices.DeleteFunc(all, func(i int) bool { return c.Points[i].Refined })
	grid := isGrid(all, axes)
	parts := []group{{points: all}}
	if grid && len(axes) > 2 {
		parts = groupBy(all, axes[2:])
	}
	shownParts := min(len(parts), maxOverviews/min(len(populations), 2))
	shownPopulations := min(len(populations), maxOverviews/shownParts)
	if len(populations) > sweep.ManyPopulations {
		shownPopulations = min(shownPopulations, 2)
	}

	var figures []figure.Figure
	for _, s := range populations[:shownPopulations] {
		s.linked = len(c.Points)*shownPopulations <= maxLinked
		for i := range shownParts {
			part := parts[i*(len(parts)-1)/max(shownParts-1, 1)] // evenly spaced, from the first to the last
			for _, f := range s.figures(part.points, axes, grid) {
				if len(populations) > 1 {
					f.Name, f.Title = f.Name+"-"+s.population, f.Title+", population "+s.population
				}
				if part.name != "" {
					f.Name, f.Title = fmt.Sprintf("%s-%d", f.Name, i+1), f.Title+", at "+part.name
				}
				figures = append(figures, f)
			}
		}
	}
	if len(figures) == 0 {
		return nil
	}
	if shownParts < len(parts) {
		figures[0].Caption += fmt.Sprintf(" Of the %d combinations of the other parameters, %d are drawn; summary.csv has all.", len(parts), shownParts)
	}
	if shownPopulations < len(populations) {
		figures[0].Caption += fmt.Sprintf(" Of the %d populations, %d are drawn; summary.csv has all.", len(populations), shownPopulations)
	}
	return figures
}

func (s overviewPlotter) figures(points []int, axes []sweepAxis, grid bool) []figure.Figure {
	var figures []figure.Figure
	switch {
	case !grid:
		for _, axis := range axes[:min(len(axes), 3)] {
			figures = append(figures, s.curves([]group{{points: points}}, axis, false))
		}
	case len(axes) == 1:
		figures = append(figures, s.curves([]group{{points: points}}, axes[0], true))
		figures = append(figures, s.quantities([]group{{points: points}}, axes[0])...)
	default:
		figures = append(figures, s.heatMaps(points, axes[0], axes[1]))
		if len(axes[1].values) <= maxCurves && len(axes) == 2 {
			figures = append(figures, s.curves(groupBy(points, axes[1:2]), axes[0], true))
		}
		if len(axes[1].values) <= maxCurves {
			figures = append(figures, s.quantities(groupBy(points, axes[1:2]), axes[0])...)
		}
	}
	return slices.DeleteFunc(figures, func(f figure.Figure) bool { return len(f.Panels) == 0 })
}

// withoutEmptyPanels leaves out the panels that have nothing to draw, and says why in the caption.
func withoutEmptyPanels(f figure.Figure) figure.Figure {
	for _, panel := range f.Panels {
		if !panel.HasData() && !strings.Contains(f.Caption, panel.Empty) {
			f.Caption += " " + panel.Empty + "."
		}
	}
	f.Panels = figure.WithData(f.Panels...)
	return f
}

func (s overviewPlotter) link(panel *figure.Panel, point int, x, y, shown float64, unit string) {
	if !s.linked {
		return
	}
	p := s.points[point]
	hint := p.Label + ": " + outcomeOf(p)
	if !math.IsNaN(shown) {
		hint = strings.TrimSpace(hint + ", " + figure.Number(shown, 4) + " " + unit)
	}
	panel.Links = append(panel.Links, figure.Link{X: x, Y: y, Anchor: anchor(point), Hint: hint})
}

// splitLeading takes out the figures of the quantities that lead a report.
func splitLeading(all []figure.Figure) (leading, others []figure.Figure) {
	for _, f := range all {
		leads := func(q quantity.Quantity) bool {
			return q.Overview != nil && q.Overview.Leads && strings.HasPrefix(f.Name, q.Overview.Name+"-")
		}
		if slices.ContainsFunc(quantity.All, leads) {
			leading = append(leading, f)
		} else {
			others = append(others, f)
		}
	}
	return leading, others
}
