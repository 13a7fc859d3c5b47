package report

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/mesosweep/mesosweep/internal/report/figure"
	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/solver/model"
)

// silence is the rate, in Hz, below which only rounding errors are left to draw.
const silence = 1e-9

// detail is how much of a point is drawn.
type detail struct {
	populations int  // that get a figure
	lead        bool // the spectrum is large, and has the ratio of the two sources beside it
	perDecade   int  // values of a spectrum
	samples     int  // of a trace; 0 draws spectra alone
	spikes      int  // of a raster
}

// details falls from all that a figure can show to what a thousand large networks leave room for.
var details = []detail{
	{math.MaxInt, true, 60, 500, 6000},
	{math.MaxInt, false, 40, 250, 1000},
	{8, false, 40, 250, 1000},
	{2, false, 40, 250, 500},
	{2, false, 24, 125, 200},
	{1, false, 24, 125, 200},
	{1, false, 24, 0, 0},
	{},
}

// pointFigures returns the figure of the whole network, if it has several populations, and one for
// each population that is shown.
func pointFigures(p sweep.Result, c sweep.Curves, d detail) (whole, each []figure.Figure) {
	if statusOf(p) != sweep.Done {
		return nil, nil
	}
	if isUnstable(p) {
		c.Spectra = slices.DeleteFunc(slices.Clone(c.Spectra), func(s sweep.Spectrum) bool { return s.Source == sweep.Linear })
		c.Coherences = slices.DeleteFunc(slices.Clone(c.Coherences), func(s sweep.Coherence) bool { return s.Source == sweep.Linear })
	}
	populations := p.Summary.Populations
	if len(populations) > 1 && d.populations > 1 {
		whole = append(whole, networkFigure(p, c, d))
	}
	for _, i := range shownPopulations(p, d) {
		name := populations[i].Name
		f := figure.Figure{Name: "activity", Title: p.Label, Panels: populationPanels(c, name, i, d)}
		f.Lead = d.lead && len(f.Panels) >= 5 && len(f.Panels)%4 != 0 // unless the grid is full without it
		if len(populations) > 1 {
			f.Name, f.Title = "activity-"+name, p.Label+", population "+name
		}
		each = append(each, f)
	}
	return whole, each
}

// populationPanels begins with what decides the verdict: the trials if there are any, else the spectrum.
func populationPanels(c sweep.Curves, name string, index int, d detail) []figure.Panel {
	spectrum := SpectrumPanel(c, name, d.perDecade)
	if d.samples == 0 {
		return []figure.Panel{spectrum}
	}
	panels := trialPanels(c, name, d.samples)
	if len(panels) == 0 || len(spectrum.Series) > 0 {
		panels = append(panels, spectrum)
	}
	if d.lead {
		panels = append(panels, ratioPanel(c, name)...)
	}
	panels = append(panels, neuronPanel(c, name)...)
	for _, panel := range []figure.Panel{HistogramPanel(c, name), TracePanel(c, name, false, d.samples), TracePanel(c, name, true, d.samples/2)} {
		if len(panel.Series) > 0 {
			panels = append(panels, panel)
		}
	}
	panels = append(panels, stayPanels(c, name, d.samples/5)...)
	if d.populations > 2 { // a page that is short of room leaves them to neurons.csv
		panels = append(panels, spreadPanels(c, name)...)
	}
	return append(panels, rasterPanel(c.Raster, index, d.spikes)...)
}

// withData returns the panels that have something to draw.
func withData(panels []figure.Panel) []figure.Panel {
	return slices.DeleteFunc(panels, func(p figure.Panel) bool { return !p.HasData() })
}

