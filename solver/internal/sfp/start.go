package sfp

import (
	"github.com/mesosweep/mesosweep/solver/model"
	"github.com/mesosweep/mesosweep/solver/synapse"
)

// start puts the replica into its initial state. rates are those that the populations have had so far:
// the stationary ones, or zeros for the starts that follow silence.
func (r *replica) start(rates []float64) {
	r.arriving = r.steadyChannels(rates)
	r.startOutlets(rates)
	for i := range r.states {
		s := &r.states[i]
		var rate float64
		for j := range s.densities {
			d := &s.densities[j]
			d.start(r.run.Start, d.addCouplings(s.external, r.arriving), r.step)
			rate += d.fixed.Share * d.rate
		}
		s.history.fill(rate)
	}
	for i := range r.lines {
		r.lines[i].start(&r.lineStates[i], r.histories[r.lines[i].history][0])
	}
}

// steadyChannels returns the state of the channels under constant rates.
func (l *layout) steadyChannels(rates []float64) []channelState {
	states, rates := make([]channelState, len(l.channels)), l.withSent(rates)
	for i, c := range l.channels {
		states[i] = channelState{synapse.Steady(rates[c.from]), rates[c.from]}
	}
	for i := range l.populations {
		if listed := l.populations[i].listed; listed != nil {
			states = append(states, channelState{synapse.Steady(listed.rate), listed.rate})
		}
	}
	for i := range l.bundles {
		rate := l.bundles[i].steadyRate(rates)
		states = append(states, channelState{synapse.Steady(rate), rate})
	}
	return states
}

// start fills the cells and the queue.
func (d *density) start(start model.Start, in drive, step float64) {
	d.input = drive{in.mu, max(in.diffusion, d.minDiffusion)}
	switch start {
	case model.AtReset:
		d.startAtReset()
	case model.Uniform:
		d.startUniform()
	default:
		d.startStationary(step)
	}
	d.smoothedInput = d.input
}

func (d *density) startStationary(step float64) {
	if !d.plain {
		d.input = d.fixedDrive()
	}
	mass := make([]float64, len(d.cells))
	d.rate, d.w = d.stationary(d.input, d.neuron.Refractory, mass), d.fixed.Adaptation
	for i := range mass {
		d.cells[i].mass[d.lane] = mass[i]
	}
	d.queue.fill(d.rate * step / 1000)
}

// startAtReset puts all the mass back at the reset in a step of no length, which is how the scheme
// sees a point mass there.
func (d *density) startAtReset() {
	var instant stepIO
	lane := d.lane
	instant.mu[lane], instant.diffusion[lane] = d.input.mu, d.input.diffusion
	instant.inflow[lane], instant.stiffness[lane] = 0.5, 1e30
	d.stepLane(d.cells, &instant, lane)
	d.cells[len(d.cells)-1].move(lane, instant.outflow[lane])
}

// startUniform spreads the mass evenly from reset to threshold. Where the grid ends early, because an
// upswing then takes no time, its last cell takes the rest.
func (d *density) startUniform() {
	span := d.neuron.Threshold - d.neuron.Reset
	for i := d.reset; i < len(d.cells); i++ {
		d.cells[i].mass[d.lane] = (d.nodes[i+1] - d.nodes[i]) / span
	}
	d.cells[len(d.cells)-1].mass[d.lane] += (d.neuron.Threshold - d.nodes[len(d.cells)]) / span
}
