package sweep

import (
	"encoding/json"

	"github.com/mesosweep/mesosweep/internal/warning"
	"github.com/mesosweep/mesosweep/solver/model"
)

// The status of a point.
const (
	Done    = "done"
	Failed  = "failed"
	Pending = "pending"
)

// Sources of a trace or a spectrum, besides the engines.
const (
	Linear    = "linear"
	Recording = "recording"
)

// AnalysisRevision is part of every point's key. Raise it whenever the same traces would give other
// numbers, so that stored points are analysed again. Their runs are kept.
const AnalysisRevision = 1

// Result is a point with what came of it.
type Result struct {
	Point
	Key     string // identifies the result in the store
	Summary Summary
}

// Summary is the small part of a point's result. A report holds those of all points in memory.
type Summary struct {
	Status      string            `json:"status"`
	Error       string            `json:"error,omitempty"`
	Warnings    []warning.Warning `json:"-"` // see storedSummary
	Pole        *Pole             `json:"pole,omitempty"`
	Populations []Population      `json:"populations,omitempty"`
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
	// Comparison sets the SFP against the SNN, or against a recording.
	Comparison Comparison `json:"comparison"`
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
	// Linear sets this source against linear theory, where the fixed point is stable.
	Linear *Comparison `json:"linear,omitempty"`
	// DwellLow and DwellHigh are the stays near the lowest and the highest of several stable states.
	DwellLow  *Dwell `json:"dwell_low,omitempty"`
	DwellHigh *Dwell `json:"dwell_high,omitempty"`
}

// Dwell sums up the stays in one state that began and ended within a run.
type Dwell struct {
	Stays int     `json:"stays"`
	Mean  float64 `json:"mean_s"`
}

// Comparison is the verdict on two sources.
type Comparison struct {
	Distance   *float64 `json:"distance_db,omitempty"`
	NoiseFloor *float64 `json:"noise_floor_db,omitempty"`
	Verdict    string   `json:"verdict"` // agree, differ or inconclusive
	Reason     string   `json:"reason"`  // one sentence for the user
	// With a stimulus and replicas: the root mean square over time of the trial means' difference
	// in standard errors, and the ratio of the mean trial variances, SFP over SNN.
	TrialDistance      *float64 `json:"trial_distance_se,omitempty"`
	TrialVarianceRatio *float64 `json:"trial_variance_ratio,omitempty"`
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
