package snn

import "math"

// This file follows single neurons through a step. Times run from 0 to 1, and the threshold is 0.

// crosses draws whether a Brownian bridge with the given variance reaches the threshold, which it
// does with the chance exp(−2 · from · to / variance).
func (w *worker) crosses(from, to, variance float64) bool {
	return to >= 0 || 2*from*to < crossingCutoff*variance && 2*from*to < w.exponential()*variance
}

// crossingTime draws the share of its time after which a bridge first reaches the threshold, given
// that it does. The odds t/(1 − t) are inverse Gaussian, drawn as by Michael, Schucany and Haas.
func (w *worker) crossingTime(from, to, variance float64) float64 {
	if from >= 0 {
		return 0
	}
	a, b := -from, math.Abs(to)
	if variance == 0 {
		return a / (a + b)
	}
	z := w.normal()
	q := z * z * variance / (2 * a)
	root := b + q + math.Sqrt(q*(q+2*b))
	if w.block.random.uniform()*(root+b) <= root {
		return a / (a + root)
	}
	return a * root / (a*root + b*b)
}

// reflect returns where a bridge ends if the floor pushes it up by as much as it would have sunk below.
func (w *worker) reflect(from, to, variance, floor float64) float64 {
	if 2*(from-floor)*(to-floor) > crossingCutoff*variance {
		return to
	}
	lowest := (from + to - math.Sqrt((to-from)*(to-from)+2*variance*w.exponential())) / 2
	return max(to+max(floor-lowest, 0), floor)
}

// restart lets the strip's neuron i leave the reset at the given time, which may be in a later step.
func (w *worker) restart(i int, at float64) {
	if at >= 1 {
		w.finish(i, at, 0)
		return
	}
	w.follow(i, at, w.block.population.cell.reset, w.normal())
}

// finish stores a neuron that has reached v at the end of the step, or that wakes at or after it.
func (w *worker) finish(i int, wakes, v float64) {
	b := w.block
	c := &b.population.cell
	switch {
	case wakes < 1:
		b.v[w.first+i] = float32(v)
	case c.dead == 0:
		b.v[w.first+i] = float32(c.reset)
	default:
		b.sleep(w.first+i, w.step, wakes)
	}
}

// path is a neuron on its way through a step.
type path struct {
	time, v  float64
	noise    float64 // what the Gaussian noise will add by the end of the step
	push     float64 // per step, of mu and of smooth jumps
	variance float64 // per step, of the noise and of smooth jumps
}

// follow takes the strip's neuron i from v at the given time to the end of the step, through all of
// its jumps, spikes and dead times. The normal variate z decides the sum of its noise until then.
func (w *worker) follow(i int, from, v, z float64) {
	p, d := w.block.population, w.drive
	n := path{time: from, v: v, noise: z * math.Sqrt(d.variance*(1-from)), push: d.push, variance: d.variance}
	jumps := 0
	if p.smooth {
		n.push += float64(w.strip.Up[i] - w.strip.Down[i])
		n.variance += w.jumpVariance(i)
	} else {
		jumps = w.pendingJumps(i)
	}
	wakes := from
	for clock := 0.0; jumps >= 0; jumps-- {
		until, jump := 1.0, 0.0
		if jumps > 0 {
			// The earliest of several times that are uniform over the rest of the step.
			clock -= (1 - clock) * math.Expm1(-w.exponential()/float64(jumps))
			until, jump = clock, w.takeJump(jumps)
		}
		for n.time < until || n.time == until && jump != 0 {
			if !w.integrateToJump(&n, until) {
				if n.v, jump = max(n.v+jump, p.cell.floor), 0; n.v < 0 {
					break
				}
			}
			if wakes = w.fire(i, n.time); wakes >= 1 {
				w.finish(i, wakes, 0)
				return
			}
			n.time, n.v, n.noise = wakes, p.cell.reset, w.normal()*math.Sqrt(d.variance*(1-wakes))
		}
	}
	w.finish(i, wakes, n.v)
}

// integrateToJump moves a neuron without jumps until the given time, or until it reaches the threshold.
func (w *worker) integrateToJump(n *path, until float64) (crossed bool) {
	c, gaussian := &w.block.population.cell, w.drive.variance
	for length := 1.0; n.time < until; {
		left, drift := 1-n.time, c.drift(n.v)
		length = min(2*length, until-n.time)
		if c.table != nil {
			length = c.table.safeTime(n.v, drift, n.push, n.variance, length)
		}
		noise := n.noise
		if length < left && gaussian > 0 {
			noise = n.noise*length/left + w.normal()*math.Sqrt(gaussian*length*(left-length)/left)
		}
		kick, variance := noise+n.push*length, n.variance*length
		to := n.v + kick + length*(drift+c.drift(n.v+kick+length*drift))/2
		if w.crosses(n.v, to, variance) {
			n.time += length * w.crossingTime(n.v, to, variance)
			return true
		}
		if !math.IsInf(c.floor, -1) {
			to = w.reflect(n.v, to, variance, c.floor)
		}
		if length == until-n.time {
			n.time = until
		} else {
			n.time += length
		}
		if n.v, n.noise = to, n.noise-noise; to >= 0 {
			return true
		}
	}
	return false
}

// pendingJumps lists in w.pending how many spikes the strip's neuron i receives in this step from
// each input. It returns their sum, with the Poisson spikes added.
func (w *worker) pendingJumps(i int) (total int) {
	b := w.block
	for input := range b.rings {
		w.pending[input] = b.rings[input].At(b.population.turn(input, w.step) + w.first + i)
		total += int(w.pending[input])
	}
	if w.drive.arrivals > 0 {
		total += int(w.arrivals[i])
	}
	return total
}

// takeJump removes one of the pending jumps at random, and returns its size.
func (w *worker) takeJump(total int) float64 {
	p := w.block.population
	pick := uint32(w.block.random.below(total))
	for input := range p.inputs {
		if pick < w.pending[input] {
			w.pending[input]--
			return p.inputs[input].J
		}
		pick -= w.pending[input]
	}
	return p.Input.PoissonWeight
}
