package paper

import (
	"fmt"
	"slices"

	"github.com/mesosweep/mesosweep/internal/figure"
	"github.com/mesosweep/mesosweep/internal/quantity"
	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/solver/model"
)

const noResult = "This point has no result"

// perDecade is how many values of a spectrum are drawn: sharp harmonics need more.
func perDecade(kj int) int {
	if kj == weak {
		return 40
	}
	return 80
}

var spectrumAxis = figure.Axis{Label: "Frequency", Unit: "Hz", Log: true, Min: 1, Max: 1000}

// briefFigure is the paper's result in one row.
func (all outcomes) briefFigure() figure.Figure {
	f := figure.Figure{Name: "spectra", Title: "In brief. Spectra of 10⁴ neurons across the Hopf bifurcation",
		Caption: "Bands are 95% confidence intervals. Linear theory is drawn where the fixed point is stable."}
	for _, kj := range couplings {
		f.Panels = append(f.Panels, all.spectraPanel(kj))
	}
	return f
}

// weakFigure is Fig. 3.
func (all outcomes) weakFigure() figure.Figure {
	return figure.Figure{Name: "fig3", Title: "Figure 3. Weak coupling", Columns: 4, Panels: all.activityPanels(weak),
		Caption: "KJ = 5 mV. (a) Spectra of both engines and of linear theory. (e) Normalised spectra of the SFP for three sizes. " +
			"(b to d) Half a second of the rate, in means over 2 ms; the engines' noise is independent. (f to h) Its distribution in bins of 0.5 ms."}
}

// strongFigure is Fig. 4.
func (all outcomes) strongFigure() figure.Figure {
	return figure.Figure{Name: "fig4", Title: "Figure 4. Strong coupling", Columns: 4,
		Panels:  slices.Concat(all.activityPanels(critical), all.activityPanels(oscillating)),
		Caption: "As Figure 3. (a to h) KJ = 10 mV, just short of the Hopf point. (i to p) KJ = 12 mV, beyond it, where there is no linear theory."}
}

func (all outcomes) spectraPanel(kj int) figure.Panel {
	o := all.at(kj, medium)
	panel := quantity.SpectrumPanel(o.curves, o.Name, perDecade(kj))
	panel.Title, panel.X, panel.Empty = fmt.Sprintf("KJ = %d mV, N = 10⁴", kj), spectrumAxis, noResult
	return panel
}

// activityPanels returns two rows: spectra on the left, then a trace over a histogram for each size.
func (all outcomes) activityPanels(kj int) []figure.Panel {
	bySize := figure.Panel{Title: fmt.Sprintf("KJ = %d mV, SFP by size", kj), X: spectrumAxis, Y: quantity.PowerAxis, Empty: noResult}
	var traces, histograms []figure.Panel
	for i, n := range sizes {
		o := all.at(kj, n)
		series := quantity.SpectrumSeries(o.spectrum(model.SFP), perDecade(kj))
		series.Name, series.Color = "N = "+sizeName(n), figure.Ramp(i, len(sizes))
		bySize.Series = slices.Insert(bySize.Series, 0, series) // the widest peaks on top

		title := fmt.Sprintf("KJ = %d mV, N = %s", kj, sizeName(n))
		trace, histogram := quantity.TracePanel(o.curves, o.Name, false, 250), quantity.HistogramPanel(o.curves, o.Name)
		trace.Title, trace.Empty, histogram.Title, histogram.Empty = title, noResult, title, noResult
		traces, histograms = append(traces, trace), append(histograms, histogram)
	}
	shareScale(traces)
	if linear := all.at(kj, medium).spectrum(sweep.Linear); len(linear.Power) > 0 {
		series := quantity.SpectrumSeries(linear, perDecade(kj))
		series.Name, series.Color = "Linear", figure.Orange
		bySize.Series = append(bySize.Series, series)
	}
	return slices.Concat([]figure.Panel{all.spectraPanel(kj)}, traces, []figure.Panel{bySize}, histograms)
}

// shareScale gives the panels one vertical range, so that sizes can be compared by eye.
func shareScale(panels []figure.Panel) {
	var highest float64
	for _, p := range panels {
		for _, s := range p.Series {
			highest = slices.Max(append(slices.Clone(s.Y), highest))
		}
	}
	for i := range panels {
		panels[i].Y.Max = 1.1 * highest
	}
}
