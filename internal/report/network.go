package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/mesosweep/mesosweep/internal/figure"
	"github.com/mesosweep/mesosweep/internal/result"
)

// Up to this many populations are told apart by name; more are numbered and drawn as maps.
const fewPopulations = 6

// networkFigure sets the populations of a point side by side.
func networkFigure(p Point, c result.Curves, d detail) figure.Figure {
	populations := p.Summary.Populations
	axis := figure.Axis{Label: "Population, in the network's order"}
	first := 1.0
	if len(populations) <= fewPopulations {
		axis, first = figure.Axis{Label: "Population"}, 0
		for _, pop := range populations {
			axis.Words = append(axis.Words, pop.Name)
		}
	}
	var samples []sample
	for i, pop := range populations {
		samples = append(samples, sample{x: first + float64(i), population: pop})
	}
	f := figure.Figure{Name: "network", Title: p.Label + ", all populations"}
	names := sourcesOf([]Point{p})
	for _, m := range []measure{rateMeasure, distanceMeasure(names)} {
		panel := figure.Panel{Title: m.title, X: axis, Y: m.axis, Empty: m.empty, Series: m.series(samples, names, false)}
		f.Panels = append(f.Panels, panel)
	}
	if len(populations) > fewPopulations && d.populations >= len(populations) {
		for _, name := range names {
			f.Panels = append(f.Panels, activityMap(c, name, axis, d.samples/5)...)
		}
	}
	f.Panels = append(f.Panels, coherencePanels(c.Coherences, d)...)
	return f
}

// activityMap draws one source's close-ups with a row per population.
func activityMap(c result.Curves, source string, rows figure.Axis, columns int) []figure.Panel {
	panel := figure.Panel{Title: look(source).title + ": rate of every population", Y: rows, Heat: &figure.Heat{Scale: RateAxis}}
	for _, e := range c.Excerpts {
		if e.Source != source || e.Whole {
			continue
		}
		axis, unit := timeAxis(e.Start + e.Step*float64(len(e.Rate)))
		row, h := TraceSeries(e, columns, unit), panel.Heat
		if len(h.Z) == 0 || len(row.X) == len(h.X) {
			panel.X, h.X, h.Y, h.Z = axis, row.X, append(h.Y, float64(len(h.Y)+1)), append(h.Z, row.Y)
		}
	}
	if len(panel.Heat.X) == 0 {
		return nil
	}
	return []figure.Panel{panel}
}

// coherencePanels draws a panel per pair of populations or, when there are many, a map per source.
func coherencePanels(coherences []result.Coherence, d detail) []figure.Panel {
	var pairs [][2]string
	var names []string
	for _, c := range coherences {
		if pair := [2]string{c.Population, c.With}; !slices.Contains(pairs, pair) {
			pairs = append(pairs, pair)
		}
		if !slices.Contains(names, c.Source) {
			names = append(names, c.Source)
		}
	}
	slices.SortStableFunc(names, func(a, b string) int { return rank(a) - rank(b) })
	find := func(pair [2]string, source string, perDecade int) figure.Series {
		for _, c := range coherences {
			if c.Source == source && c.Population == pair[0] && c.With == pair[1] {
				return coherenceSeries(c, perDecade)
			}
		}
		return figure.Series{}
	}
	scale := figure.Axis{Label: "Squared coherence", Zero: true}
	var panels []figure.Panel
	if len(pairs) <= fewPopulations || d.populations != math.MaxInt {
		for _, pair := range pairs[:min(len(pairs), fewPopulations, d.populations)] {
			panel := figure.Panel{Title: fmt.Sprintf("Coherence of %s and %s", pair[0], pair[1]), X: FrequencyAxis, Y: scale}
			for _, name := range names {
				panel.Series = append(panel.Series, find(pair, name, d.perDecade/2))
			}
			panels = append(panels, panel)
		}
		return panels
	}
	for _, name := range names {
		h := &figure.Heat{Scale: scale}
		for i, pair := range pairs {
			if row := find(pair, name, d.perDecade/4); len(row.X) > 0 && len(row.X) == cmp.Or(len(h.X), len(row.X)) {
				h.X, h.Y, h.Z = row.X, append(h.Y, float64(i+1)), append(h.Z, row.Y)
			}
		}
		first, last := pairs[0], pairs[len(pairs)-1]
		rows := figure.Axis{Label: fmt.Sprintf("Pair, from %s–%s to %s–%s", first[0], first[1], last[0], last[1])}
		panels = append(panels, figure.Panel{Title: look(name).title + ": coherence", X: FrequencyAxis, Y: rows, Heat: h})
	}
	return panels
}
