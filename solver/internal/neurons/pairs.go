package neurons

import "github.com/mesosweep/mesosweep/solver/internal/kernel"

// Most published networks give each neuron one excitatory and one inhibitory input. The integrators
// in this file take such neurons through a step in one pass, with the result of the general ones.

func (p *Population) hasTwoCountingRings() bool {
	return len(p.rings) == 2 && !p.rings[0].Weighted && !p.rings[1].Weighted
}

// ringCounts returns the strip's counters in both rings, and whether none can have passed 255.
func (s *Stepper) ringCounts() (counts [2][]uint8, complete bool) {
	rings := s.block.Rings
	for i := range counts {
		counts[i] = rings[i].Low[s.population.Position(i, s.step)+s.first:]
	}
	return counts, rings[0].High == nil && rings[1].High == nil
}

// hasChannelPair reports whether kernel.Pair describes the population. Ring c then feeds channel c.
func (p *Population) hasChannelPair() bool {
	twoAlike := len(p.channels) == 2 && p.channels[0].kind.IsConductance() == p.channels[1].kind.IsConductance() &&
		p.channels[0].isPlain() && p.channels[1].isPlain()
	otherInput := p.hasDirectInput || p.Neuron.Adapts() || p.Input.MuSD != 0 || p.external != noChannel
	return twoAlike && p.hasTwoCountingRings() && !otherInput && p.cell.table == nil
}

// channelPair stands in for ownInput.
type channelPair struct {
	kernel  kernel.Pair
	general *ownInput
}

func newChannelPair(p *Population) *channelPair {
	c := &channelPair{general: newOwnInput(p)}
	c.kernel = kernel.Pair{Shunted: p.hasConductance, Bias: float32(p.cell.drift(0)), Leak: float32(p.cell.leak), Gain: c.general.gain[0]}
	for i, channel := range p.channels {
		c.kernel.Channels[i], c.kernel.Weights[i] = channel.Decay, float32(p.rings[i].scale)
	}
	return c
}

func (c *channelPair) integrate(s *Stepper, v []float32) {
	b, p := s.block, s.population
	if b.Rings[0].High != nil || b.Rings[1].High != nil {
		c.general.integrate(s, v)
		return
	}
	s.strip.RelaxPair(&c.kernel, float32(s.drive.push), v, b.Charges[0][s.first:], b.Charges[1][s.first:],
		b.Rings[0].Low[p.Position(0, s.step)+s.first:], b.Rings[1].Low[p.Position(1, s.step)+s.first:])
}

// hasJumpPair reports whether kernel.Counts describes the population.
func (p *Population) hasJumpPair() bool {
	oneOfEachSign := p.hasTwoCountingRings() && p.rings[0].scale*p.rings[1].scale < 0
	return oneOfEachSign && p.Input.PoissonWeight > 0 && p.onlyJumps && !p.smoothJumps && !p.ownInput
}

// jumpPair stands in for sharedInput.
type jumpPair struct {
	up, down int // rings
	sizes    kernel.Counts
}

func newJumpPair(p *Population) *jumpPair {
	j := &jumpPair{up: 0, down: 1}
	if p.rings[0].scale < 0 {
		j.up, j.down = 1, 0
	}
	j.sizes = kernel.Counts{UpSize: float32(p.rings[j.up].scale), DownSize: float32(-p.rings[j.down].scale), PoissonSize: float32(p.Input.PoissonWeight)}
	return j
}

func (j *jumpPair) integrate(s *Stepper, v []float32) {
	rings, complete := s.ringCounts()
	if !complete || s.drive.poissonJumps == 0 {
		sharedInput{}.integrate(s, v)
		return
	}
	counts := j.sizes
	counts.Up, counts.Down, counts.Poisson = rings[j.up], rings[j.down], s.drawPoisson(len(v), s.drive.poissonJumps)
	s.strip.PropagateCounts(v, &counts, &s.drive.propagator)
}
