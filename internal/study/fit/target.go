package fit

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
)

// Target is the numbers that a model is to reproduce.
type Target struct {
	Observations []Observation
	FreqStep     float64 // Hz, of the spectra whose bands are observed
	Seconds      float64 // of data behind them
}

// The quantities that can be observed.
const (
	bandPower = "band"
	meanRate  = "rate"
	peakFreq  = "peak"
	decayRate = "decay"
	// correlation is that of two regions. It is no part of a stored Target, but follows from Question.FC.
	correlation = "correlation"
)

// Observation is one number of a Target.
type Observation struct {
	Quantity   string
	Population int
	Wanted     bool `json:",omitempty"` // and not measured
	Value      float64
	// Variance is that of Value over its square. A decay may be zero, so its variance is absolute.
	// A wanted value has the variance that makes its tolerance a 95% interval.
	Variance float64
	// Blocks holds what each stretch of the recording adds to the relative error of Value. From
	// them follows how the errors of all observations go together.
	Blocks []float32 `json:",omitempty"`

	// A band is the mean over the frequencies from index First up to, but not including, End.
	First, End int `json:",omitempty"`
	// If only Recorded neurons were recorded, they add (1/Recorded − 1/N) · Private to the band.
	Recorded int     `json:",omitempty"`
	Private  float64 `json:",omitempty"`
}

// The bands. Narrower ones would make each round of the SFP noisier, and gain little.
const (
	bandsPerOctave = 8
	minBandWidth   = 3   // frequencies, since the Hann window correlates neighbours
	maxFreq        = 512 // Hz, as in the verdict
	firstFreqIndex = 1   // removing the mean lowers the power below it
	// hannCorrelation is the factor by which that correlation raises the variance of a wide band.
	hannCorrelation = 1 + 2*(4.0/9+1.0/36)
	// overlapCorrelation is the same for the mean over segments that overlap by half.
	overlapCorrelation = 1 + 2.0/36
	maxBlocks          = 40
)

// MinSegments is the fewest segments whose scatter gives useful intervals.
const MinSegments = 8

// bandsOf returns a population's bands, without values, for a spectrum of count frequencies from so
// many segments. They end at half of the highest frequency, above which aliasing matters.
func bandsOf(population int, step float64, count int, segments float64) (bands []Observation) {
	last := min(count/2, int(maxFreq/step))
	for first := firstFreqIndex; ; {
		end := max(first+minBandWidth, int(math.Round(float64(first)*math.Exp2(1.0/bandsPerOctave))))
		if end > last {
			return bands
		}
		variance := hannCorrelation * overlapCorrelation / (segments * float64(end-first))
		bands = append(bands, Observation{Quantity: bandPower, Population: population, First: first, End: end, Variance: variance})
		first = end
	}
}

func (o Observation) meanOf(power []float64) float64 { return stat.Mean(power[o.First:o.End], nil) }

// scatter returns the variance of an observation that its blocks show.
func (o Observation) scatter() (variance float64) {
	for _, x := range o.Blocks {
		variance += float64(x) * float64(x)
	}
	return variance
}

func (t Target) has(quantity string) bool {
	return slices.ContainsFunc(t.Observations, func(o Observation) bool { return o.Quantity == quantity })
}
