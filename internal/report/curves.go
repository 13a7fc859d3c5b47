package report

import (
	"cmp"
	"math"
	"slices"

	"github.com/mesosweep/mesosweep/internal/figure"
	"github.com/mesosweep/mesosweep/internal/quantity"
	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/internal/sweep/mesh"
)

// curves draws each trend along an axis, for one or several families of points.
func (s overviewPlotter) curves(families []group, axis sweepAxis, grid bool) figure.Figure {
	f := figure.Figure{Name: "curves-" + axis.Name, Title: "Against " + axis.Name,
		Caption: "Bars are 95% confidence intervals."}
	if len(families) == 1 {
		f.Caption += " Two spectra of one process would lie about the noise floor apart."
	}
	f.Caption = cmp.Or(s.caption, f.Caption)
	if !grid {
		f.Caption += " The points do not form a grid, so other parameters vary too."
	}
	joined := grid && len(axis.scale.Words) == 0
	zones, rules := s.stability(families, axis, joined)
	if len(rules) > 0 {
		f.Caption += " The stability boundary is where the leading pole's real part, interpolated between points, is zero."
	}
	for _, t := range s.trends {
		panel := s.trendPanel(t, families, axis, joined)
		panel.Zones, panel.Rules = zones, rules
		for _, family := range families {
			for _, at := range s.samples(family.points, axis) {
				y := t.of(at, mainSource(s.sources)).Value
				s.link(&panel, at.point, at.x, y, y, t.Axis.Unit)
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
		for _, t := range q.Overview.Trends {
			f.Panels = append(f.Panels, figure.WithData(s.trendPanel(trend{Trend: t}, families, axis, len(axis.scale.Words) == 0))...)
		}
		figures = append(figures, f)
	}
	return figures
}

func (s overviewPlotter) trendPanel(t trend, families []group, axis sweepAxis, joined bool) figure.Panel {
	panel := figure.Panel{Title: t.Title, X: axis.scale, Y: t.Axis, Empty: t.empty}
	for i, family := range families {
		series := t.series(s.samples(family.points, axis), s.sources, joined)
		if len(families) > 1 {
			if t.guide != nil {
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
	var marks string
	if check := checkOf(s.sources); len(families) > 1 && check != "" {
		marks = " Dots are the SFP and rings the " + check + "."
	}
	if len(families) > 1 && len(s.sources) > 1 && slices.Contains(s.sources, sweep.Linear) {
		marks += " Dashes are linear theory."
	}
	return marks
}

// asFamily gives a family's series one colour and one entry in the legend.
func asFamily(series []figure.Series, name string, i, count int) []figure.Series {
	listed := max(slices.IndexFunc(series, func(s figure.Series) bool { return s.Style == figure.JoinedDots }), 0)
	for j := range series {
		s := &series[j]
		s.Color, s.Unlisted = figure.Ramp(i, count), j != listed
		s.Name += ", " + name
		if !s.Unlisted {
			s.Name = name
		}
	}
	return series
}

func (s overviewPlotter) samples(points []int, axis sweepAxis) []sample {
	var samples []sample
	for _, i := range slices.SortedStableFunc(slices.Values(points), func(p, q int) int { return axis.index[p] - axis.index[q] }) {
		samples = append(samples, s.sampleAt(i, axis.places[axis.index[i]]))
	}
	return samples
}

func (s overviewPlotter) sampleAt(point int, x float64) sample {
	return sample{x, populationNamed(s.points[point], s.population), &s.points[point].Summary, point}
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
