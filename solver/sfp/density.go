package sfp

import (
	"math"

	"github.com/mesosweep/mesosweep/solver/eta"
)

// density is the state of one population in the replicas of one block.
//
// Noise adds to the mass at the reset and takes as much from all neurons in proportion. Instead of
// rescaling cells and queue in every step, the density lets its total wander and divides by it.
type density struct {
	*population
	exchange
	cells   []cell
	queue   ring                           // the mass that has fired, by step
	history ring                           // ν_N, by step
	total   vector                         // of the cells and the queue
	rate    vector                         // ν in the latest step
	trend   vector                         // its recent change per step
	noise   vector                         // η in the current step
	owed    vector                         // diffusion that a negative ν_N could not take away yet
	heard   struct{ mu, diffusion vector } // the input, as the noise's filter follows it
	binSum  vector
	log     logbook

	normals [lanes]normal
	filters [lanes]*eta.Filter // nil without noise
}

const (
	// Where a delay is shorter than the step, the rate is extrapolated by a trend that forgets at
	// this pace. The plain last difference would triple the gain of the loop at the shortest period.
	trendMemory = 0.25
	// Noise may move at most this share of a population in one step. Only a few neurons reach it.
	largestKick = 0.5
	// The filter follows the input's mean over this share of tau. A delay without spread passes on
	// white noise, whose value in a single step says nothing about how the neurons fire.
	hearingTime = 0.05
)

// leastDiffusion is the floor on the input's diffusion, which a negative ν_N can undercut.
func (p *population) leastDiffusion() float64 { return 1e-4 * p.survey.reach.fixed.diffusion }

func newDensity(p *population, in drive, step float64) density {
	d := density{
		population: p,
		cells:      make([]cell, p.cells()),
		queue:      make(ring, ringLength(p.refractory.whole)),
		history:    make(ring, ringLength(p.longestLag)),
		total:      broadcast(1),
	}
	d.setDrive(in)
	d.heard.mu, d.heard.diffusion = d.mu, d.diffusion
	d.stiffness = 2 * p.Neuron.Tau / step
	if p.refractory.whole == 0 {
		d.prompt = 1 - p.refractory.late
	}
	return d
}

func broadcast(x float64) (v vector) {
	for lane := range v {
		v[lane] = x
	}
	return v
}

func (r ring) fill(x float64) {
	for i := range r {
		r[i] = broadcast(x)
	}
}

func (d *density) setDrive(in drive) {
	d.mu, d.diffusion = broadcast(in.mu), broadcast(in.diffusion)
}

// startStationary fills the cells, the queue and the history with the steady state of the drive.
func (d *density) startStationary(in drive, step float64) {
	mass := make([]float64, len(d.cells))
	rate := d.steady(in, d.Neuron.Refractory, mass)
	for i := range mass {
		d.cells[i].mass = broadcast(mass[i])
	}
	d.rate = broadcast(rate)
	d.history.fill(rate)
	d.queue.fill(rate * step / 1000)
}

// startAtReset puts all the mass back at the reset in a step of no length, which is how the scheme
// sees a point mass there.
func (d *density) startAtReset() {
	instant := exchange{mu: d.mu, diffusion: d.diffusion, inflow: broadcast(0.5), stiffness: 1e30}
	d.step(d.cells, &instant, lanes)
	for lane, half := range instant.outflow {
		d.cells[len(d.cells)-1].move(lane, half)
	}
}

// announce draws the noise of the step and posts a forecast of ν_N, for delays shorter than a step.
func (d *density) announce(now int, step float64, active int) {
	forecast := d.history.at(now)
	shot, pace := 1000/(step*float64(d.N)), min(step/(hearingTime*d.Neuron.Tau), 1)
	for lane := range min(active, lanes) {
		if filter := d.filters[lane]; filter != nil {
			white := math.Sqrt(max(d.rate[lane], 0)*shot) * d.normals[lane].next()
			d.heard.mu[lane] += pace * (d.mu[lane] - d.heard.mu[lane])
			d.heard.diffusion[lane] += pace * (d.diffusion[lane] - d.heard.diffusion[lane])
			d.noise[lane] = filter.Next(d.heard.mu[lane], math.Sqrt(2*d.heard.diffusion[lane]), white)
		}
		forecast[lane] = d.rate[lane] + d.trend[lane] + d.noise[lane]
	}
}

// advance takes one step under the input in mu and diffusion.
func (d *density) advance(now int, step float64, active int) {
	active = min(active, lanes)
	seconds, least := step/1000, d.leastDiffusion()
	fired, newer, older := d.queue.at(now), d.queue.at(now-d.refractory.whole), d.queue.at(now-d.refractory.whole-1)
	late := d.refractory.late
	var perFlow vector
	for lane := range active {
		// What the floor adds is taken back from the next steps, or it would bias the mean.
		diffusion := d.diffusion[lane] - d.owed[lane]
		if d.owed[lane] = 0; diffusion < least {
			d.owed[lane], diffusion = least-diffusion, least
		}
		d.diffusion[lane] = diffusion
		// The kick is a share of the total after it, which keeps the density's mean unbiased.
		kick := d.noise[lane] * seconds
		if math.Abs(kick) > largestKick {
			kick = math.Copysign(largestKick, kick)
		}
		before := d.total[lane]
		after := before / (1 - kick)
		d.total[lane], fired[lane] = after, after-before
		d.inflow[lane] = 0.5 * ((1-late)*newer[lane] + late*older[lane])
		perFlow[lane] = 4 / (seconds * (before + after))
	}

	d.step(d.cells, &d.exchange, active)

	posted := d.history.at(now)
	for lane := range active {
		fired[lane] += 2 * d.outflow[lane]
		rate := d.outflow[lane] * perFlow[lane]
		d.trend[lane] += trendMemory*(rate-d.rate[lane]-d.trend[lane]) + trickle
		d.rate[lane], posted[lane] = rate, rate+d.noise[lane]
		d.binSum[lane] += posted[lane]
		d.log.activity[lane] += rate
	}
}

// normalise measures a lane's total after the given number of steps, and rescales it to 1. It
// returns the departure from what the noise accounts for.
func (d *density) normalise(lane, steps int) float64 {
	total := d.refractory.late * d.queue.at(steps - 1 - d.refractory.whole)[lane]
	for age := range d.refractory.whole {
		total += d.queue.at(steps - 1 - age)[lane]
	}
	for i := range d.cells {
		total += d.cells[i].mass[lane]
	}
	factor := 1 / total
	for i := range d.cells {
		d.cells[i].mass[lane] *= factor
	}
	for i := range d.queue {
		d.queue[i][lane] *= factor
	}
	departure := math.Abs(total/d.total[lane] - 1)
	d.total[lane] = 1
	return departure
}
