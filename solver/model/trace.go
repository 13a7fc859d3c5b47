package model

import "github.com/mesosweep/mesosweep/internal/warning"

// Trace is one replica's recording, or a stretch of it.
type Trace struct {
	Rates       [][]float32 // Hz, by population and bin
	Diagnostics Diagnostics // of the whole run; a Simulation's traces leave it empty
	Spikes      []Spike
}

// Spike is one recorded spike. Time is counted from the end of the warm-up.
type Spike struct {
	Population int32   `json:"population"`
	Neuron     int32   `json:"neuron"`
	Time       float64 `json:"time"`
}

// Diagnostics is an engine's account of one replica since its start.
type Diagnostics struct {
	Step      float64  `json:"step_ms"`
	Grids     []Grid   `json:"grids,omitempty"`      // Fokker-Planck engines: one per population
	MassError float64  `json:"mass_error,omitempty"` // largest departure of the total mass from 1
	OffTable  int64    `json:"off_table,omitempty"`  // eta look-ups beyond the range matched in advance
	EtaError  float64  `json:"eta_error,omitempty"`  // largest relative error of the embedded eta spectrum at the fixed point
	EtaOrder  int      `json:"eta_order,omitempty"`  // highest order of the embedding at the fixed point
	Synapses  int64    `json:"synapses,omitempty"`   // spiking engine
	Warnings  []string `json:"warnings,omitempty"`   // reasons why the result may be wrong
	// WarningDetails holds the same reasons in the same order, each with its code and its numbers.
	WarningDetails []Warning `json:"warning_details,omitempty"`
	// Neurons has one entry per population, from the spiking engine, once the warm-up is over.
	Neurons []NeuronStatistics `json:"neurons,omitempty"`
	// Revision is set if the spiking engine used a later method than the one that snn.Revision names.
	Revision int `json:"revision,omitempty"`
}

// Warning is a reason why a result may be wrong: a Code, the Values behind it, and its Text.
type Warning = warning.Warning

// Grid describes the discretisation of one population's density.
type Grid struct {
	Cells  int     `json:"cells"`
	Low    float64 `json:"low_mv"`
	Finest float64 `json:"finest_mv"`
	Widest float64 `json:"widest_mv"`
}

// MinIntervals is how many intervals between its spikes a neuron needs for a CV to be given.
const MinIntervals = 3

// NeuronStatistics describes how the single neurons of a population have fired since the warm-up.
// The quantiles are those at 0, 2, 4, …, 100%.
type NeuronStatistics struct {
	Count         int       `json:"count"` // the neurons that were followed: at most 1,000
	RateMean      float64   `json:"rate_mean_hz"`
	RateSD        float64   `json:"rate_sd_hz"`
	RateQuantiles []float32 `json:"rate_quantiles_hz"`
	CVCount       int       `json:"cv_count"` // those of them with at least MinIntervals intervals
	CVMean        float64   `json:"cv_mean"`  // a CV is the standard deviation of the intervals over their mean
	CVQuantiles   []float32 `json:"cv_quantiles,omitempty"`
}
