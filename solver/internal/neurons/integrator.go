package neurons

import "github.com/mesosweep/mesosweep/solver/internal/kernel"

// An integrator takes a strip of neurons through a step as if there were no threshold and no floor.
// It leaves the old potentials in the strip, and marks the neurons that may have met the threshold.
type integrator interface {
	integrate(s *Stepper, v []float32)
}

func newIntegrator(p *Population) integrator {
	switch {
	case p.hasJumpPair():
		return newJumpPair(p)
	case p.cell.table == nil && !p.ownInput:
		return sharedInput{}
	case p.hasChannelPair():
		return newChannelPair(p)
	case p.hasSingleCurrent():
		return newSingleCurrent(p)
	}
	return newOwnInput(p)
}

// sharedInput is for linear neurons that differ only in their noise and their jumps. It takes the
// exact step of an Ornstein-Uhlenbeck process (Gillespie 1996) in a single pass.
type sharedInput struct{}

func (sharedInput) integrate(s *Stepper, v []float32) {
	s.gatherJumpsAndNoise(len(v))
	s.strip.Propagate(v, &s.drive.propagator)
	s.strip.Mark(v, &s.drive.threshold)
}

// ownInput is for all other neurons. It holds their currents and conductances at their means over
// the step. Under those, the leak acts exactly, and a non-linear drift by Heun's rule.
type ownInput struct {
	gain kernel.Column // for neurons without conductances
}

func newOwnInput(p *Population) *ownInput {
	o := new(ownInput)
	for i := range o.gain {
		o.gain[i] = float32(kernel.MeanDecay(p.cell.leak))
	}
	return o
}

func (o *ownInput) integrate(s *Stepper, v []float32) {
	p, strip := s.population, &s.strip
	s.gatherCurrents(v)
	kick, gain := &strip.Push, &o.gain
	if p.hasDirectInput {
		s.gatherJumpsAndNoise(len(v))
		strip.SumKicks(len(v), s.drive.propagator.Spread/s.drive.propagator.Gain)
		kick = &strip.Kick
	}
	leak := float32(p.cell.leak)
	if p.hasConductance {
		strip.Shunt(v, kick, leak)
		kick, gain = &strip.Kick, &strip.Gain
	}
	if p.cell.table == nil {
		strip.Relax(v, kick, gain, float32(p.cell.drift(0)), leak)
	} else {
		strip.RelaxCurved(v, kick, gain, &p.cell.table.curve)
	}
	if p.hasDirectInput || p.cell.table != nil { // otherwise Relax has marked all that crossed
		strip.Mark(v, &s.drive.threshold)
	}
}
