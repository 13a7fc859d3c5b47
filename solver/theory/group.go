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
	rates      []float64 // of its sources
	drive      drive
	cell       *Cell

	leak         float64       // of the neuron, with the shunt
	perMillivolt drive         // the derivative of the drive by the mean potential
	mean         meanPotential // of the cell's density; zero where it does not act back
	// The derivatives of the cell's rate and mean potential by its shunt.
	ratePerShunt, meanPerShunt float64
}

// warmStart is where the last solution for a similar group ended, from which the next is a few steps away.
type warmStart struct {
	before, mu       float64 // mu before and after adaptation
	adaptationFactor float64 // 0 if there has been no solution
	potential        float64
}

// settle finds the state at the given rates. With conductances, that is a root in the mean potential.
func (g *groupState) settle(rates []float64, cells cellCache, last *warmStart) {
	g.rates = rates
	g.receive(rates, 0)
	if g.Shunt == 0 {
		g.adapt(cells, last)
		g.Potential = g.impliedPotential()
		return
	}
	n := &g.population.Neuron
	start := min(g.drive.mu/(1+g.Shunt), (n.Reset+n.Threshold)/2)
	if last.adaptationFactor != 0 {
		start = last.potential
	}
	_, found := risingRoot(start, n.Threshold-n.Reset, 10*rootTolerance, func(potential float64) (residual, slope float64) {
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
	g.Shift = 0
	if g.drive.shifted > 0 && g.Sigma > 0 {
		g.Shift = g.drive.shifted / g.drive.variance
		g.leak, _ = g.Neuron(g.population.Neuron).Leak()
	}
}

// adapt finds the mean adaptation current that the rate and the potential under it sustain.
func (g *groupState) adapt(cells cellCache, last *warmStart) {
	n := &g.population.Neuron
	before := g.drive.mu + g.Offset - g.leak*g.Shift*g.Sigma
	try := func(w float64) (residual, slope float64) {
		g.cell = cells.get(g.Neuron(*n), before-w, g.Sigma)
		g.Adaptation, g.Mu, g.Rate = w, before-w, g.cell.rate
		if g.feelsPotential() {
			g.mean = g.cell.meanPotential()
		}
		return w - n.AdaptA*g.impliedPotential() - adaptationPerHertz(n)*g.Rate, g.adaptationFactor()
	}
	if !n.Adapts() {
		try(0)
		*last = warmStart{adaptationFactor: 1, potential: g.Potential}
		return
	}
	var start float64
	if last.adaptationFactor > 0 {
		start = before - last.mu - (before-last.before)/last.adaptationFactor
	}
	// The last step is taken along the slopes, which leaves an error of its square.
	const precision = 1e-8
	lastStep, found := risingRoot(start, math.Abs(before)+g.Sigma+n.Threshold-n.Reset, precision, try)
	if !found {
		g.Rate, *last = runaway, warmStart{}
		return
	}
	g.Adaptation, g.Mu = g.Adaptation+lastStep, g.Mu-lastStep
	g.Rate, g.mean.value = max(g.Rate-lastStep*g.cell.perMu, 0), g.mean.value-lastStep*g.mean.perMu
	*last = warmStart{before, g.Mu, g.adaptationFactor(), g.Potential}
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

// adaptationFactor returns the factor by which adaptation reduces a lasting change of mu.
func (g *groupState) adaptationFactor() float64 {
	n := &g.population.Neuron
	return 1 + n.AdaptA*g.mean.perMu + adaptationPerHertz(n)*g.cell.perMu
}

// openLoop returns how the cell's mu and the mean potential follow a small, lasting change of the
// drive. It includes adaptation, but not that the potential changes the noise of conductances.
func (g *groupState) openLoop(change drive) (mu, potential float64) {
	n := &g.population.Neuron
	var shiftChange float64 // the change of Shift · Sigma
	if g.Sigma > 0 {
		shiftChange = (change.shifted - g.Shift*change.variance/2) / g.Sigma
	}
	rate := g.cell.perVariance*change.variance + g.ratePerShunt*change.shunt
	potential = g.mean.perVariance*change.variance + g.meanPerShunt*change.shunt + shiftChange
	mu = change.mu - g.leak*shiftChange - g.Shift*g.Sigma*change.shunt - n.AdaptA*potential - adaptationPerHertz(n)*rate
	mu /= g.adaptationFactor()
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

// tangent returns a link per Hz by which its source's rate changes.
func (g *groupState) tangent(l *synapse.Link) *synapse.Link {
	if !l.Terminal.HasState() {
		return l
	}
	return new(l.Tangent(g.rates[l.From]))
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
	sent, sentSquare := 1.0, 1.0 // per Hz of the source
	if l.Terminal.HasState() {
		sent, sentSquare = l.Terminal.Slopes(g.rates[l.From])
	}
	noise := drive{variance: sentSquare * c.Variance, shifted: sentSquare * c.Variance * g.Shift}
	// These two are without the feedback of the potential on the noise, which the dynamics leave out.
	noiseMu, _ := g.openLoop(noise)
	noiseGain, perMu := noiseMu*g.cell.perMu+noise.variance*g.cell.perVariance, g.cell.perMu/g.adaptationFactor()
	if perMu > 0 {
		c.Mu = (g.slope(g.population.driveOf(g.tangent(l), g.Potential)) - noiseGain) / perMu / sent
	}
	return c
}
