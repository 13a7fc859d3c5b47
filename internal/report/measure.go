package report

import (
	"math"
	"slices"

	"github.com/mesosweep/mesosweep/internal/report/figure"
	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/solver/model"
)

// sample is a population at a place along an axis.
type sample struct {
	x          float64
	population sweep.Population
	point      int
}

// measure is a number that is followed across a sweep.
type measure struct {
	title, empty string
	axis         figure.Axis
	// read returns the number and its standard error for a source, NaN where not known.
	read func(pop sweep.Population, s *sweep.Source) (value, stdErr float64)
	// pair, if set, names the two sources that the one number compares.
	pair string
	// guide is the dashed line against which the number is read.
	guideName string
	guide     func(pop sweep.Population, s *sweep.Source) float64
}

const noSpectrum = "No peak stands out from the noise"

var rateMeasure = measure{
	title: "Mean rate", axis: figure.Axis{Label: "Rate", Unit: "Hz", Spread: 0.02}, empty: "No point has finished",
	read:      func(_ sweep.Population, s *sweep.Source) (float64, float64) { return s.Rate, value(s.RateError) },
	guideName: "Fixed point",
	guide: func(pop sweep.Population, _ *sweep.Source) float64 {
		if pop.FixedPoint == (model.State{}) {
			return math.NaN() // there is none
		}
		return pop.FixedPoint.Rate
	},
}

// measures returns what an overview shows, for a campaign with these sources.
func measures(sources []string) []measure {
	return []measure{
		rateMeasure,
		{
			title: "Peak frequency", axis: figure.Axis{Label: "Frequency", Unit: "Hz", Spread: 0.05}, empty: noSpectrum,
			read: func(_ sweep.Population, s *sweep.Source) (float64, float64) {
				return value(s.PeakFreq), value(s.PeakFreqError)
			},
		},
		{
			title: "Peak power", axis: PowerAxis, empty: noSpectrum,
			read: func(_ sweep.Population, s *sweep.Source) (float64, float64) {
				return value(s.PeakPower), value(s.PeakPowerError)
			},
		},
		distanceMeasure(sources),
	}
}

// distanceMeasure is the distance of the SFP from its check or, failing one, from linear theory.
func distanceMeasure(sources []string) measure {
	m := measure{title: "Distance from linear theory", empty: "No spectra to compare", guideName: "Noise floor",
		axis: figure.Axis{Label: "Distance", Unit: "dB", Zero: true}}
	comparison := func(_ sweep.Population, s *sweep.Source) sweep.Comparison { return linear(s) }
	if check := checkOf(sources); check != "" {
		m.pair = "SFP and " + check
		m.title = "Distance of " + m.pair
		comparison = func(pop sweep.Population, _ *sweep.Source) sweep.Comparison { return pop.Comparison }
	}
	m.read = func(pop sweep.Population, s *sweep.Source) (float64, float64) {
		return value(comparison(pop, s).Distance), math.NaN()
	}
	m.guide = func(pop sweep.Population, s *sweep.Source) float64 { return value(comparison(pop, s).NoiseFloor) }
	return m
}

// checkOf names what the SFP is compared with, if anything.
func checkOf(sources []string) string {
	switch {
	case !slices.Contains(sources, model.SFP):
		return ""
	case slices.Contains(sources, model.SNN):
		return "SNN"
	case slices.Contains(sources, sweep.Recording):
		return "recording"
	}
	return ""
}

// mainSource is the one that a heat map shows.
func mainSource(sources []string) string {
	if len(sources) == 0 || slices.Contains(sources, model.SFP) {
		return model.SFP
	}
	return sources[0]
}

func (m measure) of(pop sweep.Population, source string) (value, stdErr float64) {
	if s := pop.Source(source); s != nil {
		return m.read(pop, s)
	}
	return math.NaN(), math.NaN()
}

// series returns the measure's guide, if it has one, and then a series per source with 95% error bars.
func (m measure) series(samples []sample, sources []string, joined bool) []figure.Series {
	var all []figure.Series
	if m.guide != nil {
		guide := figure.Series{Name: m.guideName, Color: figure.Blue, Style: figure.Dashed}
		if !joined {
			guide.Style, guide.Color = figure.Dots, figure.Sky
		}
		for _, at := range samples {
			y := math.NaN()
			if s := at.population.Source(mainSource(sources)); s != nil {
				y = m.guide(at.population, s)
			}
			guide.Add(at.x, y)
		}
		all = append(all, guide)
	}
	if m.pair != "" {
		sources = []string{model.SFP}
	}
	for _, name := range sources {
		series := look(name).series(look(name).joined)
		if !joined {
			series.Style = look(name).marks
		}
		if m.pair != "" {
			series.Name = m.pair
		}
		for _, at := range samples {
			y, stdErr := m.of(at.population, name)
			series.AddRange(at.x, y, y-z95*stdErr, y+z95*stdErr)
		}
		all = append(all, series)
	}
	return all
}