// shownPopulations returns the first populations, the last of which gives way to the worst.
func shownPopulations(p sweep.Result, d detail) []int {
	shown := make([]int, min(d.populations, len(p.Summary.Populations)))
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

// ofPopulation returns a population's curves of one kind, in the order of drawing.
func ofPopulation[T any](curves []T, name string, origin func(T) sweep.Origin) []T {
	var own []T
	for _, c := range curves {
		if origin(c).Population == name {
			own = append(own, c)
		}
	}
	slices.SortStableFunc(own, func(a, b T) int { return rank(origin(a).Source) - rank(origin(b).Source) })
	return own
}

// SpectrumPanel overlays the spectra of one population.
func SpectrumPanel(c sweep.Curves, population string, perDecade int) figure.Panel {
	panel := figure.Panel{Title: "Power spectrum", X: FrequencyAxis, Y: PowerAxis, Empty: "No spectrum: the run is shorter than a segment"}
	low, high := math.Inf(1), 0.0
	for _, s := range ofPopulation(c.Spectra, population, func(s sweep.Spectrum) sweep.Origin { return s.Origin }) {
		series := SpectrumSeries(s, perDecade)
		panel.Series, panel.Empty = append(panel.Series, series), "No power: the rate never changes"
		if s.Plateau <= 0 {
			panel.Y = figure.Axis{Label: "Power", Unit: "Hz²/Hz", Log: true}
		}
		for _, power := range series.Y {
			low, high = min(low, power), max(high, power)
		}
	}
	if high < silence*silence {
		panel.Series = nil
	}
	// Between the lines of a noise-free spectrum lies only rounding error.
	if floor := high * 1e-10; low < floor {
		panel.Y.Min, panel.Y.Max = floor, high*3
	}
	return panel
}

// ratioPanel sets the SFP's spectrum against its check's or, failing one, against linear theory.
func ratioPanel(c sweep.Curves, population string) []figure.Panel {
	const perDecade = 10 // third octaves, as in the distance
	spectra := ofPopulation(c.Spectra, population, func(s sweep.Spectrum) sweep.Origin { return s.Origin })
	spectra = slices.DeleteFunc(spectra, func(s sweep.Spectrum) bool { return s.Source == model.FP || s.Source == sweep.LinearWhite })
	if len(spectra) < 2 || spectra[0].Plateau <= 0 || len(spectra[0].Power) != len(spectra[1].Power) {
		return nil
	}
	over, under := SpectrumSeries(spectra[1], perDecade), SpectrumSeries(spectra[0], perDecade)
	if spectra[1].Source == sweep.Linear {
		over, under = under, over
	}
	decibels := func(a, b float64) float64 { return 10 * math.Log10(a/b) }
	ratio := figure.Series{Name: "Ratio, with its 95% band", Color: over.Color}
	for i, freq := range over.X {
		variance := 0.0
		for _, s := range []figure.Series{over, under} {
			if len(s.Low) > 0 {
				half := decibels(s.High[i], s.Low[i]) / 2
				variance += half * half
			}
		}
		y := decibels(over.Y[i], under.Y[i])
		ratio.AddRange(freq, y, y-math.Sqrt(variance), y+math.Sqrt(variance))
	}
	return []figure.Panel{{
		Title: over.Name + " relative to " + strings.NewReplacer("Linear", "linear", "Recording", "the recording").Replace(under.Name), Empty: "No power to compare",
		X: FrequencyAxis, Y: figure.Axis{Label: "Ratio of powers", Unit: "dB"},
		Series: []figure.Series{ratio}, Rules: []figure.Rule{{Horizontal: true}},
	}}
}

// TracePanel overlays one population's close-ups, or its whole runs, in at most that many samples.
// Runs of different lengths are smoothed alike, or the longer would seem the quieter.
func TracePanel(c sweep.Curves, population string, whole bool, samples int) figure.Panel {
	excerpts := ofPopulation(c.Excerpts, population, func(e sweep.Excerpt) sweep.Origin { return e.Origin })
	excerpts = slices.DeleteFunc(excerpts, func(e sweep.Excerpt) bool { return e.Whole != whole || len(e.Rate) == 0 })
	var step, end, highest float64
	for _, e := range excerpts {
		step, end = max(step, e.Step*float64(blockLength(len(e.Rate), samples))), max(end, e.Start+e.Step*float64(len(e.Rate)))
		highest = max(highest, float64(slices.Max(e.Rate)))
	}
	axis, unit := timeAxis(end)
	panel, exactly := figure.Panel{X: axis, Y: rateAxis}, ""
	for _, e := range excerpts {
		length := math.Round(step / e.Step)
		if math.Abs(length*e.Step/step-1) > 1e-3 {
			exactly = "about "
		}
		panel.X.Zero, panel.Series = e.Start == 0, append(panel.Series, TraceSeries(e, int(length), unit))
	}
	if highest < silence {
		panel.Y.Min, panel.Y.Max = -0.1, 1
	}
	view := "close up"
	if whole {
		view = "whole run"
	}
	panel.Title = fmt.Sprintf("Rate, %s (means over %s%s %s)", view, exactly, figure.Number(step/unit, 3), axis.Unit)
	return panel
}

// HistogramPanel overlays the distributions of one population's rate.
func HistogramPanel(c sweep.Curves, population string) figure.Panel {
	panel := figure.Panel{Title: "Distribution of the binned rate", X: rateAxis, Y: figure.Axis{Label: "Probability density", Unit: "1/Hz", Zero: true}}
	for _, h := range ofPopulation(c.Histograms, population, func(h sweep.Histogram) sweep.Origin { return h.Origin }) {
		panel.Series = append(panel.Series, histogramSeries(h))
	}
	return panel
}

func trialPanels(c sweep.Curves, population string, samples int) []figure.Panel {
	means := figure.Panel{Y: rateAxis}
	variances := figure.Panel{Title: "Trial variance", Y: figure.Axis{Label: "Variance", Unit: "Hz²", Zero: true}}
	for _, t := range ofPopulation(c.Trials, population, func(t sweep.Trial) sweep.Origin { return t.Origin }) {
		axis, unit := timeAxis(t.Step * float64(len(t.Mean)))
		m, v := trialSeries(t, samples, unit)
		means.Title, axis.Zero = fmt.Sprintf("Trial mean over %d replicas", t.Replicas), true
		means.X, means.Series = axis, append(means.Series, m)
		variances.X, variances.Series = axis, append(variances.Series, v)
	}
	if len(means.Series) == 0 {
		return nil
	}
	return []figure.Panel{means, variances}
}

// rasterPanel draws a population's spikes, if it has any: those of as many neurons as fit the limit.
func rasterPanel(raster []model.Spike, population, limit int) []figure.Panel {
	spikes := slices.DeleteFunc(slices.Clone(raster), func(s model.Spike) bool { return int(s.Population) != population })
	if len(spikes) == 0 {
		return nil
	}
	slices.SortStableFunc(spikes, func(a, b model.Spike) int { return int(a.Neuron - b.Neuron) })
	title, end := "Spikes", 0.0
	if len(spikes) > limit {
		cut := spikes[limit].Neuron
		if whole := slices.IndexFunc(spikes, func(s model.Spike) bool { return s.Neuron == cut }); whole > 0 {
			limit = whole
		}
		spikes, title = spikes[:limit], "Spikes of the first recorded neurons"
	}
	for _, s := range spikes {
		end = max(end, s.Time)
	}
	axis, unit := timeAxis(end)
	series := figure.Series{Name: "spike", Unlisted: true, Style: figure.Specks, Color: figure.Ink}
	for _, s := range spikes {
		series.Add(s.Time/unit, float64(s.Neuron))
	}
	return []figure.Panel{{Title: title, X: axis, Y: figure.Axis{Label: "Neuron"}, Series: []figure.Series{series}}}
}
