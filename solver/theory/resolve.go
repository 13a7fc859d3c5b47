package theory

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"sync/atomic"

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

// Found is the outcome of a search for fixed points. It is plain data, and so can be stored.
type Found struct {
	Points []model.Resolved `json:"points"` // by rising mean rate
	Used   int              `json:"used"`   // the index of the one that was asked for
	// OnlyHeld means that Total inputs hold the network, and that no other point has been looked for.
	OnlyHeld bool `json:"only_held,omitempty"`
}

// Search validates a network, makes every input external and finds its fixed points up to a rate of
// 2000 Hz. For one population, or several with the same neuron and input, it finds them all. Otherwise
// it lists what a search from many starts finds.
//
// choice counts them from 1. With 0 it takes the one at which Total inputs hold the network, else the
// lowest stable one, else the lowest.
//
// Bad input gives a *model.InputError. A valid network without a fixed point gives an error that
// wraps model.ErrNoFixedPoint.
func Search(ctx context.Context, net model.Network, choice int) (Found, error) {
	net, err := accept(net)
	if err = cmp.Or(err, param.FixedPoint.Check(float64(choice))); err != nil {
		return Found{}, err
	}
	if choice == 0 {
		return searchDefault(ctx, net, starts{})
	}
	points, _, err := allFixedPoints(ctx, net, starts{})
	if err == nil && choice > len(points) {
		err = param.Errorf("%s = %d is out of range: this network has %d, so allowed is 0 to %[3]d", param.FixedPoint.Name, choice, len(points))
	}
	return Found{Points: points, Used: choice - 1}, err
}

// Resolve puts a network at the fixed point that Search takes.
func Resolve(ctx context.Context, net model.Network, choice int) (model.Resolved, error) {
	found, err := Search(ctx, net, choice)
	if err != nil {
		return model.Resolved{}, err
	}
	return found.Points[found.Used], nil
}

// Complete adds the fixed points that lie beside a held one.
func (f Found) Complete(ctx context.Context) (Found, error) {
	if !f.OnlyHeld {
		return f, nil
	}
	points, held := beside(ctx, f.Points[f.Used], starts{})
	return Found{Points: points, Used: held}, ctx.Err()
}

// FixedPoints returns all that Search and Complete find, with their leading poles.
func FixedPoints(ctx context.Context, net model.Network) ([]FixedPoint, error) {
	found, err := Search(ctx, net, 0)
	if err == nil {
		found, err = found.Complete(ctx)
	}
	if err != nil {
		return nil, err
	}
	list := make([]FixedPoint, len(found.Points))
	for i, r := range found.Points {
		list[i] = FixedPoint{States: r.FixedPoint, Resolved: r, Stable: true, Default: i == found.Used}
		if poles := linearise(r).characteristic(ctx).poles(1); len(poles) > 0 {
			list[i].Pole, list[i].Stable = poles[0], real(poles[0]) < 0
		}
	}
	return list, ctx.Err()
}

func searchDefault(ctx context.Context, net model.Network, from starts) (Found, error) {
	points, err := candidates(ctx, net, nil, from)
	if err != nil {
		return Found{}, err
	}
	used := 0
	if len(points) > 1 {
		used = max(0, slices.IndexFunc(points, func(r model.Resolved) bool { return linearise(r).characteristic(ctx).stable() }))
	}
	if hasTotalInput(net) {
		return Found{Points: points[used : used+1], OnlyHeld: true}, ctx.Err()
	}
	return Found{Points: points, Used: used}, ctx.Err()
}

func resolveDefault(ctx context.Context, net model.Network, from starts) (model.Resolved, error) {
	found, err := searchDefault(ctx, net, from)
	if err != nil {
		return model.Resolved{}, err
	}
	return found.Points[found.Used], nil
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
	points, held = beside(ctx, anchor, from)
	return points, held, ctx.Err()
}

// beside returns the fixed points of a network whose inputs were derived to hold it at anchor.
func beside(ctx context.Context, anchor model.Resolved, from starts) (points []model.Resolved, held int) {
	net := anchor.Network
	// The search cannot fail but by missing the anchor, which is added anyway.
	from.hints = append([][]model.State{anchor.FixedPoint}, from.hints...)
	points, _ = candidates(ctx, anchor.Network, anchor.Groups, from)
	points = slices.DeleteFunc(points, func(r model.Resolved) bool {
		return separation(ratesOf(r.FixedPoint), ratesOf(anchor.FixedPoint)) < samePoint
	})
	for held < len(points) && meanRate(net, points[held].FixedPoint) < meanRate(net, anchor.FixedPoint) {
		held++
	}
	return slices.Insert(points, held, anchor), held
}

var searches atomic.Int64

// Searches returns how often this process has searched for the rates of a fixed point.
func Searches() int64 { return searches.Load() }

// candidates returns the fixed points that respect the Total inputs, by rising rate: at least one, or
// an error. It takes the groups, which may be nil, as populationsOf does.
func candidates(ctx context.Context, net model.Network, groups [][]model.Group, from starts) ([]model.Resolved, error) {
	f, err := newMeanField(ctx, net, groups)
	if err != nil {
		return nil, err
	}
	if len(f.free) > 0 {
		searches.Add(1)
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
