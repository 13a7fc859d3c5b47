package model

import "math"

// Start is the initial distribution of membrane potentials.
type Start string

// The starts.
const (
	Stationary Start = "stationary" // the density of the fixed point, with its spikes in flight
	AtReset    Start = "reset"      // every neuron at the reset, after silence
	Uniform    Start = "uniform"    // potentials spread evenly from reset to threshold, after silence
)

// Run holds the settings that both engines share. It has no duration: a run can always go on.
type Run struct {
	Bin    float64 `json:"bin"`
	Warmup float64 `json:"warmup_s"` // seconds
	Start  Start   `json:"start"`
	Seed   uint64  `json:"seed"`
	Step   float64 `json:"step,omitempty"` // the longest step allowed; 0 lets the engine choose
}

// Bins returns the whole number of bins nearest to the given seconds.
func (r Run) Bins(seconds float64) int { return int(math.Round(seconds * 1000 / r.Bin)) }

// Origin returns the time, on the stimuli's clock, at which an engine's first bin begins.
func (r Run) Origin() float64 { return -float64(r.Bins(r.Warmup)) * r.Bin }
