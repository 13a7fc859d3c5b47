package quantity

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/mesosweep/mesosweep/internal/figure"
	"github.com/mesosweep/mesosweep/internal/portable"
	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/internal/table"
	"github.com/mesosweep/mesosweep/solver/model"
)

// spectrum has no estimator here. Package assess takes the spectra of all populations together, since
// the verdict, the warnings and the coherences rest on them.
var spectrum = Quantity{
	Columns: []Column{
		Number("peak_freq_<source>_hz", func(r Row) *float64 { return r.Source.PeakFreq }),
		Number("peak_power_<source>", func(r Row) *float64 { return r.Source.PeakPower }),
		Number("linear_distance_<source>_db", func(r Row) *float64 { return r.Source.AgainstLinear().Distance }),
	},
	Table: &Table{
		File: "spectrum.csv", Columns: []string{"population", "source", "freq_hz", "power", "normalised", "power_low", "power_high"},
		Always: true, Rows: spectrumRows,
	},
	Section: Spectra, Panels: spectrumPanels,
}

// slowSpectrum is the part below 2 Hz, which is compared in a model with slow time constants.
var slowSpectrum = Quantity{
	Columns: []Column{
		rareNumber("slow_distance_db", func(r Row) *float64 { return r.Population.Comparison.SlowDistance }),
		rareNumber("slow_noise_floor_db", func(r Row) *float64 { return r.Population.Comparison.SlowNoiseFloor }),
	},
	Sentence: func(pop sweep.Population) string {
		if c := pop.Comparison; c.SlowDistance != nil {
			return fmt.Sprintf("Below 2 Hz the spectra lie %.2f dB apart, with a noise floor of %.2f dB.", *c.SlowDistance, sweep.OrNaN(c.SlowNoiseFloor))
		}
		return ""
	},
}

func spectrumRows(c sweep.Curves, add addRow) {
	for _, s := range c.Spectra {
		for i, stored := range s.Power {
			power := float64(stored)
			if !add.of(s.Origin, table.Number(float64(i+1)*s.FreqStep), table.Single(power),
				table.Single(power/s.Plateau), table.Single(power*s.LowFactor), table.Single(power*s.HighFactor)) {
				return
			}
		}
	}
}

// spectrumPanels says why there is no spectrum, unless trials stand in its place.
func spectrumPanels(v View) []figure.Panel {
	panels := []figure.Panel{SpectrumPanel(v.Curves, v.Population, v.PerDecade)}
	if len(panels[0].Series) == 0 && len(ofPopulation(v.Trials, v.Population)) > 0 {
		panels = nil
	}
	if v.Lead {
		panels = append(panels, ratioPanel(v.Curves, v.Population)...)
	}
	return panels
}

// SpectrumPanel overlays the spectra of one population.
func SpectrumPanel(c sweep.Curves, population string, perDecade int) figure.Panel {
	panel := figure.Panel{Title: "Power spectrum", X: FrequencyAxis, Y: PowerAxis, Empty: "No spectrum: the run is shorter than a segment"}
	low, high := math.Inf(1), 0.0
	for _, s := range ofPopulation(c.Spectra, population) {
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
	spectra := ofPopulation(c.Spectra, population)
	spectra = slices.DeleteFunc(spectra, func(s sweep.Spectrum) bool { return s.Source == model.FP || s.Source == sweep.LinearWhite })
	if len(spectra) < 2 || spectra[0].Plateau <= 0 || len(spectra[0].Power) != len(spectra[1].Power) {
		return nil
	}
	numerator, denominator := SpectrumSeries(spectra[1], perDecade), SpectrumSeries(spectra[0], perDecade)
	if spectra[1].Source == sweep.Linear {
		numerator, denominator = denominator, numerator
	}
	decibels := func(a, b float64) float64 { return 10 * math.Log10(a/b) }
	ratio := figure.Series{Name: "Ratio, with its 95% band", Color: numerator.Color}
	for i, freq := range numerator.X {
		variance := 0.0
		for _, s := range []figure.Series{numerator, denominator} {
			if len(s.Low) > 0 {
				half := decibels(s.High[i], s.Low[i]) / 2
				variance += half * half
			}
		}
		y := decibels(numerator.Y[i], denominator.Y[i])
		ratio.AddRange(freq, y, y-math.Sqrt(variance), y+math.Sqrt(variance))
	}
	inSentence := strings.NewReplacer("Linear", "linear", "Recording", "the recording")
	return []figure.Panel{{
		Title: numerator.Name + " relative to " + inSentence.Replace(denominator.Name), Empty: "No power to compare",
		X: FrequencyAxis, Y: figure.Axis{Label: "Ratio of powers", Unit: "dB"},
		Series: []figure.Series{ratio}, Rules: []figure.Rule{{Horizontal: true}},
	}}
}

// SpectrumSeries averages a spectrum on a logarithmic grid, normalised if it has a plateau. The
// confidence band narrows with the number of independent frequencies in each mean.
func SpectrumSeries(s sweep.Spectrum, perDecade int) figure.Series {
	style := LookOf(s.Source)
	series, unit := style.Series(style.Line), 1.0
	if s.Plateau > 0 {
		unit = s.Plateau
	}
	logGroups(len(s.Power), perDecade, func(from, to int, centre float64) {
		var sum, squares float64
		for _, p := range s.Power[from:to] {
			sum, squares = sum+float64(p), squares+float64(p)*float64(p)
		}
		power := sum / float64(to-from) / unit
		if s.LowFactor <= 0 || s.LowFactor >= s.HighFactor {
			series.Add(centre*s.FreqStep, power)
			return
		}
		// A peak counts for as many frequencies as it is wide. Under a Hann window the powers of
		// neighbours have a correlation of 4/9, and those of next neighbours 1/36.
		n := sum * sum / squares
		narrowing := math.Sqrt((1 + 8.0/9*(1-1/n) + max(1-2/n, 0)/18) / n)
		series.AddRange(centre*s.FreqStep, power,
			power*portable.Exp(narrowing*math.Log(s.LowFactor)), power*portable.Exp(narrowing*math.Log(s.HighFactor)))
	})
	return series
}
