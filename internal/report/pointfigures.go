package report

import (
	"math"
	"slices"

	"github.com/mesosweep/mesosweep/internal/figure"
	"github.com/mesosweep/mesosweep/internal/quantity"
	"github.com/mesosweep/mesosweep/internal/sweep"
)

// detailLevels falls from all that a figure can show to what a thousand large networks leave room for.
var detailLevels = []quantity.Detail{
	{Populations: math.MaxInt, Lead: true, PerDecade: 60, Samples: 500, Spikes: 6000, Pixels: 500},
	{Populations: math.MaxInt, PerDecade: 40, Samples: 250, Spikes: 1000, Pixels: 256},
	{Populations: 8, PerDecade: 40, Samples: 250, Spikes: 1000, Pixels: 256},
	{Populations: 2, PerDecade: 40, Samples: 250, Spikes: 500, Pixels: 128},
	{Populations: 2, PerDecade: 24, Samples: 125, Spikes: 200, Pixels: 100},
	{Populations: 1, PerDecade: 24, Samples: 125, Spikes: 200, Pixels: 100},
	{Populations: 1, PerDecade: 24, Pixels: 50},
	{},
}

// pointFigures returns the figure of the whole network, if it has several populations, and one for
// each population that is shown.
func pointFigures(p sweep.Result, c sweep.Curves, d quantity.Detail) (whole, each []figure.Figure) {
	if statusOf(p) != sweep.Done {
		return nil, nil
	}
	c = withoutInvalidTheory(p, c)
	populations := p.Summary.Populations
	if len(populations) > 1 && d.Populations > 1 {
		whole = append(whole, networkFigure(p, c, d))
	}
	for _, i := range shownPopulations(p, d) {
		name := populations[i].Name
		f := figure.Figure{Name: "activity", Title: p.Label, Panels: quantity.Panels(quantity.View{Curves: c, Detail: d, Population: name, Index: i})}
		f.Lead = d.Lead && len(f.Panels) >= 5 && len(f.Panels)%4 != 0 // unless the grid is full without it
		if len(populations) > 1 {
			f.Name, f.Title = "activity-"+name, p.Label+", population "+name
		}
		each = append(each, f)
	}
	return whole, each
}

// withoutInvalidTheory leaves out linear theory where the fixed point is unstable.
func withoutInvalidTheory(p sweep.Result, c sweep.Curves) sweep.Curves {
	if isUnstable(p) {
		c.Spectra = slices.DeleteFunc(slices.Clone(c.Spectra), func(s sweep.Spectrum) bool { return s.Source == sweep.Linear })
		c.Coherences = slices.DeleteFunc(slices.Clone(c.Coherences), func(s sweep.Coherence) bool { return s.Source == sweep.Linear })
	}
	return c
}

// shownPopulations returns the first populations, with the one that agrees least in place of the last if it is not among them.
func shownPopulations(p sweep.Result, d quantity.Detail) []int {
	if len(p.Summary.Populations) > sweep.ManyPopulations {
		d.Populations = min(d.Populations, sweep.SampledPopulations)
	}
	shown := make([]int, min(d.Populations, len(p.Summary.Populations)))
	for i := range shown {
		shown[i] = i
	}
	name := worstPopulation(p).Name
	worst := slices.IndexFunc(p.Summary.Populations, func(pop sweep.Population) bool { return pop.Name == name })
	if len(shown) > 0 && worst >= len(shown) {
		shown[len(shown)-1] = worst
	}
	return shown
}
