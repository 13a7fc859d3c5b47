package theory

import (
	"context"
	"fmt"
	"slices"

	"github.com/mesosweep/mesosweep/solver/model"
)

// follow returns the fixed point of a valid network that continues one of a similar network. Unless
// that is held by the Total inputs, it is sought among all that the network has.
func follow(ctx context.Context, net model.Network, r model.Resolved, held bool) (model.Resolved, error) {
	if len(net.Populations) != len(r.FixedPoint) {
		return model.Resolved{}, fmt.Errorf("%w: the networks have different populations", model.ErrNoFixedPoint)
	}
	if !held && hasTotalInput(net) {
		anchor, err := searchDefault(ctx, net, starts{})
		if err != nil {
			return model.Resolved{}, err
		}
		net = anchor.Points[0].Network
	}
	points, err := candidates(ctx, net, r.Groups, starts{hints: [][]model.State{r.FixedPoint}, part: noPart})
	if err != nil {
		return model.Resolved{}, err
	}
	return points[0].Resolved, nil
}

func hasTotalInput(net model.Network) bool {
	return slices.ContainsFunc(net.Populations, func(p model.Population) bool { return p.Input.Total })
}

// Follow returns what a fixed point and its Pole become in a slightly different network, far faster than
// a new search. The differences give their derivatives by any parameter. Pole is 0 if it could not be
// followed, as when it splits, and Stable tells only of that pole. If the fixed point has vanished, the
// error wraps model.ErrNoFixedPoint. correct is as in Corrected.
func (p FixedPoint) Follow(ctx context.Context, net model.Network, correct func(white model.Resolved) model.Resolved) (FixedPoint, error) {
	net, err := accept(net)
	if err != nil {
		return FixedPoint{}, err
	}
	r, err := follow(ctx, net, p.Resolved, p.Default && !net.HasStartRates())
	if err != nil {
		return FixedPoint{}, err
	}
	if correct != nil {
		r = correct(r)
	}
	moved := FixedPoint{States: r.FixedPoint, Resolved: r, Default: p.Default, Stable: p.Stable}
	if p.Pole != 0 {
		if pole, found := linearise(r).characteristic(ctx).poleNear(p.Pole); found {
			moved.Pole, moved.Stable = pole, real(pole) < 0
		}
	}
	return moved, ctx.Err()
}
