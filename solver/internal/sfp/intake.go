package sfp

import (
	"math"

	"github.com/mesosweep/mesosweep/solver/internal/external"
	"github.com/mesosweep/mesosweep/solver/model"
)

// intake is how a group's input follows from the rates near one stationary state of the network. The
// input is the external one, plus these terms.
type intake struct {
	fixed          model.Group // the group in that state
	offset         drive       // constant, and such that the state is that of theory
	couplings      []coupling  // of the incoming links
	listed         []coupling  // that of any listedStimuli
	inputs         []input     // by inlet, and then for the listed one
	filterShift    float64     // the synaptic filters lower mu by this many times sigma
	potentialError float64     // of the grid's mean potential in that state
}

// coupling is an incoming link as it acts on one group.
type coupling struct {
	*link
	perHertz          drive   // of what is sent; a conductance counts as a current at the state's mean potential
	shunt             float64 // what it adds to the leak there
	sourceRate        float64 // in that state
	sent, sentSquares float64 // the same behind the terminal
}

// input is the sum of an inlet's couplings.
type input struct {
	channel, varianceChannel int
	perHertz                 drive
	shunt, sent              float64
}

func newCoupling(l *link, sourceRate float64, fixed model.Group) coupling {
	onto := l.Onto(fixed)
	c := coupling{link: l, perHertz: drive{onto.Mu, onto.Variance / 2}, sourceRate: sourceRate}
	_, c.shunt = l.Linearised(fixed.Potential)
	c.sent, c.sentSquares = l.Terminal.Sent(sourceRate)
	efficacy := l.efficacyAt(sourceRate) // in this state, the correction stands for it
	c.perHertz.mu, c.shunt, c.sent = c.perHertz.mu/efficacy, c.shunt/efficacy, c.sent*efficacy
	return c
}

// steady returns what the coupling adds to the input in its state.
func (c *coupling) steady() drive {
	return drive{c.perHertz.mu * c.sent, c.perHertz.diffusion * c.sentSquares}
}

// muPerSpike returns what it then adds to mu, per Hz of its source.
func (c *coupling) muPerSpike() float64 {
	amount, _ := c.Terminal.Amounts(c.sourceRate)
	return c.perHertz.mu * amount
}

// newIntake takes a population's incoming links to one of its groups at r, where it is as described.
func newIntake(r model.Resolved, p *population, described *model.Population, fixed model.Group) intake {
	leak, _ := fixed.Neuron(described.Neuron).Leak()
	in := intake{fixed: fixed, filterShift: leak * fixed.Shift}
	in.couplings = make([]coupling, len(p.incoming))
	for i, l := range p.incoming {
		in.couplings[i] = newCoupling(l, r.FixedPoint[l.From].Rate, fixed)
	}
	if p.listed != nil {
		in.listed = []coupling{newCoupling(&p.listed.link, described.Input.FirstPoissonRate(), fixed)}
	}
	supplied := driveOf(external.Resting(described))
	for _, couplings := range [][]coupling{in.couplings, in.listed} {
		for i := range couplings {
			supplied.add(couplings[i].steady(), 1)
		}
	}
	if r.Groups != nil {
		in.offset = drive{fixed.Mu + in.filterShift*fixed.Sigma + fixed.Adaptation, in.fixedDrive().diffusion}
		in.offset.add(supplied, -1)
	}
	return in
}

// join sums the couplings into inputs, once the population's links have their channels.
func (t *intake) join(p *population) {
	for _, members := range p.inlets {
		t.addInput(t.couplings, members)
	}
	if t.listed != nil {
		t.addInput(t.listed, inlet{0})
	}
}

func (t *intake) addInput(couplings []coupling, members inlet) {
	first := couplings[members[0]]
	in := input{channel: first.channel, varianceChannel: first.varianceChannel}
	var steady drive
	var sentSquares float64
	for _, member := range members {
		c := &couplings[member]
		in.perHertz.add(c.perHertz, 1)
		in.shunt, in.sent, sentSquares = in.shunt+c.shunt, in.sent+c.share*c.sent, sentSquares+c.varianceShare*c.sentSquares
		steady.add(c.steady(), 1)
	}
	if len(members) > 1 { // the couplings of conductances are not quite in proportion to their shares
		steady.add(drive{in.perHertz.mu * in.sent, in.perHertz.diffusion * sentSquares}, -1)
		t.offset.add(steady, 1)
	}
	t.inputs = append(t.inputs, in)
}

// fixedDrive returns the group's input in the stationary state.
func (t *intake) fixedDrive() drive { return drive{t.fixed.Mu, t.fixed.Sigma * t.fixed.Sigma / 2} }

// state returns the group's rate and input in the stationary state.
func (t *intake) state() model.State {
	return model.State{Rate: t.fixed.Rate, Mu: t.fixed.Mu, Sigma: t.fixed.Sigma}
}

// addCouplings adds to the input what the incoming links bring (Eq. 3).
func (t *intake) addCouplings(in drive, channels []channelState) drive {
	in.add(t.offset, 1)
	for i := range t.inputs {
		c := &t.inputs[i]
		in.mu += c.perHertz.mu * channels[c.channel].rate
		in.diffusion += c.perHertz.diffusion * channels[c.varianceChannel].rate
	}
	return in
}

// stateDependentInput returns what the synaptic filters, conductances and adaptation take from mu. It
// also returns the mean of V, given that on the grid.
func (d *density) stateDependentInput(t *intake, diffusion, onGrid float64, channels []channelState) (taken, potential float64) {
	sigma := math.Sqrt(2 * diffusion)
	taken = t.filterShift * sigma // Fourcaud and Brunel 2002
	if d.heights != nil {
		potential = onGrid - t.potentialError + t.fixed.Shift*sigma
	}
	// The mean conductances are part of the drift, and their departures act as currents at the mean
	// potential (Richardson and Gerstner 2005). That follows the density, so none drives it past its reversal.
	if t.fixed.Shunt != 0 {
		for i := range t.inputs {
			c := &t.inputs[i]
			taken += c.shunt * (channels[c.channel].rate - c.sent) * (potential - t.fixed.Potential)
		}
	}
	if a := &d.adaptation; a.decay != 0 {
		taken += a.relax(d.w, a.halfDecay, potential, d.rate)
	}
	return taken, potential
}

// meanPotential returns the mean of V over the grid, where it acts back. Refractory neurons are at the reset.
func (d *density) meanPotential() float64 {
	var sum float64
	for i, height := range d.heights {
		sum += d.cells[i].mass[d.lane] * height
	}
	return d.neuron.Reset + sum/d.total
}

// potentialErrorOf returns by how much the mean potential of the given masses misses that of a state.
func (g *group) potentialErrorOf(mass []float64, fixed model.Group) float64 {
	miss := g.neuron.Reset + fixed.Shift*fixed.Sigma - fixed.Potential
	for i, height := range g.heights {
		miss += mass[i] * height
	}
	return miss
}
