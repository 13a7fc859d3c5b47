package snn

import (
	"fmt"
	"math"

	"github.com/mesosweep/mesosweep/solver/model"
	"github.com/mesosweep/mesosweep/solver/theory"
)

func (e *Engine) startAtReset() {
	for _, b := range e.blocks {
		for i := range b.size {
			b.v[i] = float32(b.population.cell.reset)
		}
	}
}

// startStationary draws each neuron from the density of the fixed point, and fills the synapses
// with the spikes of a past at its rates.
func (e *Engine) startStationary(states []model.State) error {
	for i, p := range e.populations {
		density, err := theory.NewCell(p.Neuron, states[i].Mu, states[i].Sigma)
		if err != nil {
			return fmt.Errorf("the stationary start of population %s: %w", p.Name, err)
		}
		refractory := states[i].Rate * p.Neuron.Refractory / 1000
		for _, b := range p.parts {
			for j := range b.size {
				if u := b.random.uniform(); b.random.uniform() < refractory {
					b.sleep(j, 0, u*p.cell.dead)
				} else {
					b.v[j] = float32(max(min(density.Quantile(u)-p.Neuron.Threshold, -1e-9), p.cell.floor))
				}
			}
		}
	}
	e.fillDelayBuffers(states)
	return nil
}

// fillDelayBuffers lets every neuron fire as a Poisson process for as long as the longest delay.
func (e *Engine) fillDelayBuffers(states []model.State) {
	past := 0
	for _, p := range e.populations {
		for _, a := range p.inputs {
			past = max(past, a.Lag+a.Slots)
		}
	}
	w, random := e.newWorker(), e.seeder.open("past", 0)
	for step := int64(-past); step < 0; step++ {
		for i, b := range e.blocks {
			w.deliver(e.blocks[i:i+1], step)
			b.clearCounts(step)
		}
		for i, p := range e.populations {
			fired, perNeuron := p.fired(step), states[i].Rate*e.step/1000
			*fired = (*fired)[:0]
			for at := 0.0; perNeuron > 0; {
				if at -= math.Log(random.uniform()) / perNeuron; at >= float64(p.N) {
					break
				}
				*fired = append(*fired, uint32(at))
			}
		}
	}
}
