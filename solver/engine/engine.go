// Package engine gives all the simulation engines one way to check a run, to estimate its cost and
// to advance it.
package engine

import (
	"fmt"

	"github.com/mesosweep/mesosweep/solver/eta"
	"github.com/mesosweep/mesosweep/solver/internal/sfp"
	"github.com/mesosweep/mesosweep/solver/internal/snn"
	"github.com/mesosweep/mesosweep/solver/model"
)

// numerics is the code behind a model.Engine.
type numerics struct {
	revision string // part of every run's key
	batch    int    // how many replicas one Simulation can hold
	estimate func(resolved model.Resolved, run model.Run, replicas int) Cost
	check    func(resolved model.Resolved, run model.Run) error
	start    func(job model.Job, resolved model.Resolved, tables []*eta.Table, replicas []int, threads int) (stepper, error)
}

var byName = map[string]numerics{
	// Sixteen replicas fill the vector kernels; more would add no speed.
	model.SFP: {fmt.Sprintf("sfp%d.eta%d", sfp.Revision, eta.Revision), 16, estimateDensities, checkDensities, startDensities},
	model.SNN: {fmt.Sprintf("snn%d", snn.Revision), 1, estimateSpiking, snn.Check, startSpiking},
	model.FP:  {fmt.Sprintf("fp%d", sfp.Revision), 1, estimateDensities, checkDensities, startDensities},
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
func Revision(name string) string { return byName[name].revision }

// stepper is a running engine. It holds one replica per slot.
type stepper interface {
	Advance(rates [][][]float32) error // by slot, population and bin
	SetThreads(threads int)
	Snapshot(slot int) []byte
	Restore(states [][]byte) error
	Diagnostics(slot int) model.Diagnostics
}

// startDensities starts a Fokker-Planck engine, which is free of noise if tables is nil.
func startDensities(job model.Job, resolved model.Resolved, tables []*eta.Table, replicas []int, threads int) (stepper, error) {
	densities, err := sfp.New(resolved, job.Run, tables, replicas)
	if err == nil {
		densities.SetThreads(threads)
	}
	return densities, err
}

func estimateDensities(resolved model.Resolved, run model.Run, replicas int) Cost {
	return Cost(sfp.Estimate(resolved, run, replicas))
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

func startSpiking(job model.Job, resolved model.Resolved, _ []*eta.Table, replicas []int, threads int) (stepper, error) {
	network, err := snn.New(resolved, job.Run, replicas[0], snn.Options{Threads: threads, RecordSpikes: job.RecordSpikes})
	return spiking{network}, err
}

func estimateSpiking(resolved model.Resolved, run model.Run, _ int) Cost {
	cpuPerSecond, memory, stateBytes := snn.Estimate(resolved, run)
	return Cost{CPUPerSecond: cpuPerSecond, Memory: memory, StateBytes: stateBytes, Parallel: true}
}
