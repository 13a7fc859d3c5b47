package predict

import (
	"context"
	"errors"

	"github.com/mesosweep/mesosweep/solver/model"
	"github.com/mesosweep/mesosweep/solver/theory"
)

// searched is the stored outcome of a search. One that finds nothing is the dearest, so it is kept too.
type searched struct {
	theory.Found
	None model.Fault `json:"none,omitempty"`
}

// search returns what theory.Search finds for the recipe's network without its stimuli.
func (p *Predictor) search(ctx context.Context, r model.Recipe) (theory.Found, error) {
	store, net := p.store, steady(r.Network)
	if r.IsHeld() {
		store = nil // its state is given, and is quicker worked out than read
	}
	s, err := once(ctx, p.memory(net), store, keyOf(net, fixedPointsPart, net, r.FixedPoint), func() (searched, error) {
		found, err := theory.Search(ctx, net, r.FixedPoint)
		if errors.Is(err, model.ErrNoFixedPoint) {
			return searched{None: model.Fault(err.Error())}, nil
		}
		return searched{Found: withProjections(found, nil)}, err
	})
	if s.None != "" {
		err = s.None
	}
	return withProjections(s.Found, net.FromRest().Projections), err
}

// withProjections gives all points the same ones. A search changes none of them, so they are not stored.
func withProjections(found theory.Found, projections []model.Projection) theory.Found {
	for i := range found.Points {
		found.Points[i].Network.Projections = projections
	}
	return found
}

// withStimuli undoes steady for a fixed point of the given network.
func withStimuli(at model.Resolved, net model.Network) model.Resolved {
	for i, p := range net.Populations {
		at.Network.Populations[i].Input.Stimuli = p.Input.Stimuli
	}
	return at
}

// Resolve returns the network at the fixed point that the recipe asks for, under the white closure.
func (p *Predictor) Resolve(ctx context.Context, r model.Recipe) (model.Resolved, error) {
	found, err := p.search(ctx, r)
	if err != nil {
		return model.Resolved{}, err
	}
	return withStimuli(found.Points[found.Used], r.Network), nil
}

// Start is Resolve for a run, and all that the spiking engine waits for. If theory finds no fixed point
// and nothing in the recipe needs one, the result holds the network alone.
func (p *Predictor) Start(ctx context.Context, r model.Recipe) (model.Resolved, error) {
	white, err := p.Resolve(ctx, r)
	if errors.Is(err, model.ErrNoFixedPoint) && !r.NeedsFixedPoint() {
		return model.Resolved{Network: r.Network}, nil
	}
	return white, err
}

// FixedPoint is a stationary state of a network.
type FixedPoint struct {
	model.Resolved
	Stability
	Used bool // it is the one that the recipe asks for
}

// list returns all the fixed points that a search finds, beside a held one too.
func (p *Predictor) list(ctx context.Context, r model.Recipe) (theory.Found, error) {
	found, err := p.search(ctx, r)
	if err != nil || !found.OnlyHeld {
		return found, err
	}
	key := keyOf(r.Network, besideHeldPart, steady(r.Network))
	projections := found.Points[0].Network.Projections
	found, err = once(ctx, p.memory(r.Network), p.store, key, func() (theory.Found, error) {
		all, err := found.Complete(ctx)
		return withProjections(all, nil), err
	})
	return withProjections(found, projections), err
}

// FixedPoints returns that list under the white closure, with the leading poles, by rising mean rate.
func (p *Predictor) FixedPoints(ctx context.Context, r model.Recipe) ([]FixedPoint, error) {
	found, err := p.list(ctx, r)
	points := make([]FixedPoint, len(found.Points))
	for i := 0; i < len(points) && err == nil; i++ {
		points[i] = FixedPoint{Resolved: withStimuli(found.Points[i], r.Network), Used: i == found.Used}
		points[i].Stability, err = p.Stability(ctx, r.Network, points[i].Resolved)
	}
	return points, err
}
