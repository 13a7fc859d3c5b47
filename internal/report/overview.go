package report

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/mesosweep/mesosweep/internal/figure"
	"github.com/mesosweep/mesosweep/internal/quantity"
	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/internal/sweep/mesh"
)

// Limits that keep an overview readable and light. The summary table has everything.
const (
	maxOverviews = 8    // figures of one kind
	maxCurves    = 6    // in a panel, per source
	maxLinked    = 1200 // points that a click on a figure opens
)

// overviewPlotter draws one population across a campaign's points.
type overviewPlotter struct {
	points     []sweep.Result
	sources    []string
	population string
	linked     bool
}

// overview returns the figures of the whole campaign: curves over one axis, heat maps over two, and
// those for each combination of any further axes. Hand-picked points are drawn against each axis.
func overview(c Report) []figure.Figure {
	axes, populations := sweepAxes(c), populationsOf(c.Points)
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

	var figures []figure.Figure
	for _, population := range populations[:shownPopulations] {
		s := overviewPlotter{c.Points, sourcesOf(c.Points), population, len(c.Points)*shownPopulations <= maxLinked}
		for i := range shownParts {
			part := parts[i*(len(parts)-1)/max(shownParts-1, 1)]
			for _, f := range s.figures(part.points, axes, grid) {
				if len(populations) > 1 {
					f.Name, f.Title = f.Name+"-"+population, f.Title+", population "+population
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

func populationsOf(points []sweep.Result) []string {
	var most []sweep.Population
	for i := range points {
		if own := points[i].Summary.Populations; len(own) > len(most) {
			most = own
		}
	}
	names := make([]string, len(most))
	for i, pop := range most {
		names[i] = pop.Name
	}
	return names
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

// curves draws each trend along an axis, for one or several families of points.
func (s overviewPlotter) curves(families []group, axis sweepAxis, grid bool) figure.Figure {
	f := figure.Figure{Name: "curves-" + axis.Name, Title: "Against " + axis.Name,
		Caption: "Bars are 95% confidence intervals."}
	if len(families) == 1 {
		f.Caption += " Two spectra of one process would lie about the noise floor apart."
	}
	if !grid {
		f.Caption += " The points do not form a grid, so other parameters vary too."
	}
	joined := grid && len(axis.scale.Words) == 0
	zones, rules := s.stability(families, axis, joined)
	if len(rules) > 0 {
		f.Caption += " The stability boundary is where the leading pole's real part, interpolated between points, is zero."
	}
	for _, m := range mainTrends(s.sources) {
		panel := s.trendPanel(m, families, axis, joined)
		panel.Zones, panel.Rules = zones, rules
		for _, family := range families {
			for _, at := range s.samples(family.points, axis) {
				y := m.of(at.population, mainSource(s.sources)).Value
				s.link(&panel, at.point, at.x, y, y, m.Axis.Unit)
			}
		}
		f.Panels = append(f.Panels, panel)
	}
	f.Caption += s.familyMarks(families)
	return withoutEmptyPanels(f)
}

// quantities draws the overview of each quantity that has one, and that some point has measured.
func (s overviewPlotter) quantities(families []group, axis sweepAxis) (figures []figure.Figure) {
	for _, q := range quantity.All {
		if q.Overview == nil {
			continue
		}
		f := figure.Figure{Name: q.Overview.Name + "-" + axis.Name, Title: q.Overview.Title + " against " + axis.Name, Caption: q.Overview.Caption + s.familyMarks(families)}
		for _, m := range q.Overview.Trends {
			f.Panels = append(f.Panels, figure.WithData(s.trendPanel(trend{Trend: m}, families, axis, len(axis.scale.Words) == 0))...)
		}
		figures = append(figures, f)
	}
	return figures
}

func (s overviewPlotter) trendPanel(m trend, families []group, axis sweepAxis, joined bool) figure.Panel {
	panel := figure.Panel{Title: m.Title, X: axis.scale, Y: m.Axis, Empty: m.empty}
	for i, family := range families {
		series := m.series(s.samples(family.points, axis), s.sources, joined)
		if len(families) > 1 {
			if m.guide != nil {
				series = series[1:] // a guide for each family would crowd the panel
			}
			series = asFamily(series, family.name, i, len(families))
		}
		panel.Series = append(panel.Series, series...)
	}
	return panel
}

// familyMarks says how the sources look where colours tell families apart.
func (s overviewPlotter) familyMarks(families []group) string {
	if check := checkOf(s.sources); len(families) > 1 && check != "" {
		return " Dots are the SFP and rings the " + check + "."
	}
	return ""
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

// asFamily gives a family's series one colour and one entry in the legend.
func asFamily(series []figure.Series, name string, i, count int) []figure.Series {
	listed := max(slices.IndexFunc(series, func(s figure.Series) bool { return s.Style == figure.JoinedDots }), 0)
	for j := range series {
		s := &series[j]
		s.Color, s.Unlisted = figure.Ramp(i, count), j != listed
		if s.Name = s.Name + ", " + name; !s.Unlisted {
			s.Name = name
		}
	}
	return series
}

func (s overviewPlotter) samples(points []int, axis sweepAxis) []sample {
	var samples []sample
	for _, i := range slices.SortedStableFunc(slices.Values(points), func(p, q int) int { return axis.index[p] - axis.index[q] }) {
		samples = append(samples, sample{axis.places[axis.index[i]], populationNamed(s.points[i], s.population), i})
	}
	return samples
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

// stability shades where the fixed point is unstable. Families that differ in that get only their
// boundaries, in their own colours.
func (s overviewPlotter) stability(families []group, axis sweepAxis, joined bool) (zones []figure.Zone, rules []figure.Rule) {
	if !joined {
		return nil, nil
	}
	var coloured []figure.Rule
	shared := true
	for i, family := range families {
		ownZones, ownRules := s.unstableStretches(s.samples(family.points, axis), axis.scale.Log)
		if i == 0 {
			zones, rules = ownZones, ownRules
		}
		shared = shared && slices.Equal(zones, ownZones)
		for _, rule := range ownRules {
			rule.Color = figure.Ramp(i, len(families))
			coloured = append(coloured, rule)
		}
	}
	if !shared {
		return nil, coloured
	}
	return zones, rules
}

func (s overviewPlotter) unstableStretches(samples []sample, log bool) (zones []figure.Zone, rules []figure.Rule) {
	samples = slices.DeleteFunc(samples, func(at sample) bool { return s.points[at.point].Summary.Pole == nil })
	for i, at := range samples {
		p, edge := s.points[at.point], math.Inf(-1)
		if i > 0 {
			before := samples[i-1]
			q := s.points[before.point]
			if isUnstable(p) == isUnstable(q) {
				continue
			}
			edge = mesh.Scale{Values: []float64{before.x, at.x}, Log: log}.Value(growthRate(q) / (growthRate(q) - growthRate(p)))
			rules = append(rules, figure.Rule{Name: "Stability boundary", At: edge})
		}
		if isUnstable(p) {
			zones = append(zones, figure.Zone{Name: "unstable", From: edge, To: math.Inf(1), Color: figure.Orange})
		} else if i > 0 {
			zones[len(zones)-1].To = edge
		}
	}
	return zones, rules
}
