package report

import (
	"github.com/mesosweep/mesosweep/internal/report/figure"
	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/internal/table"
)

// shareAxis is the vertical axis of a cumulative distribution.
func shareAxis(of string) figure.Axis {
	return figure.Axis{Label: "Cumulative share of " + of, Min: -0.03, Max: 1.03, Ticks: []float64{0, 0.25, 0.5, 0.75, 1}}
}

// cumulative returns the distribution of rising values, through at most about limit of them.
func cumulative[T float32 | float64](source string, sorted []T, limit int) figure.Series {
	series, last := look(source).series(look(source).line), len(sorted)-1
	steps := min(last, limit)
	for i := 0; i <= steps && steps > 0; i++ {
		at := i * last / steps
		series.Add(float64(sorted[at]), float64(at)/float64(last))
	}
	return series
}

// spreadPanels draws how the rates and the CVs of a population's single neurons are distributed.
func spreadPanels(c sweep.Curves, population string) []figure.Panel {
	rates := figure.Panel{Title: "Rates of single neurons", X: figure.Axis{Label: "Rate", Unit: "Hz", Spread: 0.2}, Y: shareAxis("neurons")}
	cvs := figure.Panel{Title: "CVs of single neurons", X: figure.Axis{Label: "CV of the intervals", Spread: 0.2}, Y: shareAxis("neurons")}
	for _, s := range ofPopulation(c.Spreads, population, func(s sweep.Spread) sweep.Origin { return s.Origin }) {
		rates.Series = append(rates.Series, cumulative(s.Source, s.Rates, len(s.Rates)))
		cvs.Series = append(cvs.Series, cumulative(s.Source, s.CVs, len(s.CVs)))
	}
	return withData([]figure.Panel{rates, cvs})
}

// spreadTable holds the quantiles of single neurons' rates and CVs.
func spreadTable(c sweep.Curves) namedTable {
	t := namedTable{"neurons.csv", table.Table{Columns: []string{"population", "source", "quantile", "rate_hz", "cv"}}}
	for _, s := range c.Spreads {
		for i, rate := range s.Rates {
			var cv table.Cell
			if i < len(s.CVs) {
				cv = table.Single(float64(s.CVs[i]))
			}
			t.Add(table.Text(s.Population), table.Text(s.Source), table.Number(float64(i)/float64(len(s.Rates)-1)), table.Single(float64(rate)), cv)
		}
	}
	return t
}
