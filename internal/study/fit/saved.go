package fit

import (
	"maps"
	"math"
	"os"
	"slices"
	"sort"
	"strings"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/mesosweep/mesosweep/internal/input/textfile"
	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/internal/portable"
	"github.com/mesosweep/mesosweep/internal/predict"
	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/solver/model"
)

// spectrumColumns are those of spectrum.csv that a fit reads. A spectrum from elsewhere does not say
// whether it is one-sided, nor how much data it rests on, and both change the answer.
var spectrumColumns = []string{"population", "source", "freq", "power", "power-low", "power-high"}

// SavedSpectrum is one source's part of a spectrum.csv.
type SavedSpectrum struct {
	Source       string
	Bin, Segment float64 // ms and s
	populations  map[string]*savedCurve
}

type savedCurve struct {
	step  float64
	power []float64
	width float64 // the ratio of the ends of the 95% band
}

// withTable calls use with the table in a file, and with the positions of spectrumColumns in it.
func withTable(path string, use func(t *textfile.Table, columns []int) error) error {
	file, err := textfile.Open(path)
	if err != nil {
		return err
	}
	defer file.Close()
	t, err := file.Table(func(name string) bool { return slices.Contains(spectrumColumns, textfile.Key(name)) })
	if err != nil {
		return err
	}
	var columns []int
	for _, key := range spectrumColumns {
		columns = append(columns, slices.IndexFunc(t.Columns, func(c textfile.Column) bool { return c.Key == key }))
	}
	return use(t, columns)
}

// IsSpectrum reports whether a file is a table with a column of frequencies.
func IsSpectrum(path string) (is bool) {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return false // a pipe can be read only once
	}
	_ = withTable(path, func(t *textfile.Table, _ []int) error { // the reader of recordings reports errors
		is = slices.ContainsFunc(t.Columns, func(c textfile.Column) bool { return strings.HasPrefix(c.Key, "freq") })
		return nil
	})
	return is
}

// ReadSpectrum reads the named source of a spectrum.csv or, if none is named, the one that is
// nearest to real spikes.
func ReadSpectrum(path, source string) (SavedSpectrum, error) {
	sources := map[string]map[string]*savedCurve{}
	err := withTable(path, func(t *textfile.Table, columns []int) error {
		if slices.Contains(columns, -1) {
			return t.Errorf("a spectrum must be a spectrum.csv of simulate, sweep or compare, which has its confidence band: otherwise give the spikes or the rate")
		}
		for t.Next() {
			population, from := t.Text(columns[0]), t.Text(columns[1])
			if sources[from] == nil {
				sources[from] = map[string]*savedCurve{}
			}
			if sources[from][population] == nil {
				sources[from][population] = &savedCurve{}
			}
			if err := sources[from][population].addRow(t, columns[2:]); err != nil {
				return err
			}
		}
		return t.Err()
	})
	if err != nil {
		return SavedSpectrum{}, err
	}
	for _, name := range []string{sweep.Recording, model.SNN, model.SFP, sweep.Linear} {
		if source == "" && sources[name] != nil {
			source = name
		}
	}
	s := SavedSpectrum{Source: source, populations: sources[source]}
	if s.populations == nil {
		return s, param.Errorf("%s has no spectrum to fit from the source %q: it has [%s]", path, source, strings.Join(slices.Sorted(maps.Keys(sources)), ", "))
	}
	// The frequencies end at half the sampling rate.
	first := s.populations[slices.Min(slices.Collect(maps.Keys(s.populations)))]
	const savedDigits = 8
	s.Segment = portable.Significant(1/first.step, savedDigits)
	s.Bin = portable.Significant(500/(first.step*float64(len(first.power))), savedDigits)
	return s, nil
}

func (c *savedCurve) addRow(t *textfile.Table, columns []int) error {
	var numbers [4]float64
	for i, column := range columns {
		var err error
		if numbers[i], err = t.Number(column, &param.Spec{Name: t.Columns[column].Name, Max: math.MaxFloat32}); err != nil {
			return err
		}
	}
	freq, power, low, high := numbers[0], numbers[1], numbers[2], numbers[3]
	if c.power == nil {
		c.step = freq
	}
	c.power = append(c.power, power)
	if !(math.Abs(freq/c.step-float64(len(c.power))) < 0.25) {
		return t.Errorf("a frequency of %g Hz is out of place: a spectrum needs all of its rows, in their order", freq)
	}
	if c.width == 0 && low > 0 {
		c.width = high / low
	}
	return nil
}

// segments returns how many segments make the curve's 95% band as narrow as it is. A spectrum from
// theory has no band, and counts as that of a very long run.
func (c *savedCurve) segments() float64 {
	const maxSegments = 10_000
	return float64(1 + sort.Search(maxSegments, func(i int) bool {
		chi := distuv.ChiSquared{K: 2 * (float64(i) + 1.5) / overlapCorrelation}
		return chi.Quantile(0.975)/chi.Quantile(0.025) < c.width
	}))
}

// AddSpectrum adds the bands of each population of a saved spectrum.
func (t *Target) AddSpectrum(s SavedSpectrum, net model.Network) error {
	for _, name := range slices.Sorted(maps.Keys(s.populations)) {
		c, population := s.populations[name], net.Index(name)
		if len(s.populations) == 1 && len(net.Populations) == 1 {
			population = 0
		}
		if population < 0 {
			return param.Errorf("the spectrum has a population %q, which the model lacks", name)
		}
		if s.Source == sweep.Linear {
			c.power = predict.ThroughHannWindow(c.power) // since the model's spectra are those of an estimate
		}
		segments := c.segments()
		t.FreqStep, t.Seconds = c.step, (segments+1)/2/c.step
		bands := bandsOf(population, c.step, len(c.power), segments)
		for i := range bands {
			bands[i].Value = bands[i].meanOf(c.power)
		}
		if len(bands) == 0 || slices.ContainsFunc(bands, func(o Observation) bool { return !(o.Value > 0) }) {
			return param.Errorf("the spectrum of %s has too few frequencies with power for a fit", name)
		}
		t.Observations = append(t.Observations, bands...)
	}
	return nil
}
