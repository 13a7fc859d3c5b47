package snn

import (
	"github.com/mesosweep/mesosweep/solver/internal/kernel"
	"github.com/mesosweep/mesosweep/solver/internal/neurons"
	"github.com/mesosweep/mesosweep/solver/model"
)

// worker is one thread's scratch space. No result depends on which worker takes a block.
type worker struct {
	stepper  neurons.Stepper
	delivery kernel.SpikeDelivery
	rows     []kernel.WeightedRow
	engine   *Engine

	generator     kernel.Generator
	generatedRows []kernel.GeneratedRow
	arrivals      []arrival
}

// advance takes neighbouring blocks of one population through a window of steps.
func (w *worker) advance(blocks []*block, steps int) {
	e, p := w.engine, blocks[0].population
	for _, b := range blocks {
		b.Fired, b.Phases = b.Fired[:0], b.Phases[:0]
		w.warmRings(b, steps)
	}
	for i := range steps {
		step := e.now + int64(i)
		w.deliverStored(blocks, step)
		for _, b := range blocks {
			w.deliverGenerated(b, step)
			w.stepper.Step(b.Block, step, &p.drives[min(i, len(p.drives)-1)])
			b.ends[i+1] = len(b.Fired)
			if step >= e.warmup && b.First < max(e.recordSpikes, len(p.trains.counts)) {
				e.record(b, step, b.ends[i])
			}
		}
	}
}

// record notes the block's spikes from the given index on, which all fell in one step.
func (e *Engine) record(b *block, step int64, from int) {
	const inside = 1e-4 // rounding must not move a spike into another bin
	for i, neuron := range b.Fired[from:] {
		time := (float64(step-e.warmup) + min(max(b.Phases[from+i], inside), 1-inside)) * e.step
		b.population.trains.add(int(neuron), time)
		if int(neuron) < e.recordSpikes {
			b.recorded = append(b.recorded, model.Spike{Population: int32(b.population.index), Neuron: int32(neuron), Time: time})
		}
	}
}
