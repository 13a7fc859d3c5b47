package snn

import (
	"slices"

	"github.com/mesosweep/mesosweep/solver/synapse"
)

// outlet is a population's terminals of one kind, and what they have sent of late.
type outlet struct {
	*synapse.Terminals
	history []synapse.Sent // by step, in a ring
	totals  []float32      // the sums of their amounts
}

func (p *population) addOutlets(step float64, room int) {
	for _, terminal := range p.terminals {
		o := &outlet{terminal.NewTerminals(p.N, step), make([]synapse.Sent, len(p.history)), make([]float32, len(p.history))}
		for i := range o.history {
			size := int(min(float64(room)*terminal.Sendings(step), float64(max(p.N, room))))
			o.history[i] = synapse.Sent{Neurons: make([]uint32, 0, size), Amounts: make([]float32, 0, size)}
		}
		p.outlets = append(p.outlets, o)
	}
}

func (p *population) outletOf(terminal synapse.Terminal) *outlet {
	return p.outlets[slices.Index(p.terminals, terminal)]
}

// total returns the sum of what the neurons sent in a recent step, through terminals of a kind or through none.
func (p *population) total(terminal synapse.Terminal, step int64) float64 {
	if !terminal.HasState() {
		return float64(len(*p.fired(step)))
	}
	o := p.outletOf(terminal)
	return float64(o.totals[o.slot(step)])
}

func (o *outlet) slot(step int64) int { return int(step & int64(len(o.history)-1)) }

// sent returns the list of a recent step.
func (o *outlet) sent(step int64) *synapse.Sent { return &o.history[o.slot(step)] }

// collect passes the spikes of one step of the window through the terminals.
func (o *outlet) collect(blocks []*block, step int64, windowStep int) {
	sent := o.sent(step)
	sent.Clear()
	for _, b := range blocks {
		for i := b.ends[windowStep]; i < b.ends[windowStep+1]; i++ {
			o.Fire(b.Fired[i], step, b.Phases[i], sent)
		}
	}
	o.End(step, sent)
	o.sum(step)
}

func (o *outlet) sum(step int64) {
	var total float64
	for _, amount := range o.sent(step).Amounts {
		total += float64(amount)
	}
	o.totals[o.slot(step)] = float32(total)
}

// share works out what each of a population's shared inputs brings in a step. The delay is split between
// the two nearest steps, as the synapses of another input are on average.
func (e *Engine) share(p *population, step int64, weights []float32) {
	for i := p.wired; i < p.linked; i++ {
		in := &p.inputs[i]
		var amount float64
		for slot, share := range p.delayShares[i-p.wired] {
			amount += float64(share * e.populations[in.From].total(in.Terminal, step-int64(in.Lag+slot)))
		}
		weights[i] = float32(amount * in.Weight())
	}
}

func (o *outlet) code(c *stateCodec, now int64, lag int) {
	for _, values := range [][]float64{o.U, o.X, o.Since, o.Used, o.Left} {
		fields(c, values)
	}
	c.list(&o.Opening, len(o.X))
	for step := now - int64(lag); step < now; step++ {
		sent := o.sent(step)
		if c.list(&sent.Neurons, len(o.X)); c.reading {
			sent.Amounts = append(sent.Amounts[:0], make([]float32, len(sent.Neurons))...)
		}
		fields(c, sent.Amounts)
		o.sum(step)
	}
}
