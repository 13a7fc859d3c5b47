package model

import (
	"errors"
	"math"

	"github.com/mesosweep/mesosweep/internal/warning"
)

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

// Faults of a valid model. Trying again cannot help.
var (
	ErrNoFixedPoint = errors.New("no fixed point")
	ErrRunaway      = errors.New("the rate ran away")
	ErrUnsupported  = errors.New("outside what the method can do")
	// ErrBeyondMethod means that no closure holds, so that theory and the SFP have no answer.
	ErrBeyondMethod = errors.New("beyond the method")
)
