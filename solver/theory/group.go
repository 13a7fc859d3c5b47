package theory

import (
	"math"

	"github.com/mesosweep/mesosweep/solver/model"
	"github.com/mesosweep/mesosweep/solver/synapse"
)

// groupState is the stationary state of identical neurons. Their adaptation current and the noise of
// their conductances depend on their own rate and mean potential, so those are solved for.
type groupState struct {
	model.Group
	population *population
	drive      drive
	cell       *Cell

	leak         float64       // of the neuron, with the shunt
	perMillivolt drive         // the derivative of the drive by the mean potential
	mean         meanPotential // of the cell's density; zero where it does not act back
	// The derivatives of the cell's rate and mean potential by its shunt.
	ratePerShunt, meanPerShunt float64
}

// guess is where the last solution for a similar group ended, from which the next is a few steps away.
type guess struct {
	before, mu float64 // mu before and after adaptation
	stiffness  float64 // 0 if there has been no solution
	potential  float64
}

func (g *groupState) settle(rates []float64, cells cellCache, last *guess) {
	g.receive(rates, 0)
	if g.Shunt == 0 {
		g.adapt(cells, last)
		g.Potential = g.impliedPotential()
		return
	}
	n := &g.population.Neuron
	start := min(g.drive.mu/(1+g.Shunt), (n.Reset+n.Threshold)/2)
	if last.stiffness != 0 {
		start = last.potential
	}
	_, found := risingRoot(start, n.Threshold-n.Reset, 10*rootTolerance, func(potential float64) (miss, slope float64) {
		g.receive(rates, potential)
		g.adapt(cells, last)
		_, perMillivolt := g.openLoop(g.perMillivolt)
		return potential - g.impliedPotential(), 1 - perMillivolt
	})
	if !found {
		g.Rate = runaway
	}
	step := 1e-6 * (1 + g.Shunt)
	shunted := g.cell.neuron
	shunted.Shunt += step
	beside := cells.get(shunted, g.cell.mu, g.Sigma)
	g.ratePerShunt, g.meanPerShunt = (beside.rate-g.cell.rate)/step, (beside.meanPotential().value-g.cell.meanPotential().value)/step
}

// receive sets the input that the given rates produce, with conductances taken at the given potential.
func (g *groupState) receive(rates []float64, potential float64) {
	g.drive, g.perMillivolt = g.population.driveAt(rates, potential)
	g.Potential, g.Shunt, g.Sigma = potential, g.drive.shunt, math.Sqrt(g.drive.variance)
	if g.Shift = 0; g.drive.shifted > 0 && g.Sigma > 0 {
		g.Shift = g.drive.shifted / g.drive.variance
		g.leak, _ = g.Neuron(g.population.Neuron).Leak()
	}
}

// adapt finds the mean adaptation current that the rate and the potential under it sustain.
func (g *groupState) adapt(cells cellCache, last *guess) {
	n := &g.population.Neuron
	before := g.drive.mu + g.Offset - g.leak*g.Shift*g.Sigma
	try := func(w float64) (miss, slope float64) {
		g.cell = cells.get(g.Neuron(*n), before-w, g.Sigma)
		g.Adaptation, g.Mu, g.Rate = w, before-w, g.cell.rate
		if g.feelsPotential() {
			g.mean = g.cell.meanPotential()
		}
		return w - n.AdaptA*g.impliedPotential() - adaptationPerHertz(n)*g.Rate, g.stiffness()
	}
	if !n.Adapts() {
		try(0)
		*last = guess{stiffness: 1, potential: g.Potential}
		return
	}
	var start float64
	if last.stiffness > 0 {
		start = before - last.mu - (before-last.before)/last.stiffness
	}
	// The last step is taken along the slopes, which leaves an error of its square.
	const precision = 1e-8
	rest, found := risingRoot(start, math.Abs(before)+g.Sigma+n.Threshold-n.Reset, precision, try)
	if !found {
		g.Rate, *last = runaway, guess{}
		return
	}
	g.Adaptation, g.Mu = g.Adaptation+rest, g.Mu-rest
	g.Rate, g.mean.value = max(g.Rate-rest*g.cell.perMu, 0), g.mean.value-rest*g.mean.perMu
	*last = guess{before, g.Mu, g.stiffness(), g.Potential}
}

// adaptationPerHertz returns the mean adaptation current that spikes build up, per Hz of the rate.
func adaptationPerHertz(n *model.Neuron) float64 { return n.AdaptB * n.AdaptTau / 1000 }

func (g *groupState) feelsPotential() bool { return g.Shunt != 0 || g.population.Neuron.AdaptA != 0 }

// impliedPotential returns the mean potential that the cell has, or 0 where it does not act back.
func (g *groupState) impliedPotential() float64 {
	if !g.feelsPotential() {
		return 0
	}
	return g.mean.value + g.Shift*g.Sigma
}

// stiffness returns the factor by which adaptation reduces a lasting change of mu.
func (g *groupState) stiffness() float64 {
	n := &g.population.Neuron
	return 1 + n.AdaptA*g.mean.perMu + adaptationPerHertz(n)*g.cell.perMu
}

// openLoop returns how the cell's mu and the mean potential follow a small, lasting change of the
// drive. It includes adaptation, but not that the potential changes the noise of conductances.
func (g *groupState) openLoop(change drive) (mu, potential float64) {
	n := &g.population.Neuron
	var raised float64 // the change of Shift · Sigma
	if g.Sigma > 0 {
		raised = (change.shifted - g.Shift*change.variance/2) / g.Sigma
	}
	rate := g.cell.perVariance*change.variance + g.ratePerShunt*change.shunt
	potential = g.mean.perVariance*change.variance + g.meanPerShunt*change.shunt + raised
	mu = change.mu - g.leak*raised - g.Shift*g.Sigma*change.shunt - n.AdaptA*potential - adaptationPerHertz(n)*rate
	mu /= g.stiffness()
	return mu, potential + g.mean.perMu*mu
}

// slope returns the derivative of the rate by a change of the drive.
func (g *groupState) slope(change drive) float64 {
	if g.Shunt != 0 {
		_, direct := g.openLoop(change)
		_, feedback := g.openLoop(g.perMillivolt)
		change.add(direct/(1-feedback), g.perMillivolt)
	}
	mu, _ := g.openLoop(change)
	return mu*g.cell.perMu + change.variance*g.cell.perVariance + change.shunt*g.ratePerShunt
}

// coupling returns what a link adds to mu and to sigma² in linear theory and in the SFP. Both keep the
// Shunt and the Shift of the fixed point. Mu makes up for that, so that the gain at 0 Hz is exact, and
// a real pole crosses zero just where two fixed points meet.
func (g *groupState) coupling(l *synapse.Link) model.Coupling {
	c := model.Coupling{Projection: l.Projection}
	c.Mu, c.Variance = l.At(g.Potential)
	if g.Shunt == 0 && g.Shift == 0 || g.Rate < minRateForPotential {
		return c
	}
	noise := drive{variance: c.Variance, shifted: c.Variance * g.Shift}
	// These two are without the feedback of the potential on the noise, which the dynamics leave out.
	noiseMu, _ := g.openLoop(noise)
	noiseGain, perMu := noiseMu*g.cell.perMu+c.Variance*g.cell.perVariance, g.cell.perMu/g.stiffness()
	if perMu > 0 {
		c.Mu = (g.slope(g.population.driveOf(l, g.Potential)) - noiseGain) / perMu
	}
	return c
}
