package theory

import (
	"cmp"
	"context"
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

// Found is the outcome of a search for fixed points. It is plain data, and so can be stored.
type Found struct {
	Points []model.Resolved `json:"points"` // by rising mean rate
	Used   int              `json:"used"`   // the index of the one that was asked for
	// OnlyHeld means that Total inputs hold the network, and that no other point has been looked for.
	OnlyHeld bool `json:"only_held,omitempty"`
	// Revised means that the first release, which did not follow the network from silence, took another
	// point or none. The runs that it stored must not be used.
	Revised bool `json:"revised,omitempty"`
}

// Search validates a network, makes every input external and finds its fixed points up to a rate of
// 2000 Hz. The list holds the state that the network reaches from silence. It may lack others, unless
// ListsAll says that it does not.
//
// choice counts them from 1. With 0 it takes the first that there is of these: the state nearest to the
// populations' StartRates, the one at which Total inputs hold the network, the lowest stable one, and the
// lowest.
//
// Bad input gives a *model.InputError. A valid network without a fixed point gives an error that
// wraps model.ErrNoFixedPoint.
func Search(ctx context.Context, net model.Network, choice int) (Found, error) {
	net, err := accept(net)
	if err = cmp.Or(err, net.CheckChoice(choice)); err != nil {
		return Found{}, err
	}
	if choice == 0 && !net.HasStartRates() {
		return searchDefault(ctx, net, starts{})
	}
	list, err := allFixedPoints(ctx, net, starts{rates: startRatesOf(net)})
	switch {
	case err != nil:
		return Found{}, err
	case choice == 0:
		return Found{Points: list.points(), Used: list.nearest(ctx, startRatesOf(net))}, ctx.Err()
	case choice > len(list):
		return Found{}, param.Errorf("%s = %d is out of range: this network has %d, so allowed is 0 to %[3]d", param.FixedPoint.Name, choice, len(list))
	}
	return Found{Points: list.points(), Used: choice - 1, Revised: slices.ContainsFunc(list[:choice], candidate.isRevised)}, nil
}

// ListsAll reports whether Search finds every fixed point of a valid network. It does where the rates
// come down to one unknown: with one population, or several with the same neuron and input.
func ListsAll(net model.Network) bool {
	return len(net.Projections) == 0 || alike(populationsOf(net, nil))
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
	list := pointsBeside(ctx, f.Points[f.Used], starts{})
	return Found{Points: list.points(), Used: slices.IndexFunc(list, func(c candidate) bool { return c.held }), Revised: f.Revised}, ctx.Err()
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
	list, err := candidates(ctx, net, nil, from)
	if err != nil {
		return Found{}, err
	}
	used, revised := list.defaultIndex(ctx)
	if hasTotalInput(net) {
		return Found{Points: list.points()[used : used+1], OnlyHeld: true, Revised: revised}, ctx.Err()
	}
	return Found{Points: list.points(), Used: used, Revised: revised}, ctx.Err()
}

// allFixedPoints lists those beside the held one too.
func allFixedPoints(ctx context.Context, net model.Network, from starts) (listing, error) {
	if !hasTotalInput(net) {
		return candidates(ctx, net, nil, from)
	}
	held, err := searchDefault(ctx, net, starts{hints: from.hints, part: from.part})
	if err != nil {
		return nil, err
	}
	list := pointsBeside(ctx, held.Points[0], from)
	for i := range list { // another held point means other external inputs
		list[i].revised = list[i].revised || held.Revised
	}
	return list, ctx.Err()
}

// pointsBeside returns the fixed points of a network whose inputs were derived to hold it at anchor.
func pointsBeside(ctx context.Context, anchor model.Resolved, from starts) listing {
	// The search cannot fail but by missing the anchor, which is added anyway.
	from.hints = append([][]model.State{anchor.FixedPoint}, from.hints...)
	list, _ := candidates(ctx, anchor.Network, anchor.Groups, from)
	list = slices.DeleteFunc(list, func(c candidate) bool {
		return separation(ratesOf(c.FixedPoint), ratesOf(anchor.FixedPoint)) < samePoint
	})
	held := candidate{Resolved: anchor, held: true}
	place, _ := slices.BinarySearchFunc(list, held, byMeanRate)
	return slices.Insert(list, place, held)
}
