package assess

import (
	"math"

	"github.com/mesosweep/mesosweep/solver/theory"
)

// inputSkew returns τ Σ ν|J|³ / sigma³ over the spikes that reach a neuron: the size of the first
// term that the diffusion approximation drops. It is J/sigma if all the noise comes from equal jumps.
func (p *point) inputSkew(population int) float64 {
	net := p.resolved.Network
	pop := net.Populations[population]
	cube := func(x float64) float64 { return math.Abs(x * x * x) }
	third := pop.Input.PoissonRate * cube(pop.Input.PoissonWeight)
	for _, projection := range net.Projections {
		if projection.To == pop.Name {
			third += float64(projection.K) * p.resolved.FixedPoint[net.Index(projection.From)].Rate * cube(projection.J)
		}
	}
	if skew := third * pop.Neuron.Tau / 1000 / cube(p.resolved.FixedPoint[population].Sigma); finite(skew) {
		return skew
	}
	return 0
}

// poissonError returns the share of a neuron's input variance by which white noise misstates it at
// low frequencies, where a spike train has CV² times the power of a Poisson train. It returns 0 at
// once if the network supplies less than the share least, as it mostly does.
func (p *point) poissonError(population int, least float64) float64 {
	net, at := p.resolved.Network, p.resolved.FixedPoint
	pop, total := net.Populations[population], at[population].Sigma*at[population].Sigma
	supplied, sum := make([]float64, len(at)), 0.0
	for _, projection := range net.Projections {
		if projection.To == pop.Name {
			from := net.Index(projection.From)
			_, perHz := projection.Moments(pop.Neuron.Tau)
			supplied[from] += perHz * at[from].Rate
			sum += perHz * at[from].Rate
		}
	}
	if sum <= least*total {
		return 0
	}
	missed := 0.0
	for from, variance := range supplied {
		if variance > 0 {
			missed += variance * (1 - p.fano(from))
		}
	}
	if share := math.Abs(missed) / total; finite(share) {
		return share
	}
	return 0
}

// fano returns CV² at a population's fixed point, or a Poisson train's 1 if theory has none.
func (p *point) fano(population int) float64 {
	if p.fanos == nil {
		for i, state := range p.resolved.FixedPoint {
			cv := 1.0
			if cell, err := theory.NewCell(p.resolved.Network.Populations[i].Neuron, state.Mu, state.Sigma); err == nil {
				cv = cell.CV()
			}
			p.fanos = append(p.fanos, cv*cv)
		}
	}
	return p.fanos[population]
}
