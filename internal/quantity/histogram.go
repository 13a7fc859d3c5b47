package quantity

import (
	"slices"

	"github.com/mesosweep/mesosweep/analysis"
	"github.com/mesosweep/mesosweep/internal/figure"
	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/internal/table"
	"github.com/mesosweep/mesosweep/solver/model"
)

// histogram is the distribution of the binned rate, which in the SFP can reach below zero.
var histogram = Quantity{
	Estimator: func(t Trace) Estimator {
		return &histogramEstimator{Trace: t, histogram: analysis.NewHistogram(t.Quantum())}
	},
	Columns: []Column{Number("negative_share_sfp", func(r Row) *float64 {
		if s := r.Population.Source(model.SFP); s != nil {
			return &s.NegativeShare
		}
		return nil
	})},
	Table:   &Table{File: "histogram.csv", Columns: []string{"population", "source", "rate_low_hz", "rate_high_hz", "density_per_hz"}, Rows: histogramRows},
	Section: Rates, Panels: func(v View) []figure.Panel { return figure.WithData(HistogramPanel(v.Curves, v.Population)) },
}

type histogramEstimator struct {
	baseEstimator
	Trace
	histogram      *analysis.Histogram
	bins, negative int
}

func (e *histogramEstimator) Write(piece model.Trace) {
	rates := e.rates(piece)
	e.histogram.Add(rates)
	e.bins += len(rates)
	for _, x := range rates {
		if x < 0 {
			e.negative++
		}
	}
}

func (e *histogramEstimator) Save(s *sweep.Source, c *sweep.Curves) {
	s.NegativeShare = float64(e.negative) / float64(e.bins)
	if low, width, density := e.histogram.Density(); len(density) > 0 {
		c.Histograms = append(c.Histograms, sweep.Histogram{Origin: e.Origin, Low: low, Width: width, Density: sweep.Singles(density)})
	}
}

func histogramRows(c sweep.Curves, add addRow) {
	for _, h := range c.Histograms {
		for i, v := range h.Density {
			add.of(h.Origin, table.Number(h.Low+float64(i)*h.Width), table.Number(h.Low+float64(i+1)*h.Width), table.Single(float64(v)))
		}
	}
}

// HistogramPanel overlays the distributions of one population's rate.
func HistogramPanel(c sweep.Curves, population string) figure.Panel {
	panel := figure.Panel{Title: "Distribution of the binned rate", X: RateAxis, Y: figure.Axis{Label: "Probability density", Unit: "1/Hz", Zero: true}}
	for _, h := range ofPopulation(c.Histograms, population) {
		panel.Series = append(panel.Series, histogramSeries(h))
	}
	return panel
}

// histogramSeries returns the outline of a histogram, which an empty class at each end brings down to zero.
func histogramSeries(h sweep.Histogram) figure.Series {
	series := LookOf(h.Source).Series(figure.Steps)
	if len(h.Density) > 0 {
		for i, density := range slices.Concat([]float32{0}, h.Density, []float32{0}) {
			series.Add(h.Low+(float64(i-1)+0.5)*h.Width, float64(density))
		}
	}
	return series
}
