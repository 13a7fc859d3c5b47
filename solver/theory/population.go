package theory

import (
	"math"
	"slices"

	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/solver/model"
	"github.com/mesosweep/mesosweep/solver/synapse"
)

// population is a model.Population with the links onto it. It finds its stationary state under the
// white closure, given the rates of its sources.
type population struct {
	model.Population
	links      []synapse.Link
	listed     []synapse.Poisson
	external   synapse.Synapse // of the plain Poisson spikes
	noise      synapse.Synapse
	nodes      []node
	warmStarts []warmStart // by node
}

// populationsOf prepares a network's populations. If groups is not nil, each gets as many as it has there.
func populationsOf(net model.Network, groups [][]model.Group) []population {
	populations := make([]population, len(net.Populations))
	for i, links := range synapse.Incoming(net) {
		p := &populations[i]
		p.Population, p.links, p.external = net.Populations[i], links, synapse.External(net.Populations[i].Input)
		p.noise, p.listed = synapse.Noise(p.Input), synapse.PoissonLinks(&p.Population)
		if groups != nil {
			p.nodes = normalNodes(len(groups[i]))
		} else {
			p.nodes = normalNodes(p.nodeCount())
		}
	}
	return populations
}

// plain reports whether the population's State says all that there is to its one group.
func (p *population) plain() bool {
	filtered := func(l synapse.Link) bool { return !l.IsPulse() || l.Terminal.HasState() }
	return !p.Neuron.Adapts() && p.Input.MuSD == 0 && p.external.IsPulse() && p.listed == nil && !slices.ContainsFunc(p.links, filtered)
}

// mixesFilters reports whether the shift depends on which source supplies how much of the noise.
func (p *population) mixesFilters() bool {
	return slices.ContainsFunc(p.links, func(l synapse.Link) bool { return p.shiftOf(l.Synapse) != p.shiftOf(p.noise) })
}

// shiftOf returns by how many sigma a synaptic filter seems to raise the threshold and the reset
// (Fourcaud and Brunel 2002). A shunt shortens the membrane's time constant and lowers its noise
// alike, and drops out. A neuron with an upswing has no correction of this order.
func (p *population) shiftOf(s synapse.Synapse) float64 {
	const factor = 1.0326265761156085 // |ζ(1/2)|/√2
	if s.IsPulse() {
		return 0
	}
	if leak, _ := p.Neuron.Leak(); leak == 0 {
		return 0
	}
	return factor * math.Sqrt(s.Duration()/p.Neuron.Tau)
}

// drive is a neuron's input, or a change of it.
type drive struct {
	mu       float64 // the currents, and each conductance times its reversal potential
	variance float64
	shifted  float64 // the sum of each part of the variance times the shift of its filter
	shunt    float64
}

func (d *drive) add(factor float64, other drive) {
	d.mu += factor * other.mu
	d.variance += factor * other.variance
	d.shifted += factor * other.shifted
	d.shunt += factor * other.shunt
}

// driveOf returns what a link brings, per Hz of its source, to neurons with the given mean potential.
func (p *population) driveOf(l *synapse.Link, potential float64) drive {
	atRest, shunt := l.Linearised(potential)
	_, variance := l.At(potential)
	return drive{mu: atRest, variance: variance, shifted: variance * p.shiftOf(l.Synapse), shunt: shunt}
}

// perHertz returns what that adds to their drive. Under a Total input, it takes the place of as much external input.
func (p *population) perHertz(l *synapse.Link, potential float64) drive {
	d := p.driveOf(l, potential)
	if p.Input.Total {
		return drive{shifted: d.variance * (p.shiftOf(l.Synapse) - p.shiftOf(p.noise))}
	}
	return d
}

