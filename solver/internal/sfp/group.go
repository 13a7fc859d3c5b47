package sfp

import (
	"math"

	"github.com/mesosweep/mesosweep/solver/model"
	"github.com/mesosweep/mesosweep/solver/synapse"
)

// group is the part of a population that one density describes: all of it, unless its inputs are spread.
type group struct {
	*scheme
	intake     // at the fixed point
	population *population
	neuron     model.Neuron     // with the mean conductance, and without adaptation
	anchors    []anchoredIntake // nil under the white closure

	plain        bool // whether the links alone add to the input: the network has no filter, adaptation or spread
	adaptation   adaptation
	minDiffusion float64 // the floor on the input's diffusion, which a negative ν_N can undercut

	noiseShare float64 // of η, which acts on the density; see minGroupSize
	shotNoise  float64 // the variance of white η in one step, per Hz of the rate
	pace       float64 // the share of the way to the input that smoothedInput covers in a step

	feedbackTurn  float64 // see timestep.go
	crowded       bool    // likewise
	smoothingTime float64 // see density.go
	profile       *profile
	widths        []float64 // the widest cell allowed at each point of the profile
	refinement    float64   // the factor on those widths that the grid uses
	coarsening    float64   // the factor by which cells are too wide for inputs far from the fixed point

	seconds              float64 // in a step
	refractory           synapse.Lag
	stiffness, immediate float64   // as in stepIO
	heights              []float64 // of the cells' centres above the reset; nil unless the mean potential acts back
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

func newGroup(r model.Resolved, p *population, fixed model.Group, noisy, crowded bool) group {
	g := group{intake: newIntake(r, p, &p.Population, fixed), population: p, neuron: fixed.Neuron(p.Neuron), plain: r.Groups == nil, noiseShare: 1}
	g.feedbackTurn, g.smoothingTime = feedbackTurn, smoothingTime
	if r.Correction != nil {
		g.feedbackTurn, g.smoothingTime = matchedFeedbackTurn, matchedSmoothingTime
	}
	if g.crowded = crowded; crowded {
		g.feedbackTurn *= crowdedFactor
	}
	g.minDiffusion = 1e-4 * g.fixedDrive().diffusion
	if fixed.Share < 1 {
		g.noiseShare = math.Sqrt(min(fixed.Share*float64(p.N)/minGroupSize, 1))
	}
	g.profile = newProfile(g.neuron, g.inputRange(r, noisy))
	return g
}

func (g *group) matters() bool {
	return g.fixed.Share >= minShare || g.fixed.Share*g.fixed.Rate >= minShare*(g.population.rate+slowRate)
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
	for i := range mass {
		g.heights = append(g.heights, (g.nodes[i]+g.nodes[i+1])/2-g.neuron.Reset)
	}
	g.potentialError = g.potentialErrorOf(mass, g.fixed)
}

func (g *group) schemeAt(refinement, limit float64) (*scheme, float64) {
	cells, used := g.profile.place(g.widths, refinement, limit)
	return newScheme(cells, g.neuron.Tau, g.profile.drift), used
}

func (g *group) stationaryRate(s *scheme, d drive) float64 {
	return s.stationary(d, g.neuron.Refractory, make([]float64, s.size()))
}

func rateError(rate, exact float64) float64 { return math.Abs(rate-exact) / (exact + slowRate) }
