package predict

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mesosweep/mesosweep/solver/closure"
	"github.com/mesosweep/mesosweep/solver/model"
	"github.com/mesosweep/mesosweep/solver/synapse"
	"github.com/mesosweep/mesosweep/solver/theory"
)

// anchor is what the closure changes at one fixed point, in a form that carries over to similar
// networks. Under the white closure it holds only the rate.
type anchor struct {
	rate       float64   // the mean over all neurons
	offsets    []float64 // of each population's external mu
	shares     []float64 // of each population's noise that it keeps
	correction *model.Correction
	failure    error // why no closure holds
}

func anchorOf(at WorkingPoint) anchor {
	a := anchor{rate: at.White.MeanRate(), correction: at.Correction}
	for i := 0; a.correction != nil && i < len(at.Network.Populations); i++ {
		a.offsets = append(a.offsets, at.Network.Populations[i].Input.Mu-at.White.Network.Populations[i].Input.Mu)
		a.shares = append(a.shares, at.Match.Populations[i].NoiseShare)
	}
	return a
}

// shift returns the network whose white fixed point has the rates that the closure gives.
func (a anchor) shift(ctx context.Context, net model.Network) (model.Network, error) {
	if len(a.offsets) != len(net.Populations) {
		return net, nil
	}
	if slices.ContainsFunc(net.Populations, func(p model.Population) bool { return p.Input.Total }) {
		held, err := theory.Resolve(ctx, net, 0)
		if err != nil {
			return net, err
		}
		net = held.Network
	}
	net.Populations = slices.Clone(net.Populations)
	for i, offset := range a.offsets {
		net.Populations[i].Input.Mu += offset
	}
	return net, nil
}

// correct adds the rest of the closure to a fixed point of the shifted network.
func (a anchor) correct(white model.Resolved) model.Resolved {
	if a.correction == nil {
		return white
	}
	corrected := closure.WithNoiseShares(white, a.shares)
	corrected.Correction = a.correction
	return corrected
}

// blend returns the weighted mean of anchors. Its correction serves only poles, and so leaves eta white.
func blend(anchors []anchor, weights []float64) (mean anchor) {
	total := floats.Sum(weights)
	for i, a := range anchors {
		weight := weights[i] / total
		mean.rate, mean.failure = mean.rate+weight*a.rate, cmp.Or(mean.failure, a.failure)
		if a.correction == nil {
			continue
		}
		if mean.correction == nil {
			mean.offsets, mean.shares = make([]float64, len(a.offsets)), slices.Repeat([]float64{1}, len(a.offsets))
			mean.correction = &model.Correction{
				Eta: slices.Repeat([]model.Filter{{Direct: 1}}, len(a.offsets)), Projections: make([]model.Filter, len(a.correction.Projections)),
				Lags: make([]float64, len(a.correction.Projections)),
			}
		}
		floats.AddScaled(mean.offsets, weight, a.offsets)
		for k, share := range a.shares {
			mean.shares[k] += weight * (share - 1)
		}
		for k, filter := range a.correction.Projections {
			mean.correction.Lags[k] += weight * a.correction.Lag(k)
			mean.correction.Projections[k] = plus(mean.correction.Projections[k], weight, filter)
		}
	}
	return mean
}

// plus returns sum + weight · f, and may change sum's modes. Equal modes are joined, since theory counts each as a pole.
func plus(sum model.Filter, weight float64, f model.Filter) model.Filter {
	sum.Direct += weight * f.Direct
	for _, m := range f.Modes {
		i := slices.IndexFunc(sum.Modes, func(known model.Mode) bool { return known.Decay == m.Decay && known.Angular == m.Angular })
		if i < 0 {
			i, sum.Modes = len(sum.Modes), append(sum.Modes, model.Mode{Decay: m.Decay, Angular: m.Angular})
		}
		sum.Modes[i].Cos += weight * m.Cos
		sum.Modes[i].Sin += weight * m.Sin
	}
	return sum
}

// Follow returns what a fixed point with one of its poles becomes in a slightly different network. The
// closure stays as it was matched, but for each projection's filter, which grows with its strength.
func (at WorkingPoint) Follow(ctx context.Context, pole complex128, net model.Network, isDefault bool) (theory.FixedPoint, error) {
	from := theory.FixedPoint{States: at.FixedPoint, Resolved: at.White, Pole: pole, Default: isDefault}
	if at.Correction == nil {
		return from.Follow(ctx, net, nil)
	}
	if len(net.Projections) != len(at.Network.Projections) {
		return from, fmt.Errorf("%w: the networks have different projections", model.ErrNoFixedPoint)
	}
	a := anchorOf(at)
	from.Resolved.FixedPoint = at.FixedPoint
	net, err := a.shift(ctx, net)
	if err != nil {
		return from, err
	}
	a.correction = &model.Correction{Eta: at.Correction.Eta, Lags: at.Correction.Lags, Projections: make([]model.Filter, len(net.Projections))}
	before := map[int]float64{}
	for _, l := range synapse.Links(at.Network) {
		before[l.Projection], _ = l.At(at.GroupsOf(l.To)[0].Potential)
	}
	for _, l := range synapse.Links(net.FromRest()) {
		if now, _ := l.At(at.GroupsOf(l.To)[0].Potential); before[l.Projection] != 0 {
			a.correction.Projections[l.Projection] = plus(model.Filter{}, now/before[l.Projection], at.Correction.Projections[l.Projection])
		}
	}
	return from.Follow(ctx, net, a.correct)
}
