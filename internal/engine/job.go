// Package engine puts the three engines behind one way of describing, costing and advancing a run.
package engine

import (
	"fmt"

	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/solver/eta"
	"github.com/mesosweep/mesosweep/solver/model"
	"github.com/mesosweep/mesosweep/solver/sfp"
	"github.com/mesosweep/mesosweep/solver/snn"
)

// lanes is how many SFP replicas advance together. More would add no speed.
const lanes = 16

// Job is all that decides the trajectories of one engine. Its JSON form is hashed into keys.
type Job struct {
	Engine       string        `json:"engine"`
	Network      model.Network `json:"network"`
	FixedPoint   int           `json:"fixed_point,omitempty"`
	Run          model.Run     `json:"run"`
	Eta          eta.Mode      `json:"eta,omitempty"`
	RecordSpikes int           `json:"record_spikes,omitempty"`
}

// JobOf picks from a recipe what the engine reads, so that recipes which differ elsewhere share runs.
func JobOf(recipe sweep.Recipe, engine string) Job {
	job := Job{Engine: engine, Network: recipe.Network, FixedPoint: recipe.FixedPoint, Run: recipe.Run}
	start := model.Stationary
	switch engine {
	case sweep.SFP:
		job.Eta = eta.Mode(recipe.Eta)
	case sweep.SNN:
		job.RecordSpikes = recipe.RecordSpikes
	case sweep.FP:
		job.Run.Seed, start = 0, model.AtReset
	}
	if job.Run.Start == "" {
		job.Run.Start = start
	}
	return job
}

// Revision names the version of an engine's numerics.
func Revision(engine string) string {
	switch engine {
	case sweep.SNN:
		return fmt.Sprintf("snn%d", snn.Revision)
	case sweep.SFP:
		return fmt.Sprintf("sfp%d.eta%d", sfp.Revision, eta.Revision)
	}
	return fmt.Sprintf("fp%d", sfp.Revision)
}

// Batch returns how many replicas one Simulation can hold.
func (j Job) Batch() int {
	if j.Engine == sweep.SFP {
		return lanes
	}
	return 1
}

// WarmupBins returns the number of bins that are discarded before the recording.
func (j Job) WarmupBins() int { return j.Run.Bins(j.Run.Warmup) }

// Seconds returns the simulated time that the bins span.
func (j Job) Seconds(bins int) float64 { return float64(bins) * j.Run.Bin / 1000 }

// Cost is the expected use of resources by one Simulation.
type Cost struct {
	CPUPerSecond float64 // CPU seconds per simulated second
	Memory       int64
	StateBytes   int64 // per replica
}

// Estimate returns the cost of the given number of replicas, at most Batch.
func (j Job) Estimate(resolved model.Resolved, replicas int) (cost Cost) {
	if j.Engine == sweep.SNN {
		cost.CPUPerSecond, cost.Memory, cost.StateBytes = snn.Estimate(resolved, j.Run)
	} else {
		cost.CPUPerSecond, cost.Memory, cost.StateBytes = sfp.Estimate(resolved, j.Run, replicas)
	}
	return cost
}

// Tables returns an eta table for each population, or nil if the engine has no such noise.
// Populations with the same neuron share one, which comes from open.
func (j Job) Tables(open func(model.Neuron, eta.Mode) (*eta.Table, error)) ([]*eta.Table, error) {
	if j.Engine != sweep.SFP {
		return nil, nil
	}
	tables := make([]*eta.Table, len(j.Network.Populations))
	opened := map[model.Neuron]*eta.Table{}
	for i, p := range j.Network.Populations {
		if opened[p.Neuron] == nil {
			table, err := open(p.Neuron, j.Eta)
			if err != nil {
				return nil, err
			}
			opened[p.Neuron] = table
		}
		tables[i] = opened[p.Neuron]
	}
	return tables, nil
}
