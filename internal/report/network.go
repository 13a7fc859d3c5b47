package report

import (
	"slices"

	"github.com/mesosweep/mesosweep/internal/figure"
	"github.com/mesosweep/mesosweep/internal/quantity"
	"github.com/mesosweep/mesosweep/internal/sweep"
)

// Up to this many populations are told apart by name; more are numbered and drawn as maps.
const fewPopulations = 6

// networkFigure sets the populations of a point side by side.
func networkFigure(p sweep.Result, c sweep.Curves, d quantity.Detail) figure.Figure {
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
	for _, m := range []trend{rateTrend(), distanceTrend(names)} {
		panel := figure.Panel{Title: m.Title, X: axis, Y: m.Axis, Empty: m.empty, Series: m.series(samples, names, false)}
		f.Panels = append(f.Panels, figure.WithData(panel)...)
	}
	if len(populations) > fewPopulations && d.Populations >= len(populations) && !hasMatrices(p) {
		var maps []figure.Panel
		for _, name := range names {
			maps = append(maps, activityMap(c, name, axis, d.Samples/5)...)
		}
		shareColorScale(maps)
		f.Panels = append(f.Panels, maps...)
	}
	if len(populations) > fewPopulations {
		d.Populations = min(d.Populations, 4) // pairs; coherence.csv has the rest
	}
	for _, q := range quantity.All {
		if q.NetworkPanels != nil {
			f.Panels = append(f.Panels, q.NetworkPanels(quantity.View{Curves: c, Detail: d})...)
		}
	}
	return f
}

// activityMap draws one source's close-ups with a row per population.
func activityMap(c sweep.Curves, source string, rows figure.Axis, columns int) []figure.Panel {
	panel := figure.Panel{Title: quantity.LookOf(source).Title + ": rate of every population", Y: rows, Heat: &figure.Heat{Scale: quantity.RateAxis}}
	for _, e := range c.Excerpts {
		if e.Source != source || e.Whole || len(e.Rate) == 0 {
			continue
		}
		axis, unit := quantity.TimeAxis(e.Start + e.Step*float64(len(e.Rate)))
		row, h := quantity.TraceSeries(e, (len(e.Rate)+columns-1)/columns, unit), panel.Heat
		if len(h.Z) == 0 || len(row.X) == len(h.X) {
			panel.X, h.X, h.Y, h.Z = axis, row.X, append(h.Y, float64(len(h.Y)+1)), append(h.Z, row.Y)
		}
	}
	if len(panel.Heat.X) == 0 {
		return nil
	}
	return []figure.Panel{panel}
}

func shareColorScale(maps []figure.Panel) {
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
