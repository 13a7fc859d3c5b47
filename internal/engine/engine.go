// Package engine lists the simulation engines, and gives all of them one way to describe a run,
// to estimate its cost and to advance it.
package engine

import (
	"fmt"
	"slices"

	"github.com/mesosweep/mesosweep/solver/eta"
	"github.com/mesosweep/mesosweep/solver/model"
	"github.com/mesosweep/mesosweep/solver/sfp"
	"github.com/mesosweep/mesosweep/solver/snn"
)

// The engines, by the names that users give.
const (
	SFP = "sfp" // the stochastic Fokker-Planck equation
	SNN = "snn" // the spiking network
	FP  = "fp"  // the noise-free Fokker-Planck equation
)

// Theory is accepted wherever a list of engines is. It simulates nothing, and every point has it anyway.
const Theory = "theory"

// Simulating returns the names without Theory.
func Simulating(names []string) []string {
	return slices.DeleteFunc(slices.Clone(names), func(name string) bool { return name == Theory })
}

// Spec describes an engine. Other packages ask for these properties instead of comparing names.
type Spec struct {
	Name     string
	Title    string // in a legend or a heading
	Phrase   string // in a sentence
	Revision string // the version of the numerics, which is part of every run's key
	Batch    int    // how many replicas one Simulation can hold

	NoiseFree       bool // its result depends on no seed, so one replica is enough
	UsesEta         bool // it is driven by the noise eta, whose tables must be matched first
	Spiking         bool // it simulates single neurons, and can record their spikes
	Heavy           bool // it runs on the heavy task queue, and can use several threads
	NeedsFixedPoint bool // it cannot run unless theory finds a fixed point

	defaultStart model.Start
	estimate     func(resolved model.Resolved, run model.Run, replicas int) (cpuPerSecond float64, memory, stateBytes int64)
	check        func(resolved model.Resolved, run model.Run) error
	start        func(job Job, resolved model.Resolved, tables []*eta.Table, replicas []int, threads int) (stepper, error)
}

var specs = []Spec{
	{
		Name:            SFP,
		Title:           "SFP",
		Phrase:          "the SFP",
		Revision:        fmt.Sprintf("sfp%d.eta%d", sfp.Revision, eta.Revision),
		Batch:           16, // enough to fill the vector kernels; more would add no speed
		UsesEta:         true,
		NeedsFixedPoint: true,
		defaultStart:    model.Stationary,
		estimate:        sfp.Estimate,
		check:           checkDensities,
		start:           startDensities,
	},
	{
		Name:         SNN,
		Title:        "SNN",
		Phrase:       "the SNN",
		Revision:     fmt.Sprintf("snn%d", snn.Revision),
		Batch:        1,
		Spiking:      true,
		Heavy:        true,
		defaultStart: model.Stationary,
		estimate:     estimateSpiking,
		check:        snn.Check,
		start:        startSpiking,
	},
	{
		Name:            FP,
		Title:           "Noise-free FP",
		Phrase:          "the noise-free run",
		Revision:        fmt.Sprintf("fp%d", sfp.Revision),
		Batch:           1,
		NoiseFree:       true,
		NeedsFixedPoint: true,
		defaultStart:    model.AtReset, // without noise, a run would never leave the fixed point
		estimate:        sfp.Estimate,
		check:           checkDensities,
		start:           startDensities,
	},
}

// Names returns the names of all engines.
func Names() []string {
	var names []string
	for _, spec := range specs {
		names = append(names, spec.Name)
	}
	return names
}

// Named returns the engine with the given name, or the zero Spec if there is none.
func Named(name string) Spec {
	for _, spec := range specs {
		if spec.Name == name {
			return spec
		}
	}
	return Spec{}
}

// RevisionOfRun returns the version of the numerics that decided a run's bytes. It can be later than
// the one in the run's key, where a new method gives the same statistics.
func RevisionOfRun(name string, d model.Diagnostics) string {
	if d.Revision > 0 {
		return fmt.Sprint(name, d.Revision)
	}
	return Revision(name)
}

// Revision returns the version of the named engine's numerics.
func Revision(name string) string { return Named(name).Revision }

// stepper is a running engine. It holds one replica per slot.
type stepper interface {
	Advance(rates [][][]float32) error // by slot, population and bin
	Snapshot(slot int) []byte
	Restore(states [][]byte) error
	Diagnostics(slot int) model.Diagnostics
}

// startDensities starts a Fokker-Planck engine, which is free of noise if tables is nil.
func startDensities(job Job, resolved model.Resolved, tables []*eta.Table, replicas []int, _ int) (stepper, error) {
	return sfp.New(resolved, job.Run, tables, replicas)
}

// checkDensities builds the noise-free engine, which is quick and refuses the same networks.
func checkDensities(resolved model.Resolved, run model.Run) error {
	_, err := sfp.New(resolved, run, nil, []int{0})
	return err
}

// spiking makes the spiking engine a stepper with a single slot.
type spiking struct{ *snn.Engine }

func (s spiking) Advance(rates [][][]float32) error { return s.Engine.Advance(rates[0]) }
func (s spiking) Snapshot(int) []byte               { return s.Engine.Snapshot() }
func (s spiking) Restore(states [][]byte) error     { return s.Engine.Restore(states[0]) }
func (s spiking) Diagnostics(int) model.Diagnostics { return s.Engine.Diagnostics() }

func startSpiking(job Job, resolved model.Resolved, _ []*eta.Table, replicas []int, threads int) (stepper, error) {
	network, err := snn.New(resolved, job.Run, replicas[0], snn.Options{Threads: threads, RecordSpikes: job.RecordSpikes})
	return spiking{network}, err
}

func estimateSpiking(resolved model.Resolved, run model.Run, _ int) (cpuPerSecond float64, memory, stateBytes int64) {
	return snn.Estimate(resolved, run)
}
