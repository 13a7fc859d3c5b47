package sfp

import (
	"math"

	"github.com/mesosweep/mesosweep/solver/eta"
)

// density is the state of one group in one replica.
//
// Noise adds to the mass at the reset and takes as much from all neurons in proportion. Instead of
// rescaling cells and queue in every step, the density lets its total wander and divides by it.
type density struct {
	*group
	block *block // holds the cells
	lane  int
	cells []cell

	queue   ring    // the mass that has fired, by step
	total   float64 // of the cells and the queue
	rate    float64 // ν in the latest step
	trend   float64 // its recent change per step
	perFlow float64 // turns the current step's outflow into ν

	input            drive   // in the latest step
	smoothedInput    drive   // the input, as the filter of η follows it
	diffusionDeficit float64 // diffusion that a negative ν_N could not take away yet
	w                float64 // the mean adaptation current
	potential        float64 // the mean of V at the start of the step, where it acts back

	noise float64      // η in the current step
	eta   *noiseSource // nil in the noise-free limit
	stats statistics
}

// noiseSource makes the finite-size noise η of one density.
type noiseSource struct {
	normal  normal
	filters []*eta.Filter  // one, or one for each anchor of the closure
	modes   [][]complex128 // the state of each anchor's own filter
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
	// The self-consistent closure was matched to whole intervals between spikes, which average over
	// a fast rhythm. Following that rhythm would cost Brunel's network 1 dB at low frequencies.
	matchedSmoothingTime = 1
)

// drawNoise sets η for the step. The weights are those of the closure's anchors, if there are any.
func (d *density) drawNoise(weights []float64, steadiness float64) {
	source, pace := d.eta, d.pace
	var strength float64
	if d.rate > 0 {
		strength = math.Sqrt(d.rate * d.shotNoise)
	}
	white := source.normal.next()
	seen := &d.smoothedInput
	seen.mu += pace * (d.input.mu - seen.mu)
	seen.diffusion += pace * (d.input.diffusion - seen.diffusion)
	if weights != nil {
		d.noise = d.correctedNoise(white, strength, steadiness, weights)
		return
	}
	d.noise = source.filters[0].Next(seen.mu, math.Sqrt(2*seen.diffusion), strength*white)
}

// receive sets the input of the step. in is the part that does not come through the couplings.
func (d *density) receive(in drive, channels []channelState) {
	d.setInput(d.addCouplings(in, channels))
	if !d.plain {
		var taken float64
		taken, d.potential = d.stateDependentInput(&d.intake, d.input.diffusion, d.meanPotential(), channels)
		d.input.mu -= taken
	}
}

// setInput keeps the diffusion above its floor. What that adds is taken back from the next steps, or
// it would bias the mean.
func (d *density) setInput(in drive) {
	in.diffusion -= d.diffusionDeficit
	d.diffusionDeficit = 0
	if least := d.minDiffusion; in.diffusion < least {
		d.diffusionDeficit, in.diffusion = least-in.diffusion, least
	}
	d.input = in
}

// beginStep hands the block its part of Eq. 5: the input, under which drift and diffusion move the
// density, and the part of ν_N that now returns at the reset.
func (d *density) beginStep(now int) {
	seconds := d.seconds
	// The kick is a share of the total after it, which keeps the density's mean unbiased.
	kick := d.noise * seconds * d.noiseShare
	if math.Abs(kick) > maxKick {
		kick = math.Copysign(maxKick, kick)
	}
	before := d.total
	d.total = before / (1 - kick)
	*d.queue.at(now) = d.total - before
	d.perFlow = 4 / (seconds * (before + d.total))

	io, lane, lag := &d.block.stepIO, d.lane, d.refractory
	io.mu[lane], io.diffusion[lane] = d.input.mu, d.input.diffusion
	io.inflow[lane] = 0.5 * ((1-lag.Late)**d.queue.at(now - lag.Whole) + lag.Late**d.queue.at(now - lag.Whole - 1))
}

// endStep takes up the flux through the threshold, once the block has stepped. It returns ν_N = ν + η (Eq. 4).
func (d *density) endStep(now int) float64 {
	outflow := d.block.outflow[d.lane]
	*d.queue.at(now) += 2 * outflow
	rate := outflow * d.perFlow
	d.trend += trendMemory*(rate-d.rate-d.trend) + denormalGuard
	d.rate = rate
	d.stats.activity += rate
	if a := &d.adaptation; a.decay != 0 {
		d.w = a.relax(d.w, a.decay, d.potential, rate+d.noise*d.noiseShare)
	}
	return rate + d.noise
}

// normalise measures the total after the given number of steps, and rescales it to 1. It returns
// the departure from what the noise accounts for.
func (d *density) normalise(steps int) float64 {
	total := d.refractory.Late * *d.queue.at(steps - 1 - d.refractory.Whole)
	for age := range d.refractory.Whole {
		total += *d.queue.at(steps - 1 - age)
	}
	for i := range d.cells {
		total += d.cells[i].mass[d.lane]
	}
	factor := 1 / total
	for i := range d.cells {
		d.cells[i].mass[d.lane] *= factor
	}
	scale(d.queue, factor)
	departure := math.Abs(total/d.total - 1)
	d.total = 1
	return departure
}
