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
	if p.rough {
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
	if p.rough || p.cell.table != nil { // otherwise Relax has marked all that crossed
		strip.Mark(v, &s.drive.threshold)
	}
}

// gatherJumpsAndNoise draws the strip's unfiltered noise and sums its jumps.
func (s *Stepper) gatherJumpsAndNoise(n int) {
	b, p, strip := s.block, s.population, &s.strip
	if s.drive.variance > 0 {
		b.Noise.Normals(strip.Noise[:n])
	} else {
		clear(strip.Noise[:n])
	}
	clear(strip.Up[:n])
	clear(strip.Down[:n])
	side := func(jump float64) (sums []float32, sign float64) {
		if jump > 0 {
			return strip.Up[:n], 1
		}
		return strip.Down[:n], -1
	}
	for _, i := range p.deltaRings {
		sums, sign := side(p.inputs[p.rings[i].input].J)
		b.Rings[i].AddTo(sums, p.Position(i, s.step)+s.first, float32(sign*p.rings[i].scale))
	}
	if s.drive.poissonJumps > 0 {
		sums, sign := side(p.Input.PoissonWeight)
		s.addPoisson(sums, s.drive.poissonJumps, sign*p.Input.PoissonWeight)
	}
}

// addPoisson draws each neuron's Poisson spikes, and adds their weights to sums.
func (s *Stepper) addPoisson(sums []float32, mean, weight float64) {
	kernel.AddWideCounts(sums, s.drawPoisson(len(sums), mean), float32(weight))
}

func (s *Stepper) drawPoisson(neurons int, mean float64) []uint32 {
	counts := s.poissonCounts[:neurons]
	s.poisson.SetMean(mean)
	s.poisson.Draw(&s.block.Noise, counts)
	return counts
}

// noOffsets stands for the offsets of mu in a population that has none.
var noOffsets kernel.Column

// gatherCurrents advances the strip's synapses and adaptation, and sums what they do in this step.
func (s *Stepper) gatherCurrents(v []float32) {
	b, p, strip := s.block, s.population, &s.strip
	first, end := s.first, s.first+len(v)
	push, arrivals := strip.Push[:len(v)], strip.Kick[:len(v)] // Kick is not needed yet
	offsets := noOffsets[:]
	if b.offsets != nil {
		offsets = b.offsets[first:end]
	}
	kernel.AddConstant(push, offsets, float32(s.drive.push))
	if p.hasConductance {
		clear(strip.Conductance[:len(v)])
	}
	for c := range p.channels {
		channel := &p.channels[c]
		clear(arrivals)
		for _, i := range channel.rings {
			b.Rings[i].AddTo(arrivals, p.Position(i, s.step)+first, float32(p.rings[i].scale))
		}
		if c == p.external {
			s.addFilteredInput(arrivals)
		}
		var conductance []float32
		if channel.kind.IsConductance() {
			conductance = strip.Conductance[:]
		}
		channel.kernel.Step(b.Charges[c][first:end], arrivals, push, conductance)
	}
	if b.Adaptation != nil {
		p.adaptation.Step(b.Adaptation[first:end], v, push)
	}
}

// addFilteredInput adds the external noise and Poisson spikes to what arrives at their channel.
func (s *Stepper) addFilteredInput(arrivals []float32) {
	if spread := s.drive.filteredSpread; spread > 0 {
		noise := s.strip.Noise[:len(arrivals)]
		s.block.Noise.Normals(noise)
		kernel.AddScaled(arrivals, noise, spread)
	}
	if mean := s.drive.filteredPoisson; mean > 0 {
		s.addPoisson(arrivals, mean, s.population.Input.PoissonWeight)
	}
}
