package neurons

import "github.com/mesosweep/mesosweep/solver/internal/kernel"

// hasSingleCurrent reports whether kernel.Single describes the population.
func (p *Population) hasSingleCurrent() bool {
	if len(p.channels) != 1 || len(p.rings) != 1 || p.external != 0 {
		return false
	}
	otherInput := p.hasDirectInput || p.Neuron.Adapts() || p.Input.MuSD != 0 || p.hasConductance
	return p.channels[0].isPlain() && p.rings[0].Weighted && p.rings[0].scale == 1 && !otherInput && p.cell.table == nil
}

// singleCurrent stands in for ownInput, with the same result.
type singleCurrent struct {
	kernel  kernel.Single
	general *ownInput
}

func newSingleCurrent(p *Population) *singleCurrent {
	general := newOwnInput(p)
	return &singleCurrent{general: general, kernel: kernel.Single{
		Channel: p.channels[0].Decay, PoissonWeight: float32(p.Input.PoissonWeight), Bias: float32(p.cell.drift(0)), Leak: float32(p.cell.leak), Gain: general.gain[0],
	}}
}

func (c *singleCurrent) integrate(s *Stepper, v []float32) {
	if s.drive.filteredSpread > 0 || s.drive.filteredPoisson == 0 {
		c.general.integrate(s, v)
		return
	}
	single, b := c.kernel, s.block
	single.Push = float32(s.drive.push)
	s.strip.RelaxSingle(&single, v, b.Charges[0][s.first:], b.Rings[0].Sums[s.population.Position(0, s.step)+s.first:], s.drawPoisson(len(v), s.drive.filteredPoisson))
}
