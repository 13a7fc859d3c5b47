package sweep

import (
	"github.com/mesosweep/mesosweep/internal/warning"
	"github.com/mesosweep/mesosweep/solver/model"
)

// FitStudy is the kind of study whose final state is a Fit.
const FitStudy = "fit"

// Fit is the answer of `starter fit`.
type Fit struct {
	Data       string     `json:"data"` // a sentence on what was fitted
	Parameters []Estimate `json:"parameters"`
	// Method is the model whose predictions were fitted: Linear or SFP.
	Method string `json:"method"`
	// Best sets that model, at the best values, against the data.
	Best Misfit `json:"best"`
	// Validation does so for the spiking network at the same values, if it ran.
	Validation *Misfit `json:"validation,omitempty"`

	FC        *FittedFC         `json:"fc,omitempty"` // if a functional connectivity was fitted
	Values    []FittedValue     `json:"values,omitempty"`
	Spectra   []FittedSpectrum  `json:"spectra,omitempty"`
	SFPPoints int               `json:"sfp_points"` // that the search simulated
	Warnings  []warning.Warning `json:"warnings,omitempty"`
	Network   string            `json:"network"` // the text of a network file
	// Tables holds the text of each file that Network names.
	Tables map[string]string `json:"tables,omitempty"`
}

// Estimate is the best value of a free parameter, with its 95% interval.
type Estimate struct {
	Name  string  `json:"name"`
	Unit  string  `json:"unit,omitempty"`
	Value float64 `json:"value"`
	Low   float64 `json:"low"`
	High  float64 `json:"high"`
	// From and To are the ends of the range that was searched.
	From float64 `json:"from"`
	To   float64 `json:"to"`
	// Determined is false if values all over that range fit equally well.
	Determined bool `json:"determined"`
}

// Misfit says how well a model fits the data.
type Misfit struct {
	Poor   bool   `json:"poor"`
	Reason string `json:"reason"` // one sentence for the user
	// Distance is the root mean square ratio of the spectra over the fitted bands, and NoiseFloor
	// what chance alone would make it. Both are nil if no spectrum was fitted.
	Distance   *float64 `json:"distance_db,omitempty"`
	NoiseFloor *float64 `json:"noise_floor_db,omitempty"`
}

// FittedFC says how near the correlations of the model's BOLD signals come to the measured ones.
type FittedFC struct {
	// R is Pearson's correlation over the pairs of regions. It is nil if all of one matrix are equal.
	R *float64 `json:"r,omitempty"`
	// Offset is the share of each region's variance that is put down to a signal which all have in common.
	Offset float64 `json:"offset"`
	// RMS is the root mean square of the differences that are left.
	RMS     float64       `json:"rms"`
	Closure model.Closure `json:"closure"`
}

// FittedValue is a single number that was measured or wanted, beside what the models make of it.
type FittedValue struct {
	Name   string   `json:"name"` // as "E.rate"
	Unit   string   `json:"unit"`
	Wanted bool     `json:"wanted,omitempty"`
	Data   float64  `json:"data"`
	Model  float64  `json:"model"`
	SNN    *float64 `json:"snn,omitempty"`
}

// FittedSpectrum is a population's spectrum in the bands that were fitted.
type FittedSpectrum struct {
	Population string       `json:"population"`
	Bands      []FittedBand `json:"bands"`
}

// FittedBand is the mean power around a frequency, in Hz²/Hz.
type FittedBand struct {
	Freq  float64  `json:"freq_hz"`
	Data  Interval `json:"data"`
	Model Interval `json:"model"` // its interval follows from those of the parameters
	SNN   *float64 `json:"snn,omitempty"`
}

// Interval is a value with its 95% confidence interval.
type Interval struct {
	Value float64 `json:"value"`
	Low   float64 `json:"low"`
	High  float64 `json:"high"`
}