// driveAt returns the whole drive at the given rates and mean potential, and its derivative by that potential.
func (p *population) driveAt(rates []float64, potential float64) (d, perMillivolt drive) {
	poissonMu, poissonVariance := p.Input.PoissonMoments(p.Input.PoissonRate, p.Neuron.Tau)
	if !p.Input.Total {
		d.mu, d.variance = poissonMu, poissonVariance
	}
	d.shifted = (d.variance + p.Input.Sigma*p.Input.Sigma) * p.shiftOf(p.noise)
	d.shifted += poissonVariance * (p.shiftOf(p.external) - p.shiftOf(p.noise))
	var conducts bool
	add := func(l *synapse.Link, rate float64) {
		d.add(rate, p.perHertz(l, potential))
		if l.IsConductance() {
			conducts = conducts || rate > 0
			perMillivolt.add(l.VarianceSlope(potential)*rate, drive{variance: 1, shifted: p.shiftOf(l.Synapse)})
		}
	}
	for i := range p.links {
		l := &p.links[i]
		if l.Terminal.HasState() {
			l = new(l.Steady(rates[l.From]))
		}
		add(l, rates[l.From])
	}
	for i := range p.listed {
		add(&p.listed[i].Link, p.listed[i].Rate)
	}
	// What a magnesium block takes from the leak beyond its limit acts as a current.
	if lowest := p.Neuron.Kind.LowestShunt() - p.Neuron.Shunt + 1e-9; conducts && d.shunt < min(lowest, 0) {
		d.mu, d.shunt = d.mu+(lowest-d.shunt)*potential, lowest
	}
	d.mu += p.Input.Mu
	d.variance += p.Input.Sigma * p.Input.Sigma
	return d, perMillivolt
}

// stationary is the state of a population: that of each of its groups.
type stationary []groupState

// settle returns the population's stationary state at the given rates of all populations.
func (p *population) settle(rates []float64, cells cellCache) stationary {
	groups := make(stationary, len(p.nodes))
	fresh := len(p.warmStarts) != len(p.nodes)
	if fresh {
		p.warmStarts = make([]warmStart, len(p.nodes))
	}
	for i, node := range p.nodes {
		groups[i] = groupState{population: p, Group: model.Group{Share: node.weight, Offset: node.x * p.Input.MuSD}}
		if fresh && i > 0 {
			p.warmStarts[i] = p.warmStarts[i-1]
		}
		groups[i].settle(rates, cells, &p.warmStarts[i])
	}
	return groups
}

func (s stationary) state() (state model.State) {
	var variance float64
	for i := range s {
		g := &s[i]
		state.Rate += g.Share * g.Rate
		state.Mu += g.Share * (g.drive.mu - g.Shunt*g.Potential)
		variance += g.Share * g.drive.variance
	}
	state.Sigma = math.Sqrt(variance)
	if in := s[0].population.Input; in.Total {
		state.Mu, state.Sigma = in.Mu, in.Sigma // as given, without rounding
	}
	return state
}

// slope returns the derivative of the population's rate by a change of every group's drive.
func (s stationary) slope(change drive) (slope float64) {
	for i := range s {
		slope += s[i].Share * s[i].slope(change)
	}
	return slope
}

// gain returns the derivative of the population's rate by that of a link's source, through that link.
func (s stationary) gain(l *synapse.Link) (gain float64) {
	for i := range s {
		g := &s[i]
		gain += g.Share * g.slope(g.population.perHertz(g.tangent(l), g.Potential))
	}
	return gain
}

// describe returns the groups as the engines take them.
func (s stationary) describe() []model.Group {
	groups := make([]model.Group, len(s))
	for i := range s {
		g := &s[i]
		groups[i] = g.Group
		for k := range g.population.links {
			groups[i].Couplings = append(groups[i].Couplings, g.coupling(&g.population.links[k]))
		}
		if g.population.Input.ListComesFirst() { // for its stimuli
			groups[i].Couplings = append(groups[i].Couplings, g.coupling(&g.population.listed[0].Link))
		}
	}
	return groups
}

// runaway is the rate of a group that has no stationary state. It lies above every fixed point.
const runaway = 2 * param.MaxRateHz
