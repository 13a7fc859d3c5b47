package neurons

import "math"

// This file follows single neurons through a step. Times run from 0 to 1, and the threshold is 0.

// restart lets the strip's neuron i leave the reset at the given time, which may be in a later step.
func (s *Stepper) restart(i int, at float64) {
	if at >= 1 {
		s.finish(i, at, 0)
		return
	}
	if !s.population.quiet || !s.glide(i, at) {
		s.follow(i, at, s.population.cell.reset, s.restartNoise())
	}
}

// glide is a quicker follow from the reset for a quiet population, with the same bits. It does nothing, and
// reports false, if the neuron would fire again.
func (s *Stepper) glide(i int, from float64) bool {
	p, length := s.population, 1-from
	c, push, conductance, gain := &p.cell, float64(s.strip.Push[i]), 0.0, 1.0
	if p.hasConductance {
		conductance = float64(s.strip.Conductance[i])
		gain = shuntedGain(conductance * length)
	}
	kick, drift := gain*((push-conductance*c.reset)*length), c.linearDrift(c.reset)
	to := c.reset + kick + gain*length*(drift+c.linearDrift(c.reset+kick+gain*length*drift))/2
	if to < 0 {
		s.block.V[s.first+i] = float32(to)
	}
	return to < 0
}

// shuntedGain takes the leak x of the conductances as kernel.Strip.Shunt does.
func shuntedGain(x float64) float64 { return (x + 6) / ((x+4)*x + 6) }

// restartNoise returns the normal variate for the noise after a spike.
func (s *Stepper) restartNoise() float64 {
	if p := s.population; p.onlyJumps || p.ownInput && !p.hasDirectInput {
		return 0
	}
	return s.variates.Normal()
}

// finish stores a neuron that has reached v at the end of the step, or that wakes at or after it.
func (s *Stepper) finish(i int, wakeTime, v float64) {
	b := s.block
	c := &b.population.cell
	switch {
	case wakeTime < 1:
		b.V[s.first+i] = float32(v)
	case c.refractory == 0:
		b.V[s.first+i] = float32(c.reset)
	default:
		b.makeRefractory(s.first+i, s.step, wakeTime)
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
	case p.hasDirectInput:
		n.push += float64(s.strip.Up[i] - s.strip.Down[i])
		n.variance += s.jumpVariance(i)
	}
	wakeTime := from
	for clock := 0.0; jumps >= 0; jumps-- { // the last turn has no jump, and ends the step
		until, jump := 1.0, 0.0
		if jumps > 0 {
			// The earliest of several times that are uniform over the rest of the step.
			clock -= (1 - clock) * math.Expm1(-s.variates.Exponential()/float64(jumps))
			until, jump = clock, s.takeJump(jumps)
		}
		// Each turn ends in a spike. A jump is lost if it comes while the neuron is refractory.
		for n.time < until || n.time == until && jump != 0 {
			if !s.integrateToJump(&n, until) {
				n.v, jump = max(n.v+jump, p.cell.floor), 0
				if n.v < 0 {
					break
				}
			}
			if wakeTime = s.fire(i, n.time); wakeTime >= 1 {
				s.finish(i, wakeTime, 0)
				return
			}
			n.time, n.v, n.noise = wakeTime, p.cell.reset, s.restartNoise()*math.Sqrt(d.variance*(1-wakeTime))
			n.push -= p.Neuron.AdaptB * p.cell.stepOverTau
		}
	}
	s.finish(i, wakeTime, n.v)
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
		if length < left && gaussian > 0 { // this part of the noise, given its sum over the rest of the step
			noise = n.noise*length/left + s.variates.Normal()*math.Sqrt(gaussian*length*(left-length)/left)
		}
		gain := 1.0 // the rest is Heun's rule
		if x := n.conductance * length; x != 0 {
			gain = shuntedGain(x)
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
		if length == until-n.time { // a sum could round to just short of it
			n.time = until
		} else {
			n.time += length
		}
		n.v, n.noise = to, n.noise-noise
		if to >= 0 {
			return true
		}
	}
	return false
}
