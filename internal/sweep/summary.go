package sweep

import (
	"cmp"
	"encoding/json"
	"errors"
	"math"
	"slices"

	"github.com/mesosweep/mesosweep/internal/warning"
	"github.com/mesosweep/mesosweep/solver/model"
)

// The status of a point.
const (
	Done    = "done"
	Failed  = "failed"
	Pending = "pending"
)

// The verdicts, which are those of package analysis.
const (
	Agree        = "agree"
	Differ       = "differ"
	Inconclusive = "inconclusive"
	// BeyondMethod takes the place of a verdict where no closure holds.
	BeyondMethod = "beyond-method"
)

// Sources of a trace or a spectrum, besides the engines.
const (
	Linear    = "linear"
	Recording = "recording"
	// LinearWhite is linear theory under the white closure, where Linear is under the self-consistent one.
	LinearWhite = "linear-white"
)

// AnalysisRevision is stored with every summary. Raise it whenever the same traces would give other
// numbers; the golden summary of package assess says when. It is no part of a point's key, so that a
// campaign keeps its identity, and its running workflows their workers.
const AnalysisRevision = 3

// Beyond ManyPopulations, the report and the terminal sum up a network, and only SampledPopulations get figures of their own.
const (
	ManyPopulations    = 32
	SampledPopulations = 4
)

// Result is a point with what came of it.
type Result struct {
	Point
	Key     string // identifies the result in the store
	Summary Summary
}

// Summary is the small part of a point's result. A report holds those of all points in memory.
type Summary struct {
	Status   string `json:"status"`
	Revision int    `json:"analysis_revision,omitempty"` // 0 stands for the first
	Error    string `json:"error,omitempty"`             // why the point has failed or, if it is done, one of its engines
	// FailedEngines have no run. Those that are beyond the method leave Error empty.
	FailedEngines []string          `json:"failed_engines,omitempty"`
	Warnings      []warning.Warning `json:"-"`                        // see storedSummary
	NoFixedPoint  bool              `json:"no_fixed_point,omitempty"` // each population's FixedPoint is then zero
	Pole          *Pole             `json:"pole,omitempty"`
	Populations   []Population      `json:"populations,omitempty"`
	// Closure is empty unless the self-consistent one was chosen, and model.White if its match failed.
	Closure     model.Closure `json:"closure,omitempty"`
	MatchRounds int           `json:"match_rounds,omitempty"`
	FC          []FC          `json:"fc,omitempty"` // by source, in a network with several regions
}

// IsBeyondMethod reports whether theory or the SFP has no number because no closure holds.
func (s Summary) IsBeyondMethod() bool {
	return errors.Is(model.Fault(s.Error), model.ErrBeyondMethod) ||
		slices.ContainsFunc(s.Warnings, func(w warning.Warning) bool { return w.Code == warning.BeyondMethod })
}

// summaryFields is a Summary without its JSON methods, which would otherwise call themselves.
type summaryFields Summary

// storedSummary is the JSON form of a Summary. Every release has stored "warnings" as sentences, so
// their codes and numbers lie beside them.
type storedSummary struct {
	summaryFields
	Texts   []string          `json:"warnings,omitempty"`
	Details []warning.Warning `json:"warning_details,omitempty"`
}

// MarshalJSON writes the stored form.
func (s Summary) MarshalJSON() ([]byte, error) {
	return json.Marshal(storedSummary{summaryFields(s), warning.Texts(s.Warnings), s.Warnings})
}

// UnmarshalJSON reads the stored form, with or without the details of its warnings.
func (s *Summary) UnmarshalJSON(data []byte) error {
	var stored storedSummary
	if err := json.Unmarshal(data, &stored); err != nil {
		return err
	}
	*s = Summary(stored.summaryFields)
	s.Warnings = warning.FromTexts(stored.Texts, stored.Details)
	return nil
}

// Pole is the rightmost pole of the linear response at the fixed point, in 1/s.
type Pole struct {
	Re float64 `json:"re_per_s"`
	Im float64 `json:"im_per_s"`
}

// Population compares the sources for one population.
type Population struct {
	Name       string      `json:"name"`
	N          int         `json:"n"`
	FixedPoint model.State `json:"fixed_point"`
	Sources    []Source    `json:"sources"`
	// The highest peak of linear theory's spectrum. Its power is normalised.
	LinearPeakFreq  *float64 `json:"linear_peak_freq_hz,omitempty"`
	LinearPeakPower *float64 `json:"linear_peak_power,omitempty"`
	// Comparison sets the SFP against the SNN, or against a recording.
	Comparison Comparison `json:"comparison"`
	Match      *Match     `json:"match,omitempty"`
}

// Match gives the standard errors of the self-consistent closure, and the rate that it corrected.
type Match struct {
	RateError     float64 `json:"rate_error_hz"`
	SpectrumError float64 `json:"spectrum_error_db"` // of a typical value of a single neuron's spectrum
	WhiteRate     float64 `json:"white_rate_hz"`
}

