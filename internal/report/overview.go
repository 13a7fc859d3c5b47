package report

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/mesosweep/mesosweep/internal/report/figure"
	"github.com/mesosweep/mesosweep/internal/sweep"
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
	parts := []slice{{points: all}}
	if grid && len(axes) > 2 {
		parts = sliceBy(all, axes[2:])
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
			figures = append(figures, s.curves([]slice{{points: points}}, axis, false))
		}
	case len(axes) == 1:
		figures = append(figures, s.curves([]slice{{points: points}}, axes[0], true))
		figures = append(figures, s.dwellTimes([]slice{{points: points}}, axes[0])...)
	default:
		figures = append(figures, s.heatMaps(points, axes[0], axes[1]))
		if len(axes[1].values) <= maxCurves && len(axes) == 2 {
			figures = append(figures, s.curves(sliceBy(points, axes[1:2]), axes[0], true))
		}
		if len(axes[1].values) <= maxCurves {
			figures = append(figures, s.dwellTimes(sliceBy(points, axes[1:2]), axes[0])...)
		}
	}
	return slices.DeleteFunc(figures, func(f figure.Figure) bool { return len(f.Panels) == 0 })
}

// curves draws each measure along an axis, for one or several families of points.
func (s overviewPlotter) curves(families []slice, axis sweepAxis, grid bool) figure.Figure {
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
	for _, m := range measures(s.sources) {
		panel := figure.Panel{Title: m.title, X: axis.scale, Y: m.axis, Empty: m.empty, Zones: zones, Rules: rules}
		for i, family := range families {
			samples := s.samples(family.points, axis)
			series := m.series(samples, s.sources, joined)
			if len(families) > 1 {
				if m.guide != nil {
					series = series[1:] // a guide for each family would crowd the panel
				}
				series = asFamily(series, family.name, i, len(families))
			}
			panel.Series = append(panel.Series, series...)
			for _, at := range samples {
				y, _ := m.of(at.population, mainSource(s.sources))
				s.link(&panel, at.point, at.x, y, y, m.axis.Unit)
			}
		}
		f.Panels = append(f.Panels, panel)
	}
	f.Caption += s.familyMarks(families)
	return withoutEmptyPanels(f)
}

// familyMarks says how the sources look where colours tell families apart.
func (s overviewPlotter) familyMarks(families []slice) string {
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
	f.Panels = withData(f.Panels)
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
func (s overviewPlotter) stability(families []slice, axis sweepAxis, joined bool) (zones []figure.Zone, rules []figure.Rule) {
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
			edge = between(before.x, at.x, growthRate(q)/(growthRate(q)-growthRate(p)), log)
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

func (s overviewPlotter) heatMaps(points []int, x, y sweepAxis) figure.Figure {
	f := figure.Figure{Name: "map-" + x.Name + "-" + y.Name, Title: "Over " + x.Name + " and " + y.Name,
		Caption: "A cell is a point; a grey one has no value. The stability boundary, where there is one, is where the leading pole's real part, interpolated between points, is zero."}
	fill := func(read func(p sweep.Result) float64) [][]float64 {
		cells := make([][]float64, len(y.values))
		for row := range cells {
			cells[row] = slices.Repeat([]float64{math.NaN()}, len(x.values))
		}
		for _, i := range points {
			cells[y.index[i]][x.index[i]] = read(s.points[i])
		}
		return cells
	}
	growth, source := fill(growthRate), mainSource(s.sources)
	for _, m := range measures(s.sources) {
		panel := figure.Panel{Title: m.title, X: x.cellScale(), Y: y.cellScale(), Empty: m.empty, Notes: s.unstableNote(points, x, y)}
		if m.pair == "" {
			panel.Title += ", " + look(source).title
		}
		panel.Heat = &figure.Heat{X: x.places, Y: y.places, Scale: m.axis, Boundary: "Stability boundary", Level: growth}
		panel.Heat.Z = fill(func(p sweep.Result) float64 {
			v, _ := m.of(populationNamed(p, s.population), source)
			return v
		})
		for _, i := range points {
			s.link(&panel, i, x.places[x.index[i]], y.places[y.index[i]], panel.Heat.Z[y.index[i]][x.index[i]], m.axis.Unit)
		}
		f.Panels = append(f.Panels, panel)
	}
	return withoutEmptyPanels(f)
}

// unstableNote names the unstable side of a map, at the unstable cell nearest to their middle.
func (s overviewPlotter) unstableNote(points []int, x, y sweepAxis) []figure.Note {
	unstable := slices.DeleteFunc(slices.Clone(points), func(i int) bool { return !isUnstable(s.points[i]) })
	if len(unstable) == 0 {
		return nil
	}
	var column, row int
	for _, i := range unstable {
		column, row = column+x.index[i], row+y.index[i]
	}
	away := func(i int) int {
		dx, dy := x.index[i]*len(unstable)-column, y.index[i]*len(unstable)-row
		return dx*dx + dy*dy
	}
	middle := slices.MinFunc(unstable, func(p, q int) int { return away(p) - away(q) })
	return []figure.Note{{X: x.places[x.index[middle]], Y: y.places[y.index[middle]], Text: "unstable"}}
}
