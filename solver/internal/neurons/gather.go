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
