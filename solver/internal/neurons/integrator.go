package neurons

import "github.com/mesosweep/mesosweep/solver/internal/kernel"

// An integrator takes a strip of neurons through a step as if there were no threshold and no floor.
// It leaves the old potentials in the strip, and may mark the neurons that end above the threshold.
type integrator interface {
	integrate(s *Stepper, v []float32)
}

func newIntegrator(p *Population) integrator {
	if p.cell.table == nil && !p.ownInput {
		return sharedInput{}
	}
	own := new(ownInput)
	for i := range own.gain {
		own.gain[i] = float32(meanDecay(p.cell.leak))
	}
	if !p.hasChannelPair() {
		return own
	}
	pair := &channelPair{general: own}
	pair.kernel = kernel.Pair{Shunted: p.hasConductance, Bias: float32(p.cell.drift(0)), Leak: float32(p.cell.leak), Gain: own.gain[0]}
	for c, channel := range p.channels {
		pair.kernel.Channels[c], pair.kernel.Weights[c] = channel.kernel, float32(p.rings[c].scale)
	}
	return pair
}

// hasChannelPair reports whether kernel.Pair describes the population. Ring c then feeds channel c.
func (p *Population) hasChannelPair() bool {
	return p.cell.table == nil && !p.rough && !p.Neuron.Adapts() && p.Input.MuSD == 0 && p.external == noChannel &&
		len(p.channels) == 2 && p.channels[0].isConductance == p.channels[1].isConductance &&
		len(p.rings) == 2 && !p.rings[0].Weighted && !p.rings[1].Weighted
}

// channelPair is a faster way to the result of ownInput, for one excitatory and one inhibitory input.
type channelPair struct {
	kernel  kernel.Pair
	general *ownInput
}

func (c *channelPair) integrate(s *Stepper, v []float32) {
	b, p := s.block, s.population
	if b.Rings[0].High != nil || b.Rings[1].High != nil {
		c.general.integrate(s, v)
		return
	}
	pair := c.kernel
	pair.Push = float32(s.drive.push)
	charges := [2][]float32{b.Charges[0][s.first:], b.Charges[1][s.first:]}
	counts := [2][]uint8{b.Rings[0].Low[p.Position(0, s.step)+s.first:], b.Rings[1].Low[p.Position(1, s.step)+s.first:]}
	s.strip.RelaxPair(&pair, v, &charges, &counts)
}

// sharedInput is for linear neurons that differ only in their noise and their jumps. It takes the
// exact step of an Ornstein-Uhlenbeck process (Gillespie 1996) in a single pass.
type sharedInput struct{}

func (sharedInput) integrate(s *Stepper, v []float32) {
	s.gatherJumpsAndNoise(len(v))
	s.strip.Propagate(v, &s.drive.propagator)
}

// ownInput is for all other neurons. It holds their currents and conductances at their means over
// the step. Under those, the leak acts exactly, and a non-linear drift by Heun's rule.
type ownInput struct {
	gain kernel.Column // for neurons without conductances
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
	counts := s.poissonCounts[:len(sums)]
	s.poisson.SetMean(mean)
	s.poisson.Draw(&s.block.Noise, counts)
	kernel.AddWideCounts(sums, counts, float32(weight))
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
		if channel.isConductance {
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
