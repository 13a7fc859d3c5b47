package neurons

import "github.com/mesosweep/mesosweep/solver/internal/kernel"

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

// fillPoissonRings draws the strip's spikes of each listed Poisson input.
func (s *Stepper) fillPoissonRings(n int) {
	p := s.population
	for i, ring := range p.poissonRings {
		mean := p.Input.Poisson[i].Rate * p.step / 1000
		if i == 0 && p.Input.ListComesFirst() {
			mean = s.drive.firstListed
		}
		sums, counts := s.block.Rings[ring].Sums[s.first:][:n], s.poissonCounts[:n]
		s.listedPoisson[i].SetMean(mean)
		s.listedPoisson[i].Draw(&s.block.Noise, counts)
		clear(sums)
		kernel.AddWideCounts(sums, counts, 1)
	}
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
		var shared float32
		for _, i := range channel.shared {
			shared += s.drive.Shared[i]
		}
		kernel.AddConstant(arrivals, noOffsets[:], shared)
		for _, i := range channel.rings {
			b.Rings[i].AddTo(arrivals, p.Position(i, s.step)+first, float32(p.rings[i].scale))
		}
		if c == p.external {
			s.addFilteredInput(arrivals)
		}
		s.stepChannel(c, v, arrivals)
	}
	if b.Adaptation != nil {
		p.adaptation.Step(b.Adaptation[first:end], v, push)
	}
}

// stepChannel passes what arrives through a channel's filters, and adds its effect to the strip.
func (s *Stepper) stepChannel(c int, v, arrivals []float32) {
	b, channel, strip := s.block, &s.population.channels[c], &s.strip
	first, end := s.first, s.first+len(v)
	if channel.Rise != nil {
		risen := s.risen[:len(v)]
		clear(risen)
		channel.Rise.Step(b.Rising[c][first:end], arrivals, risen, nil)
		arrivals = risen
	}
	switch charges := b.Charges[c][first:end]; {
	case channel.Block != nil:
		acting := s.acting[:len(v)]
		clear(acting)
		channel.Decay.Step(charges, arrivals, acting, nil)
		channel.Block.Step(v, acting, strip.Push[:], strip.Conductance[:])
	case channel.kind.IsConductance():
		channel.Decay.Step(charges, arrivals, strip.Push[:], strip.Conductance[:])
	default:
		channel.Decay.Step(charges, arrivals, strip.Push[:], nil)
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