// Source holds the figures of one engine or recording.
type Source struct {
	Name          string   `json:"name"`
	Rate          float64  `json:"rate_hz"`
	RateError     *float64 `json:"rate_error_hz,omitempty"` // standard error
	Variance      float64  `json:"variance_hz2"`            // of the binned rate
	NegativeShare float64  `json:"negative_share,omitempty"`
	PeakFreq      *float64 `json:"peak_freq_hz,omitempty"`
	PeakPower     *float64 `json:"peak_power,omitempty"` // normalised
	// PeakFreqError and PeakPowerError are standard errors over replicas.
	PeakFreqError  *float64 `json:"peak_freq_error_hz,omitempty"`
	PeakPowerError *float64 `json:"peak_power_error,omitempty"`
	// NeuronRateSD is the standard deviation of single neurons' rates, and NeuronCV the mean CV of their
	// intervals, in the first replica of the spiking engine.
	NeuronRateSD *float64 `json:"neuron_rate_sd_hz,omitempty"`
	NeuronCV     *float64 `json:"neuron_cv,omitempty"`
	// Linear sets this source against linear theory, where the fixed point is stable.
	Linear *Comparison `json:"linear,omitempty"`
	// DwellLow and DwellHigh are the stays in the lowest and the highest of several stable states,
	// or in the Down and the Up state of a slow model.
	DwellLow  *Dwell `json:"dwell_low,omitempty"`
	DwellHigh *Dwell `json:"dwell_high,omitempty"`
	// Choices is the same for all populations, and Set for all that are interchangeable.
	Choices *Choices `json:"choices,omitempty"`
	Set     *Set     `json:"set,omitempty"`
}

// Choices sums up the trials of a decision.
type Choices struct {
	First     string `json:"first"` // the population whose share of the choices is given
	Decided   int    `json:"decided"`
	Undecided int    `json:"undecided"`
	Early     int    `json:"early,omitempty"` // those of the undecided that were beyond the threshold before the stimulus

	Share Measured `json:"share"`
	Time  Measured `json:"time_ms"`
}

// Set sums up interchangeable populations, of which some are active while others are not.
type Set struct {
	First    string   `json:"first"` // of its members
	Members  int      `json:"members"`
	Active   Measured `json:"active"` // the mean number
	Lifetime Dwell    `json:"lifetime"`
}

// Measured is a number with its 95% interval, as far as they are known.
type Measured struct {
	Value *float64 `json:"value,omitempty"`
	Low   *float64 `json:"low,omitempty"`
	High  *float64 `json:"high,omitempty"`
}

// NewMeasured leaves out whatever is not finite.
func NewMeasured(value, low, high float64) Measured {
	return Measured{Known(value), Known(low), Known(high)}
}

// Interval returns the number with NaN for what is not known.
func (e Measured) Interval() Interval {
	return Interval{Value: OrNaN(e.Value), Low: OrNaN(e.Low), High: OrNaN(e.High)}
}

// Dwell sums up the stays in one state. The first revision of the analysis gave only Stays and Mean,
// and left out the stays that the ends of a run cut.
type Dwell struct {
	Stays int     `json:"stays"`  // that ended with a hop
	Mean  float64 `json:"mean_s"` // Time over Stays, or 0 if none ended
	Time  float64 `json:"time_s,omitempty"`
	// Low and High bound the 95% interval of Mean. If no stay ended, there is only Low.
	Low  *float64 `json:"low_s,omitempty"`
	High *float64 `json:"high_s,omitempty"`
	Rate float64  `json:"rate_hz,omitempty"` // the level of the state
}

// Comparison is the verdict on two sources.
type Comparison struct {
	Distance   *float64 `json:"distance_db,omitempty"`
	NoiseFloor *float64 `json:"noise_floor_db,omitempty"`
	// The same below 2 Hz, for a model with slow time constants.
	SlowDistance   *float64 `json:"slow_distance_db,omitempty"`
	SlowNoiseFloor *float64 `json:"slow_noise_floor_db,omitempty"`
	Verdict        string   `json:"verdict"` // empty for a population that was not recorded
	Reason         string   `json:"reason"`  // one sentence for the user
	// With a stimulus and replicas: the root mean square over time of the trial means' difference
	// in standard errors, and the ratio of the mean trial variances, SFP over SNN.
	TrialDistance      *float64  `json:"trial_distance_se,omitempty"`
	TrialVarianceRatio *float64  `json:"trial_variance_ratio,omitempty"`
	Stretches          []Stretch `json:"stretches,omitempty"`
	Burst              *Burst    `json:"burst,omitempty"`
}

// Stretch is a part of the trials between two edges of a stimulus, with the means over it of the SFP
// and of its check.
type Stretch struct {
	From     float64    `json:"from_ms"`
	To       float64    `json:"to_ms"`
	Rate     [2]float64 `json:"rate_hz"`
	Variance [2]float64 `json:"variance_hz2"`
	Verdict  string     `json:"verdict"`
}

// Burst is a moment at which a recording has far more spikes than the model ever gives.
type Burst struct {
	Trial    int     `json:"trial"`
	Start    float64 `json:"start_ms"`
	Length   float64 `json:"length_ms"`
	Spikes   float64 `json:"spikes"`
	Expected float64 `json:"expected_spikes"` // at the model's highest rate over such a length
}

// Source returns the named source, or nil.
func (p Population) Source(name string) *Source {
	for i := range p.Sources {
		if p.Sources[i].Name == name {
			return &p.Sources[i]
		}
	}
	return nil
}

// AgainstLinear returns Linear, or an empty comparison.
func (s Source) AgainstLinear() Comparison { return *cmp.Or(s.Linear, &Comparison{}) }

// VisitedBothStates also holds if one replica stayed in one state and another in the other.
func (s Source) VisitedBothStates() bool { return s.DwellLow != nil && s.DwellHigh != nil }

// Hops returns how often the source went from one state to the other.
func (s Source) Hops() int {
	return cmp.Or(s.DwellLow, &Dwell{}).Stays + cmp.Or(s.DwellHigh, &Dwell{}).Stays
}

// Known returns x as an optional number, which is nil unless x is finite.
func Known(x float64) *float64 {
	if math.IsNaN(x) || math.IsInf(x, 0) {
		return nil
	}
	return &x
}

// OrNaN returns NaN for a number that is not known, which figures leave out.
func OrNaN(x *float64) float64 {
	if x == nil {
		return math.NaN()
	}
	return *x
}
