package theory

import (
	"fmt"
	"math"
	"slices"

	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/solver/model"
)

// resolved adds the held populations to the states of the free ones, and derives the external inputs
// that hold them.
func (f *meanField) resolved(free []stationary) (model.Resolved, error) {
	rates, states, cells := f.allRates(outputOf(free)), make([]stationary, len(f.populations)), cellCache{}
	for i, p := range f.populations {
		if f.place[i] >= 0 {
			states[i] = free[f.place[i]]
			continue
		}
		if p.mixesFilters() {
			var err error
			if p, err = p.withRate(rates); err != nil {
				return model.Resolved{}, locate(f.net, i, err)
			}
		}
		states[i] = p.settle(rates, cells)
	}
	r := describe(f.net, states)
	for i, s := range r.FixedPoint {
		p := &r.Network.Populations[i]
		if s.Rate == 0 && states[i][0].cell.sinks() {
			return model.Resolved{}, locate(f.net, i, fmt.Errorf("%w: at mu = %.6g mV the potential of the %s neuron sinks without bound; give it a floor",
				model.ErrNoFixedPoint, s.Mu, p.Neuron.Kind))
		}
		if !p.Input.Total { // else the external input is what the network leaves of the total
			continue
		}
		mu, variance := p.Input.PoissonMoments(p.Input.PoissonRate, p.Neuron.Tau)
		for _, l := range f.populations[i].links {
			l = l.Steady(rates[l.From])
			mu += l.Mu * rates[l.From]
			variance += l.Variance * rates[l.From]
		}
		external := s.Sigma*s.Sigma - variance
		if external < -1e-12*variance {
			return model.Resolved{}, locate(f.net, i, tooLittleNoise(p.Input, s.Sigma, math.Sqrt(variance)))
		}
		p.Input.Total, p.Input.Rate = false, 0
		p.Input.Mu, p.Input.Sigma = s.Mu-mu, math.Sqrt(max(external, 0))
	}
	return r, nil
}

// describe returns a copy of the network at the given states.
func describe(net model.Network, states []stationary) model.Resolved {
	r := model.Resolved{Network: model.Network{Populations: slices.Clone(net.Populations), Projections: slices.Clone(net.Projections)}}
	plain := !slices.ContainsFunc(states, func(s stationary) bool { return !s[0].population.plain() })
	for i, s := range states {
		r.Network.Populations[i].StartRate = nil // it has done its work, and must not tell like populations apart
		r.FixedPoint = append(r.FixedPoint, s.state())
		if !plain {
			r.Groups = append(r.Groups, s.describe())
		}
	}
	return r
}

func tooLittleNoise(in model.Input, sigma, supplied float64) error {
	value, source := param.Sigma.Quantity(sigma), "the coupling alone supplies"
	if in.Rate > 0 {
		value = fmt.Sprintf("%.6g mV, which gives rate = %s,", sigma, param.Rate.Quantity(in.Rate))
	}
	if in.PoissonRate > 0 {
		source = "the coupling and the Poisson input alone supply"
	}
	return param.Errorf("sigma = %s is out of range: %s %.6g mV at this rate, so allowed is %.6[3]g to %s",
		value, source, supplied, param.Sigma.Quantity(param.Sigma.Max))
}

// locate names the population at fault, unless there is only one.
func locate(net model.Network, population int, err error) error {
	if len(net.Populations) == 1 {
		return err
	}
	return fmt.Errorf("population %s: %w", net.Populations[population].Name, err)
}
