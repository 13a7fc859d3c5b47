package theory

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/solver/model"
)

// FixedPoint is a stationary state of a network.
type FixedPoint struct {
	States   []model.State  // one per population
	Pole     complex128     // the leading one; 0 if there is none, as in a silent network
	Stable   bool           // every perturbation decays
	Default  bool           // Resolve takes this one unless told otherwise
	Resolved model.Resolved // the network at this fixed point, as Resolve returns it
}

// Resolve validates a network, makes every input external and puts it at a fixed point. choice
// counts the FixedPoints from 1. With 0 it takes the one at which Total inputs hold the network,
// else the lowest stable one, else the lowest.
//
// Bad input gives a *model.InputError. A valid network without a fixed point gives an error that
// wraps model.ErrNoFixedPoint.
func Resolve(ctx context.Context, net model.Network, choice int) (model.Resolved, error) {
	net, err := accept(net)
	if err = cmp.Or(err, param.FixedPoint.Check(float64(choice))); err != nil {
		return model.Resolved{}, err
	}
	if choice == 0 {
		return resolveDefault(ctx, net, starts{})
	}
	points, _, err := allFixedPoints(ctx, net, starts{})
	if err != nil {
		return model.Resolved{}, err
	}
	if choice > len(points) {
		return model.Resolved{}, param.Errorf("%s = %d is out of range: this network has %d, so allowed is 0 to %[3]d",
			param.FixedPoint.Name, choice, len(points))
	}
	return points[choice-1], nil
}

// FixedPoints returns the fixed points up to a rate of 2000 Hz, by rising mean rate. Total inputs
// are made external first, so the point at which they hold the network is one among the others.
// For one population, or several with the same neuron and input, the list is complete. Otherwise it holds what a search from many starts
// finds. The errors are those of Resolve.
func FixedPoints(ctx context.Context, net model.Network) ([]FixedPoint, error) {
	net, err := accept(net)
	if err != nil {
		return nil, err
	}
	points, held, err := allFixedPoints(ctx, net, starts{})
	if err != nil {
		return nil, err
	}
	list := make([]FixedPoint, len(points))
	for i, r := range points {
		list[i] = FixedPoint{States: r.FixedPoint, Resolved: r, Stable: true}
		if poles := linearise(r).characteristic(ctx).poles(1); len(poles) > 0 {
			list[i].Pole, list[i].Stable = poles[0], real(poles[0]) < 0
		}
	}
	if held < 0 {
		held = max(0, slices.IndexFunc(list, func(p FixedPoint) bool { return p.Stable }))
	}
	list[held].Default = true
	return list, ctx.Err()
}

func resolveDefault(ctx context.Context, net model.Network, from starts) (model.Resolved, error) {
	points, err := candidates(ctx, net, nil, from)
	if err != nil {
		return model.Resolved{}, err
	}
	if len(points) > 1 {
		for _, r := range points {
			if linearise(r).characteristic(ctx).stable() {
				return r, ctx.Err()
			}
		}
	}
	return points[0], ctx.Err()
}

// allFixedPoints also returns the index of the held point, or −1 if no input is Total.
func allFixedPoints(ctx context.Context, net model.Network, from starts) (points []model.Resolved, held int, err error) {
	if !hasTotalInput(net) {
		points, err = candidates(ctx, net, nil, from)
		return points, -1, err
	}
	anchor, err := resolveDefault(ctx, net, from)
	if err != nil {
		return nil, 0, err
	}
	// The search cannot fail but by missing the anchor, which is added anyway.
	from.hints = append([][]model.State{anchor.FixedPoint}, from.hints...)
	points, _ = candidates(ctx, anchor.Network, anchor.Groups, from)
	points = slices.DeleteFunc(points, func(r model.Resolved) bool {
		return separation(ratesOf(r.FixedPoint), ratesOf(anchor.FixedPoint)) < samePoint
	})
	for held < len(points) && meanRate(net, points[held].FixedPoint) < meanRate(net, anchor.FixedPoint) {
		held++
	}
	return slices.Insert(points, held, anchor), held, ctx.Err()
}

// candidates returns the fixed points that respect the Total inputs, by rising rate: at least one, or
// an error. It takes the groups, which may be nil, as populationsOf does.
func candidates(ctx context.Context, net model.Network, groups [][]model.Group, from starts) ([]model.Resolved, error) {
	f, err := newMeanField(ctx, net, groups)
	if err != nil {
		return nil, err
	}
	if f.cost() > len(f.free) && groups == nil && from.hints == nil && from.part == allParts {
		return recall(net, func() ([]model.Resolved, error) { return f.fixedPoints(from) })
	}
	return f.fixedPoints(from)
}

func (f *meanField) fixedPoints(from starts) (points []model.Resolved, err error) {
	for _, states := range f.solve(from) {
		r, fault := f.resolved(states)
		if err = cmp.Or(err, fault); fault == nil {
			points = append(points, r)
		}
	}
	if len(points) > 0 {
		slices.SortStableFunc(points, byMeanRate)
		return points, f.ctx.Err()
	}
	return nil, cmp.Or(f.ctx.Err(), err, fmt.Errorf("%w below %d Hz: the rate runs away, or the input alone drives it higher; weaken the excitation or add a refractory period",
		model.ErrNoFixedPoint, param.MaxRateHz))
}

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
		if !p.Input.Total {
			continue
		}
		mu, variance := p.Input.PoissonMoments(p.Input.PoissonRate, p.Neuron.Tau)
		for _, l := range f.populations[i].links {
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
	for _, s := range states {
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
