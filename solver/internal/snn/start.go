package snn

import (
	"math"

	"github.com/mesosweep/mesosweep/solver/internal/neurons"
	"github.com/mesosweep/mesosweep/solver/model"
)

// start gives every neuron its first state. Without a fixed point, the uniform start stands in for
// the stationary one.
func (e *Engine) start(r model.Resolved, start model.Start) error {
	if start == model.Stationary && r.FixedPoint != nil {
		return e.startStationary(r)
	}
	for _, b := range e.blocks {
		if start == model.AtReset {
			b.StartAtReset()
		} else {
			b.StartUniform()
		}
	}
	return nil
}

func (e *Engine) startStationary(r model.Resolved) error {
	for i, p := range e.populations {
		var blocks []*neurons.Block
		for _, b := range p.blocks {
			blocks = append(blocks, b.Block)
		}
		for _, o := range p.outlets {
			o.Reset(e.states[i].Rate, 0)
		}
		if err := p.StartStationary(blocks, r.GroupsOf(i)); err != nil {
			return err
		}
	}
	e.fillDelayBuffers()
	return nil
}

// fillDelayBuffers puts spikes in flight: it lets every neuron fire as a Poisson process, at the
// rate of the fixed point, for as long as the longest delay before the start.
func (e *Engine) fillDelayBuffers() {
	past := 0
	for _, p := range e.populations {
		for _, in := range p.inputs[:p.linked] {
			past = max(past, in.Lag+in.Slots)
		}
	}
	w, random := &worker{engine: e}, e.stream("past", 0)
	for step := int64(-past); step < 0; step++ {
		for _, p := range e.populations {
			if p.stored == 0 && step <= -longSpan { // nothing that is generated so early lasts until the start
				continue
			}
			w.deliverStored(p.blocks, step)
			for _, b := range p.blocks {
				w.deliverGenerated(b, step)
				b.ClearSlot(step)
			}
		}
		for i, p := range e.populations {
			fired, perNeuron := p.fired(step), e.states[i].Rate*e.step/1000
			*fired = (*fired)[:0]
			for at := 0.0; perNeuron > 0; { // exponential gaps from one firing neuron to the next
				if at -= math.Log(random.Uniform()) / perNeuron; at >= float64(p.N) {
					break
				}
				*fired = append(*fired, uint32(at))
			}
			for k, o := range p.outlets {
				amount, _ := p.terminals[k].Amounts(e.states[i].Rate)
				o.sent(step).Clear()
				for _, neuron := range *fired {
					o.sent(step).Add(neuron, amount)
				}
				o.sum(step)
			}
		}
	}
}
