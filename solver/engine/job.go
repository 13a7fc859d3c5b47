package engine

import (
	"github.com/mesosweep/mesosweep/solver/eta"
	"github.com/mesosweep/mesosweep/solver/model"
)

// Batch returns how many replicas one Simulation can hold.
func Batch(j model.Job) int { return byName[j.Engine].batch }

// Cost is the expected use of resources by one Simulation.
type Cost struct {
	CPUPerSecond float64 // CPU seconds per simulated second
	Memory       int64   // bytes
	StateBytes   int64   // the size of one replica's snapshot
	Parallel     bool    // whether more threads help
}

// Estimate returns the cost of the given number of replicas, at most Batch.
func Estimate(j model.Job, resolved model.Resolved, replicas int) Cost {
	return byName[j.Engine].estimate(resolved, j.Run, replicas)
}

// Check returns the error with which the engine would refuse the network.
func Check(j model.Job, resolved model.Resolved) error {
	return byName[j.Engine].check(resolved, j.Run)
}

// Tables returns an eta table for each population, or nil if the engine has no such noise.
// Populations with the same neuron share one, which comes from open.
func Tables(j model.Job, open func(model.Neuron, eta.Mode) (*eta.Table, error)) ([]*eta.Table, error) {
	if !j.Spec().UsesEta {
		return nil, nil
	}
	tables := make([]*eta.Table, len(j.Network.Populations))
	opened := map[model.Neuron]*eta.Table{}
	for i, p := range j.Network.Populations {
		if opened[p.Neuron] == nil {
			table, err := open(p.Neuron, eta.Mode(j.Eta))
			if err != nil {
				return nil, err
			}
			opened[p.Neuron] = table
		}
		tables[i] = opened[p.Neuron]
	}
	return tables, nil
}
