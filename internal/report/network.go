package report

import (
	"slices"

	"github.com/mesosweep/mesosweep/internal/report/figure"
	"github.com/mesosweep/mesosweep/internal/sweep"
)

// Up to this many populations are told apart by name; more are numbered and drawn as maps.
const fewPopulations = 6

// networkFigure sets the populations of a point side by side.
func networkFigure(p sweep.Result, c sweep.Curves, d detail) figure.Figure {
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
	names := sourcesOf([]sweep.Result{p})
	for _, m := range []measure{rateMeasure, distanceMeasure(names)} {
		panel := figure.Panel{Title: m.title, X: axis, Y: m.axis, Empty: m.empty, Series: m.series(samples, names, false)}
		f.Panels = withData(append(f.Panels, panel))
	}
	if len(populations) > fewPopulations && d.populations >= len(populations) {
		var maps []figure.Panel
		for _, name := range names {
			maps = append(maps, activityMap(c, name, axis, d.samples/5)...)
		}
		shareColours(maps)
		f.Panels = append(f.Panels, maps...)
	}
	if len(populations) > fewPopulations {
		d.populations = min(d.populations, 4) // pairs; coherence.csv has the rest
	}
	f.Panels = append(f.Panels, coherencePanels(c.Coherences, d)...)
	return f
}

// activityMap draws one source's close-ups with a row per population.
func activityMap(c sweep.Curves, source string, rows figure.Axis, columns int) []figure.Panel {
	panel := figure.Panel{Title: look(source).title + ": rate of every population", Y: rows, Heat: &figure.Heat{Scale: rateAxis}}
	for _, e := range c.Excerpts {
		if e.Source != source || e.Whole || len(e.Rate) == 0 {
			continue
		}
		axis, unit := timeAxis(e.Start + e.Step*float64(len(e.Rate)))
		row, h := TraceSeries(e, blockLength(len(e.Rate), columns), unit), panel.Heat
		if len(h.Z) == 0 || len(row.X) == len(h.X) {
			panel.X, h.X, h.Y, h.Z = axis, row.X, append(h.Y, float64(len(h.Y)+1)), append(h.Z, row.Y)
		}
	}
	if len(panel.Heat.X) == 0 {
		return nil
	}
	return []figure.Panel{panel}
}

func shareColours(maps []figure.Panel) {
	var highest float64
	for _, m := range maps {
		for _, row := range m.Heat.Z {
			highest = max(highest, slices.Max(row))
		}
	}
	for _, m := range maps {
		m.Heat.Scale.Max = highest
	}
}

// coherencePanels draws a panel per pair of populations.
func coherencePanels(coherences []sweep.Coherence, d detail) []figure.Panel {
	var panels []figure.Panel
	place := map[[2]string]int{}
	byRank := func(a, b sweep.Coherence) int { return rank(a.Source) - rank(b.Source) }
	for _, c := range slices.SortedStableFunc(slices.Values(coherences), byRank) {
		pair := [2]string{c.Population, c.With}
		if _, seen := place[pair]; !seen {
			if len(panels) == d.populations {
				continue
			}
			place[pair] = len(panels)
			panels = append(panels, figure.Panel{
				Title: "Coherence of " + c.Population + " and " + c.With,
				X:     FrequencyAxis, Y: figure.Axis{Label: "Squared coherence", Zero: true},
			})
		}
		panel := &panels[place[pair]]
		panel.Series = append(panel.Series, coherenceSeries(c, d.perDecade/2))
	}
	return panels
}
