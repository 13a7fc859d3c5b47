package engine

import (
	"cmp"

	"github.com/mesosweep/mesosweep/solver/eta"
	"github.com/mesosweep/mesosweep/solver/model"
)

// Job is all that decides the trajectories of one engine. Its JSON form is hashed into the keys
// of stored runs, so it must not change.
type Job struct {
	Engine       string        `json:"engine"`
	Network      model.Network `json:"network"`
	FixedPoint   int           `json:"fixed_point,omitempty"`
	Run          model.Run     `json:"run"`
	Eta          eta.Mode      `json:"eta,omitempty"`
	RecordSpikes int           `json:"record_spikes,omitempty"`
	Closure      model.Closure `json:"closure,omitempty"`
}

// JobOf picks from a recipe what the engine reads, so that recipes which differ elsewhere share runs.
func JobOf(recipe Recipe, engine string) Job {
	spec := Named(engine)
	job := Job{Engine: engine, Network: recipe.Network, FixedPoint: recipe.FixedPoint, Run: recipe.Run}
	job.Run.Start = cmp.Or(job.Run.Start, spec.defaultStart)
	if spec.UsesEta {
		job.Eta = eta.Mode(recipe.Eta)
	}
	if spec.Spiking {
		job.RecordSpikes = recipe.RecordSpikes
	} else {
		job.Closure = recipe.Closure
	}
	if spec.NoiseFree {
		job.Run.Seed = 0
	}
	return job
}

// Spec returns the job's engine.
func (j Job) Spec() Spec { return Named(j.Engine) }

// Batch returns how many replicas one Simulation can hold.
func (j Job) Batch() int { return j.Spec().Batch }

// WarmupBins returns the number of bins that are discarded before the recording.
func (j Job) WarmupBins() int { return j.Run.Bins(j.Run.Warmup) }

// Seconds returns the simulated time that the bins span.
func (j Job) Seconds(bins int) float64 { return float64(bins) * j.Run.Bin / 1000 }

// Cost is the expected use of resources by one Simulation.
type Cost struct {
	CPUPerSecond float64 // CPU seconds per simulated second
	Memory       int64   // bytes
	StateBytes   int64   // the size of one replica's snapshot
}

// Estimate returns the cost of the given number of replicas, at most Batch.
func (j Job) Estimate(resolved model.Resolved, replicas int) (cost Cost) {
	cost.CPUPerSecond, cost.Memory, cost.StateBytes = j.Spec().estimate(resolved, j.Run, replicas)
	return cost
}

// Check returns the error with which the engine would refuse the network.
func (j Job) Check(resolved model.Resolved) error { return j.Spec().check(resolved, j.Run) }

// RecordedSpikeRate returns how many spikes one replica is expected to record in a second.
func (j Job) RecordedSpikeRate(resolved model.Resolved) (spikes float64) {
	for i, p := range j.Network.Populations {
		rate := 10.0 // Hz; a guess, for a network without a fixed point
		if resolved.FixedPoint != nil {
			rate = resolved.FixedPoint[i].Rate
		}
		spikes += rate * float64(min(j.RecordSpikes, p.N))
	}
	return spikes
}

// Tables returns an eta table for each population, or nil if the engine has no such noise.
// Populations with the same neuron share one, which comes from open.
func (j Job) Tables(open func(model.Neuron, eta.Mode) (*eta.Table, error)) ([]*eta.Table, error) {
	if !j.Spec().UsesEta {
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
