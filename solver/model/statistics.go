package model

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
