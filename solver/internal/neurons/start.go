package neurons

import (
	"fmt"
	"math"

	"github.com/mesosweep/mesosweep/solver/model"
	"github.com/mesosweep/mesosweep/solver/synapse"
	"github.com/mesosweep/mesosweep/solver/theory"
)

// StartAtReset puts every neuron at the reset.
func (b *Block) StartAtReset() {
	for i := range b.Size {
		b.V[i] = float32(b.population.cell.reset)
	}
}

// StartUniform draws the potentials evenly from the reset to the threshold.
func (b *Block) StartUniform() {
	for i := range b.Size {
		b.V[i] = float32(b.Random.Uniform() * b.population.cell.reset)
	}
}

// StartStationary draws the neurons of the blocks from the densities that mean-field theory gives
// for the population's groups. Each neuron takes the group whose offset of mu is nearest to its own.
func (p *Population) StartStationary(blocks []*Block, groups []model.Group) error {
	densities := make([]*theory.Cell, len(groups))
	for i, group := range groups {
		var err error
		if densities[i], err = theory.NewCell(group.Neuron(p.Neuron), group.Mu, group.Sigma); err != nil {
			return fmt.Errorf("the stationary start of population %s: %w", p.Name, err)
		}
	}
	for _, b := range blocks {
		for i := range b.Size {
			g := b.nearestGroup(i, groups)
			u, refractoryShare := b.Random.Uniform(), groups[g].Rate*p.Neuron.Refractory/1000
			if b.Random.Uniform() < refractoryShare {
				b.makeRefractory(i, 0, u*p.cell.refractory)
			} else {
				const justBelow = -1e-9
				b.V[i] = float32(max(min(densities[g].Quantile(u)-p.Neuron.Threshold, justBelow), p.cell.floor))
			}
			if b.Adaptation != nil {
				b.Adaptation[i] = float32(groups[g].Adaptation * p.cell.stepOverTau)
			}
		}
		b.drawCharges()
	}
	return nil
}

func (b *Block) nearestGroup(neuron int, groups []model.Group) (nearest int) {
	if b.offsets == nil {
		return 0
	}
	offset := float64(b.offsets[neuron]) / b.population.cell.stepOverTau
	for i, group := range groups {
		if math.Abs(group.Offset-offset) < math.Abs(groups[nearest].Offset-offset) {
			nearest = i
		}
	}
	return nearest
}

// drawCharges gives each channel the mean and the variance of its shot noise.
func (b *Block) drawCharges() {
	p := b.population
	for c, channel := range p.channels {
		var mu, variance float64
		if c == p.external {
			mu, variance = p.Input.PoissonMoments(p.Input.PoissonRate, p.Neuron.Tau)
			if !synapse.Noise(p.Input).IsPulse() {
				variance += p.Input.Sigma * p.Input.Sigma
			}
		}
		for _, in := range p.inputs {
			if in.Kind() == channel.kind {
				muPerHertz, variancePerHertz := in.WeightMoments()
				mu, variance = mu+muPerHertz*in.Rate, variance+variancePerHertz*in.Rate
			}
		}
		for i := range b.Size {
			rising, decaying := channel.kind.StationaryCharges(mu, variance, p.Neuron.Tau, normalQuantile(b.Random.Uniform()))
			if b.Charges[c][i] = float32(decaying); channel.Rise != nil {
				b.Rising[c][i] = float32(rising)
			}
		}
	}
}
