package report

import (
	"math"

	"github.com/mesosweep/mesosweep/internal/figure"
	"github.com/mesosweep/mesosweep/internal/quantity"
	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/solver/model"
)

// sample is a population at a place along an axis.
type sample struct {
	x          float64
	population sweep.Population
	summary    *sweep.Summary
	point      int
}

// trend is a number that is followed across a sweep, with what the overview draws around it.
type trend struct {
	quantity.Trend
	empty string // said if no point has the number
	// pair, if set, names the two sources that the one number compares.
	pair string
	// ofFC, if set, reads a number of the whole network in place of Read.
	ofFC func(sweep.FC) *float64
	// guide is the dashed line against which the number is read.
	guideName string
	guide     func(pop sweep.Population, s *sweep.Source) float64
}

const noSpectrum = "No peak stands out from the noise"

// estimateTrend follows a number of a source, which comes with its standard error.
func estimateTrend(title string, axis figure.Axis, empty string, read func(*sweep.Source) (x, stdErr *float64)) trend {
	return trend{empty: empty, Trend: quantity.Trend{Title: title, Axis: axis, Read: func(_ sweep.Population, s *sweep.Source) sweep.Interval {
		x, stdErr := read(s)
		centre, half := sweep.OrNaN(x), quantity.Z95*sweep.OrNaN(stdErr)
		return sweep.Interval{Value: centre, Low: centre - half, High: centre + half}
	}}}
}

func rateTrend() trend {
	t := estimateTrend("Mean rate", figure.Axis{Label: "Rate", Unit: "Hz", Spread: 0.02}, "No point has finished",
		func(s *sweep.Source) (_, _ *float64) { return &s.Rate, s.RateError })
	t.guideName, t.guide = "Fixed point", func(pop sweep.Population, _ *sweep.Source) float64 {
		if pop.FixedPoint == (model.State{}) {
			return math.NaN() // there is none
		}
		return pop.FixedPoint.Rate
	}
	return t
}

// mainTrends returns what every overview shows, for a campaign with these sources.
func mainTrends(sources []string) []trend {
	return []trend{
		rateTrend(),
		estimateTrend("Peak frequency", figure.Axis{Label: "Frequency", Unit: "Hz", Spread: 0.05}, noSpectrum,
			func(s *sweep.Source) (_, _ *float64) { return s.PeakFreq, s.PeakFreqError }),
		estimateTrend("Peak power", quantity.PowerAxis, noSpectrum,
			func(s *sweep.Source) (_, _ *float64) { return s.PeakPower, s.PeakPowerError }),
		distanceTrend(sources),
	}
}

// distanceTrend is the distance of the SFP from its check or, failing one, from linear theory.
func distanceTrend(sources []string) trend {
	t := trend{empty: "No spectra to compare", guideName: "Noise floor"}
	t.Title, t.Axis = "Distance from linear theory", figure.Axis{Label: "Distance", Unit: "dB", Zero: true}
	comparison := func(_ sweep.Population, s *sweep.Source) sweep.Comparison { return s.AgainstLinear() }
	if check := checkOf(sources); check != "" {
		t.pair = "SFP and " + check
		t.Title = "Distance of " + t.pair
		comparison = func(pop sweep.Population, _ *sweep.Source) sweep.Comparison { return pop.Comparison }
	}
	t.Read = func(pop sweep.Population, s *sweep.Source) sweep.Interval {
		return sweep.Interval{Value: sweep.OrNaN(comparison(pop, s).Distance), Low: math.NaN(), High: math.NaN()}
	}
	t.guide = func(pop sweep.Population, s *sweep.Source) float64 {
		return sweep.OrNaN(comparison(pop, s).NoiseFloor)
	}
	return t
}

func (t trend) of(at sample, source string) sweep.Interval {
	if t.ofFC != nil {
		return sweep.Measured{Value: t.ofFC(at.summary.FCOf(source))}.Interval()
	}
	if s := at.population.Source(source); s != nil {
		return t.Read(at.population, s)
	}
	return sweep.Interval{Value: math.NaN(), Low: math.NaN(), High: math.NaN()}
}

// series returns the trend's guide, if it has one, and then a series per source with 95% error bars.
func (t trend) series(samples []sample, sources []string, joined bool) []figure.Series {
	var all []figure.Series
	if t.guide != nil {
		guide := figure.Series{Name: t.guideName, Color: figure.Blue, Style: figure.Dashed}
		if !joined {
			guide.Style, guide.Color = figure.Dots, figure.Sky
		}
		for _, at := range samples {
			y := math.NaN()
			if s := at.population.Source(mainSource(sources)); s != nil {
				y = t.guide(at.population, s)
			}
			guide.Add(at.x, y)
		}
		all = append(all, guide)
	}
	if t.pair != "" {
		sources = []string{model.SFP}
	}
	for _, name := range sources {
		series := quantity.LookOf(name).Series(quantity.LookOf(name).Joined)
		if !joined {
			series.Style = quantity.LookOf(name).Marks
		}
		if t.pair != "" {
			series.Name = t.pair
		}
		for _, at := range samples {
			y := t.of(at, name)
			series.AddRange(at.x, y.Value, y.Low, y.High)
		}
		all = append(all, series)
	}
	return all
}
