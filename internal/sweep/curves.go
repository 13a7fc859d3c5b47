package sweep

import (
	"math"

	"github.com/mesosweep/mesosweep/solver/model"
)

// Curves is the large part of a point's result: all that its figures need, without the full traces.
type Curves struct {
	Spectra    []Spectrum    `json:"spectra,omitempty"`
	Coherences []Coherence   `json:"coherences,omitempty"`
	Excerpts   []Excerpt     `json:"excerpts,omitempty"`
	Histograms []Histogram   `json:"histograms,omitempty"`
	Trials     []Trial       `json:"trials,omitempty"`
	Stays      []Stays       `json:"stays,omitempty"`
	Spreads    []Spread      `json:"spreads,omitempty"`
	Raster     []model.Spike `json:"raster,omitempty"` // first replica, over the span of the excerpts

	NeuronSpectra []NeuronSpectrum `json:"neuron_spectra,omitempty"`
	Decisions     []Decisions      `json:"decisions,omitempty"`

	Regions      []string       `json:"regions,omitempty"`
	Connectivity []Connectivity `json:"connectivity,omitempty"`
}

// Origin says whose curve it is.
type Origin struct {
	Population string `json:"population"`
	Source     string `json:"source"`
}

// Whose returns the origin of any kind of curve.
func (o Origin) Whose() Origin { return o }

// Singles rounds values that are never negative to single precision, without overflow.
func Singles(values []float64) []float32 {
	rounded := make([]float32, len(values))
	for i, x := range values {
		rounded[i] = float32(min(x, math.MaxFloat32))
	}
	return rounded
}

// Spectrum is a two-sided density in Hz²/Hz, as the bins see it. Power[i] lies at (i+1)·FreqStep.
type Spectrum struct {
	Origin
	FreqStep float64   `json:"freq_step_hz"`
	Power    []float32 `json:"power"`
	// Plateau is ν₀/N, by which a spectrum is normalised; 0 for a population that never fires.
	Plateau float64 `json:"plateau"`
	// The 95% confidence band is Power·LowFactor to Power·HighFactor. Both are 1 for theory.
	LowFactor  float64 `json:"low_factor"`
	HighFactor float64 `json:"high_factor"`
}

// NeuronSpectrum is the spectrum of one neuron's spike train over its rate. Its Source is a closure.
type NeuronSpectrum struct {
	Origin
	Freq  []float32 `json:"freq_hz"`
	Power []float32 `json:"power"`
}

// Coherence is the magnitude-squared coherence with another population, at (i+1)·FreqStep.
type Coherence struct {
	Origin
	With     string    `json:"with"`
	FreqStep float64   `json:"freq_step_hz"`
	Value    []float32 `json:"value"`
}

// Excerpt is a stretch of the first replica's rate. Rate[i] is the mean from Start + i·Step, in ms.
type Excerpt struct {
	Origin
	Start float64   `json:"start_ms"`
	Step  float64   `json:"step_ms"`
	Rate  []float32 `json:"rate_hz"`
	// Whole marks a coarse view of the entire run, as opposed to a close-up.
	Whole bool `json:"whole,omitempty"`
}

// Histogram is the probability density of the binned rate, per Hz, in classes from Low + i·Width.
type Histogram struct {
	Origin
	Low     float64   `json:"low_hz"`
	Width   float64   `json:"width_hz"`
	Density []float32 `json:"density"`
}

// Trial is the mean and the variance over replicas against time, in steps of Step ms from zero.
type Trial struct {
	Origin
	Replicas int       `json:"replicas"`
	Step     float64   `json:"step_ms"`
	Mean     []float32 `json:"mean_hz"`
	Variance []float32 `json:"variance_hz2"`
}

// Spread holds evenly spaced quantiles, from 0 to 1, of single neurons' rates and of the CVs of their
// intervals, in the first replica. CVs is empty if no neuron fired often enough.
type Spread struct {
	Origin
	Rates []float32 `json:"rates_hz"`
	CVs   []float32 `json:"cvs,omitempty"`
}

// Stays lists a population's stays in its low and its high state, in the order of replicas and time.
type Stays struct {
	Origin
	List []Stay `json:"list"`
}

// Stay is an unbroken stretch of time in one state, in seconds. It is cut if the run does not show
// the hop that began it, or the one that ended it.
type Stay struct {
	Replica  int     `json:"replica,omitempty"`
	High     bool    `json:"high,omitempty"`
	Start    float64 `json:"start_s"`
	Duration float64 `json:"duration_s"`
	CutStart bool    `json:"cut_start,omitempty"`
	CutEnd   bool    `json:"cut_end,omitempty"`
}

// Decisions lists a source's trials in order. Its Population is the first of those that compete.
type Decisions struct {
	Origin
	Trials []Decision `json:"trials"`
}

// Decision is the outcome of one trial. Choice is empty if there was none, and Time counts from the first stimulus.
type Decision struct {
	Choice string  `json:"choice,omitempty"`
	Time   float64 `json:"time_ms,omitempty"`
	Early  bool    `json:"early,omitempty"`
}
