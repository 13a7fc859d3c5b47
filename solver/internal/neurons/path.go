package neurons

import "math"

// This file follows single neurons through a step. Times run from 0 to 1, and the threshold is 0.

// crosses draws whether a Brownian bridge with the given variance reaches the threshold, which it
// does with the probability exp(−2 · from · to / variance) (Giraudo and Sacerdote 1999).
func (s *Stepper) crosses(from, to, variance float64) bool {
	return to >= 0 || 2*from*to < crossingCutoff*variance && 2*from*to < s.variates.Exponential()*variance
}

// crossingTime draws the share of its time after which a bridge first reaches the threshold, given
// that it does. The odds t/(1 − t) are inverse Gaussian, drawn as by Michael, Schucany and Haas (1976).
func (s *Stepper) crossingTime(from, to, variance float64) float64 {
	if from >= 0 {
		return 0
	}
	a, b := -from, math.Abs(to)
	if variance == 0 {
		return a / (a + b)
	}
	z := s.variates.Normal()
	q := z * z * variance / (2 * a)
	root := b + q + math.Sqrt(q*(q+2*b))
	if s.block.Random.Uniform()*(root+b) <= root {
		return a / (a + root)
	}
	return a * root / (a*root + b*b)
}

// reflect returns where a bridge ends if the floor pushes it up by as much as it would have sunk below.
// The bridge's minimum is drawn by inverting its distribution (Asmussen, Glynn and Pitman 1995).
func (s *Stepper) reflect(from, to, variance, floor float64) float64 {
	if 2*(from-floor)*(to-floor) > crossingCutoff*variance {
		return to
	}
	lowest := (from + to - math.Sqrt((to-from)*(to-from)+2*variance*s.variates.Exponential())) / 2
	return max(to+max(floor-lowest, 0), floor)
}

// restart lets the strip's neuron i leave the reset at the given time, which may be in a later step.
func (s *Stepper) restart(i int, at float64) {
	if at >= 1 {
		s.finish(i, at, 0)
		return
	}
	s.follow(i, at, s.population.cell.reset, s.restartNoise())
}

// restartNoise returns the normal variate for the noise after a spike.
func (s *Stepper) restartNoise() float64 {
	if p := s.population; p.onlyJumps || p.ownInput && !p.rough {
		return 0
	}
	return s.variates.Normal()
}

// finish stores a neuron that has reached v at the end of the step, or that wakes at or after it.
func (s *Stepper) finish(i int, wakes, v float64) {
	b := s.block
	c := &b.population.cell
	switch {
	case wakes < 1:
		b.V[s.first+i] = float32(v)
	case c.refractory == 0:
		b.V[s.first+i] = float32(c.reset)
	default:
		b.makeRefractory(s.first+i, s.step, wakes)
	}
}

// path is a neuron on its way through a step.
type path struct {
	time, v     float64
	noise       float64 // what the Gaussian noise will add by the end of the step
	push        float64 // per step, of the currents and of smooth jumps
	conductance float64 // the synaptic leak per step
	variance    float64 // per step, of the noise and of smooth jumps
}

// follow takes the strip's neuron i from v at the given time to the end of the step, through all of
// its jumps, spikes and refractory periods. The normal variate z decides the sum of its noise until then.
func (s *Stepper) follow(i int, from, v, z float64) {
	p, d := s.population, s.drive
	if p.onlyJumps {
		s.followJumps(i, from, v)
		return
	}
	n := path{time: from, v: v, noise: z * math.Sqrt(d.variance*(1-from)), push: d.push, variance: d.variance}
	if p.ownInput {
		n.push = float64(s.strip.Push[i])
	}
	if p.hasConductance {
		n.conductance = float64(s.strip.Conductance[i])
	}
	jumps := 0
	switch {
	case !p.smoothJumps:
		jumps = s.listJumps(i)
	case p.rough:
		n.push += float64(s.strip.Up[i] - s.strip.Down[i])
		n.variance += s.jumpVariance(i)
	}
	wakes := from
	for clock := 0.0; jumps >= 0; jumps-- {
		until, jump := 1.0, 0.0
		if jumps > 0 {
			// The earliest of several times that are uniform over the rest of the step.
			clock -= (1 - clock) * math.Expm1(-s.variates.Exponential()/float64(jumps))
			until, jump = clock, s.takeJump(jumps)
		}
		for n.time < until || n.time == until && jump != 0 {
			if !s.integrateToJump(&n, until) {
				if n.v, jump = max(n.v+jump, p.cell.floor), 0; n.v < 0 {
					break
				}
			}
			if wakes = s.fire(i, n.time); wakes >= 1 {
				s.finish(i, wakes, 0)
				return
			}
			n.time, n.v, n.noise = wakes, p.cell.reset, s.restartNoise()*math.Sqrt(d.variance*(1-wakes))
			n.push -= p.Neuron.AdaptB * p.cell.pace
		}
	}
	s.finish(i, wakes, n.v)
}

// integrateToJump moves a neuron without jumps until the given time, or until it reaches the threshold.
func (s *Stepper) integrateToJump(n *path, until float64) (crossed bool) {
	c, gaussian := &s.population.cell, s.drive.variance
	for length := 1.0; n.time < until; {
		left, drift := 1-n.time, c.drift(n.v)
		length = min(2*length, until-n.time)
		if c.table != nil {
			length = c.table.safeTime(n.v, drift, n.push, n.variance, length)
		}
		noise := n.noise
		if length < left && gaussian > 0 {
			noise = n.noise*length/left + s.variates.Normal()*math.Sqrt(gaussian*length*(left-length)/left)
		}
		// Heun's rule, with the leak of the conductances taken as kernel.Strip.Shunt takes it.
		gain := 1.0
		if x := n.conductance * length; x != 0 {
			gain = (x + 6) / ((x+4)*x + 6)
		}
		kick, variance := gain*(noise+(n.push-n.conductance*n.v)*length), n.variance*length
		to := n.v + kick + gain*length*(drift+c.drift(n.v+kick+gain*length*drift))/2
		if s.crosses(n.v, to, variance) {
			n.time += length * s.crossingTime(n.v, to, variance)
			return true
		}
		if !math.IsInf(c.floor, -1) {
			to = s.reflect(n.v, to, variance, c.floor)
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
