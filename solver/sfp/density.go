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
	stepIO
	cells            []cell
	queue            ring                           // the mass that has fired, by step
	history          ring                           // ν_N, by step
	total            vector                         // of the cells and the queue
	rate             vector                         // ν in the latest step
	trend            vector                         // its recent change per step
	noise            vector                         // η in the current step
	diffusionDeficit vector                         // diffusion that a negative ν_N could not take away yet
	smoothedInput    struct{ mu, diffusion vector } // the input, as the noise's filter follows it
	binSum           vector
	stats            statistics

	normals [lanes]normal
	filters [lanes]*eta.Filter // nil without noise
}

const (
	// Where a delay is shorter than the step, the rate is extrapolated by a trend that forgets at
	// this pace. The plain last difference would triple the gain of the loop at the shortest period.
	trendMemory = 0.25
	// Noise may move at most this share of a population in one step. Only a few neurons reach it.
	maxKick = 0.5
	// The filter follows the input's mean over this share of tau. A delay without spread passes on
	// white noise, whose value in a single step says nothing about how the neurons fire.
	smoothingTime = 0.05
)

// minDiffusion is the floor on the input's diffusion, which a negative ν_N can undercut.
func (p *population) minDiffusion() float64 { return 1e-4 * p.profile.inputs.fixed.diffusion }

func newDensity(p *population, in drive, step float64) density {
	d := density{
		population: p,
		cells:      make([]cell, p.cells()),
		queue:      make(ring, ringLength(p.refractory.Whole)),
		history:    make(ring, ringLength(p.maxLag)),
		total:      broadcast(1),
	}
	d.setDrive(in)
	d.smoothedInput.mu, d.smoothedInput.diffusion = d.mu, d.diffusion
	d.stiffness = 2 * p.Neuron.Tau / step
	if p.refractory.Whole == 0 {
		d.immediate = 1 - p.refractory.Late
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
	rate := d.stationary(in, d.Neuron.Refractory, mass)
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
	instant := stepIO{mu: d.mu, diffusion: d.diffusion, inflow: broadcast(0.5), stiffness: 1e30}
	d.step(d.cells, &instant, lanes)
	for lane, half := range instant.outflow {
		d.cells[len(d.cells)-1].move(lane, half)
	}
}

// forecast draws the noise η of the step, and extrapolates ν_N = ν + η (Eq. 4) for the links whose delay
// is shorter than a step.
func (d *density) forecast(now int, step float64, active int) {
	forecast := d.history.at(now)
	shot, pace := 1000/(step*float64(d.N)), min(step/(smoothingTime*d.Neuron.Tau), 1)
	for lane := range min(active, lanes) {
		if filter := d.filters[lane]; filter != nil {
			white := math.Sqrt(max(d.rate[lane], 0)*shot) * d.normals[lane].next()
			d.smoothedInput.mu[lane] += pace * (d.mu[lane] - d.smoothedInput.mu[lane])
			d.smoothedInput.diffusion[lane] += pace * (d.diffusion[lane] - d.smoothedInput.diffusion[lane])
			d.noise[lane] = filter.Next(d.smoothedInput.mu[lane], math.Sqrt(2*d.smoothedInput.diffusion[lane]), white)
		}
		forecast[lane] = d.rate[lane] + d.trend[lane] + d.noise[lane]
	}
}

// advance takes one step of Eq. 5 under the input in mu and diffusion: drift and diffusion move the
// density, and ν_N returns at the reset after the refractory period.
func (d *density) advance(now int, step float64, active int) {
	active = min(active, lanes)
	seconds, least := step/1000, d.minDiffusion()
	fired, newer, older := d.queue.at(now), d.queue.at(now-d.refractory.Whole), d.queue.at(now-d.refractory.Whole-1)
	late := d.refractory.Late
	var perFlow vector
	for lane := range active {
		// What the floor adds is taken back from the next steps, or it would bias the mean.
		diffusion := d.diffusion[lane] - d.diffusionDeficit[lane]
		if d.diffusionDeficit[lane] = 0; diffusion < least {
			d.diffusionDeficit[lane], diffusion = least-diffusion, least
		}
		d.diffusion[lane] = diffusion
		// The kick is a share of the total after it, which keeps the density's mean unbiased.
		kick := d.noise[lane] * seconds
		if math.Abs(kick) > maxKick {
			kick = math.Copysign(maxKick, kick)
		}
		before := d.total[lane]
		after := before / (1 - kick)
		d.total[lane], fired[lane] = after, after-before
		d.inflow[lane] = 0.5 * ((1-late)*newer[lane] + late*older[lane])
		perFlow[lane] = 4 / (seconds * (before + after))
	}

	d.step(d.cells, &d.stepIO, active)

	recorded := d.history.at(now)
	for lane := range active {
		fired[lane] += 2 * d.outflow[lane]
		rate := d.outflow[lane] * perFlow[lane]
		d.trend[lane] += trendMemory*(rate-d.rate[lane]-d.trend[lane]) + denormalGuard
		d.rate[lane], recorded[lane] = rate, rate+d.noise[lane]
		d.binSum[lane] += recorded[lane]
		d.stats.activity[lane] += rate
	}
}

// normalise measures a lane's total after the given number of steps, and rescales it to 1. It
// returns the departure from what the noise accounts for.
func (d *density) normalise(lane, steps int) float64 {
	total := d.refractory.Late * d.queue.at(steps - 1 - d.refractory.Whole)[lane]
	for age := range d.refractory.Whole {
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
