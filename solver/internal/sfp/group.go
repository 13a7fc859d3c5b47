package sfp

import (
	"math"

	"github.com/mesosweep/mesosweep/solver/model"
	"github.com/mesosweep/mesosweep/solver/synapse"
)

// group is the part of a population that one density describes: all of it, unless its inputs are spread.
type group struct {
	*scheme
	population *population
	fixed      model.Group  // its state at the fixed point
	neuron     model.Neuron // with the mean conductance, and without adaptation

	// The group's input is the external one, plus these. See density.receive.
	plain        bool  // whether the links alone add to it: the network has no filter, adaptation or spread
	offset       drive // constant, and such that the fixed point is that of theory
	couplings    []coupling
	filterShift  float64 // the synaptic filters lower mu by this many times sigma
	adaptation   adaptation
	minDiffusion float64 // the floor on the input's diffusion, which a negative ν_N can undercut

	noiseShare float64 // of η, which acts on the density; see minGroupSize
	shotNoise  float64 // the variance of white η in one step, per Hz of the rate
	pace       float64 // the share of the way to the input that smoothedInput covers in a step

	feedbackTurn  float64 // see timestep.go
	smoothingTime float64 // see density.go
	profile       *profile
	widths        []float64 // the widest cell allowed at each point of the profile
	refinement    float64   // the factor on those widths that the grid uses
	coarsening    float64   // the factor by which cells are too wide for inputs far from the fixed point

	seconds              float64 // in a step
	refractory           synapse.Lag
	stiffness, immediate float64   // as in stepIO
	heights              []float64 // of the cells' centres above the reset; nil unless the mean potential acts back
	potentialError       float64   // of the grid's mean potential at the fixed point
}

// coupling is an incoming link as it acts on one group.
type coupling struct {
	*link
	perHertz drive // a conductance counts as a current at the fixed point's mean potential
}

const (
	rateTolerance = 2e-4 // of the grid's stationary rate against theory's: below the noise of any run
	slowRate      = 0.01 // Hz; errors of a lower rate are measured against this
	// A group with a smaller share of the neurons and of the spikes neither shortens the step nor warns:
	// the outer nodes of a quadrature lie at extreme inputs, but hardly count.
	minShare = 0.01
	// Such a group may stand for less than one neuron, whose noise would tear its density apart. So a
	// density feels at most the noise of this many neurons, while the recorded rate gets all of it.
	minGroupSize = 20
)

func newGroup(r model.Resolved, p *population, fixed model.Group, noisy bool) group {
	g := group{population: p, fixed: fixed, neuron: fixed.Neuron(p.Neuron), plain: r.Groups == nil, noiseShare: 1}
	g.feedbackTurn, g.smoothingTime = feedbackTurn, smoothingTime
	if r.Correction != nil {
		g.feedbackTurn, g.smoothingTime = matchedFeedbackTurn, matchedSmoothingTime
	}
	g.minDiffusion = 1e-4 * g.fixedDrive().diffusion
	if fixed.Share < 1 {
		g.noiseShare = math.Sqrt(min(fixed.Share*float64(p.N)/minGroupSize, 1))
	}
	leak, _ := g.neuron.Leak()
	g.filterShift = leak * fixed.Shift
	supplied := p.external
	for _, l := range p.incoming {
		onto := l.Onto(fixed)
		c := coupling{l, drive{onto.Mu, onto.Variance / 2}}
		g.couplings = append(g.couplings, c)
		supplied.add(c.perHertz, l.sourceRate)
	}
	if !g.plain {
		g.offset = drive{fixed.Mu + g.filterShift*fixed.Sigma + fixed.Adaptation, g.fixedDrive().diffusion}
		g.offset.add(supplied, -1)
	}
	g.profile = newProfile(g.neuron, g.inputRange(r, noisy))
	return g
}

// fixedDrive returns the group's input at the fixed point.
func (g *group) fixedDrive() drive { return drive{g.fixed.Mu, g.fixed.Sigma * g.fixed.Sigma / 2} }

// state returns the group's rate and input at the fixed point.
func (g *group) state() model.State {
	return model.State{Rate: g.fixed.Rate, Mu: g.fixed.Mu, Sigma: g.fixed.Sigma}
}

func (g *group) matters() bool {
	return g.fixed.Share >= minShare || g.fixed.Share*g.fixed.Rate >= minShare*(g.population.rate+slowRate)
}

// addCouplings adds to the input what the incoming links bring (Eq. 3).
func (g *group) addCouplings(in drive, channels []channelState) drive {
	in.add(g.offset, 1)
	for i := range g.couplings {
		c := &g.couplings[i]
		in.add(c.perHertz, channels[c.channel].rate)
	}
	return in
}

// discretise prepares the group for steps of the given ms. It chooses the grid, and refines it while
// its stationary rate misses that of theory.
func (g *group) discretise(step, fastest, refinement float64) {
	g.widths, g.coarsening = g.profile.widths(fastest)
	for wanted := refinement; ; wanted *= 0.75 {
		g.scheme, g.refinement = g.schemeAt(wanted, maxCells)
		rate := g.stationaryRate(g.scheme, g.fixedDrive())
		if rateError(rate, g.fixed.Rate) <= rateTolerance || g.refinement > wanted || wanted < refinement/10 {
			break
		}
	}
	g.seconds, g.pace = step/1000, min(step/(g.smoothingTime*g.neuron.Tau), 1)
	g.shotNoise = 1000 / (step * float64(g.population.N) * g.fixed.Share)
	g.refractory, g.stiffness = synapse.LagOf(g.neuron.Refractory, step), 2*g.neuron.Tau/step
	if g.refractory.Whole == 0 {
		g.immediate = 1 - g.refractory.Late
	}
	g.adaptation = newAdaptation(g.population.Neuron, step)
	if g.population.Neuron.AdaptA != 0 || g.fixed.Shunt != 0 {
		g.preparePotential()
	}
}

// preparePotential sets up the sum that gives the mean potential. Its small error at the fixed point is
// taken off, so that the fixed point stays that of theory.
func (g *group) preparePotential() {
	mass := make([]float64, g.size())
	g.stationary(g.fixedDrive(), g.neuron.Refractory, mass)
	g.potentialError = g.neuron.Reset + g.fixed.Shift*g.fixed.Sigma - g.fixed.Potential
	for i := range mass {
		g.heights = append(g.heights, (g.nodes[i]+g.nodes[i+1])/2-g.neuron.Reset)
		g.potentialError += mass[i] * g.heights[i]
	}
}

func (g *group) schemeAt(refinement, limit float64) (*scheme, float64) {
	cells, used := g.profile.place(g.widths, refinement, limit)
	return newScheme(cells, g.neuron.Tau, g.profile.drift), used
}

func (g *group) stationaryRate(s *scheme, d drive) float64 {
	return s.stationary(d, g.neuron.Refractory, make([]float64, s.size()))
}

func rateError(rate, exact float64) float64 { return math.Abs(rate-exact) / (exact + slowRate) }
