package predict

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/solver/closure"
	"github.com/mesosweep/mesosweep/solver/model"
	"github.com/mesosweep/mesosweep/solver/theory"
)

// WorkingPoint is a network at a fixed point, under the closure that its recipe names.
type WorkingPoint struct {
	model.Resolved                // under that closure; without a FixedPoint if the network has none
	White          model.Resolved // under the white one
	Match          *closure.Match // nil under the white one
}

// Closure returns the recipe's closure, with auto settled for the fixed point that the recipe asks for.
// The white one is empty.
func (p *Predictor) Closure(ctx context.Context, r model.Recipe) (model.Closure, error) {
	if r.Closure != model.AutoClosure {
		return r.Closure, nil
	}
	white, err := p.Resolve(ctx, r)
	if err != nil {
		return "", err
	}
	return p.closureAt(ctx, r, white)
}

// closureAt settles auto for one of the recipe's fixed points.
func (p *Predictor) closureAt(ctx context.Context, r model.Recipe, white model.Resolved) (_ model.Closure, err error) {
	needed := closure.Needed(white, func() (pole complex128, only bool) {
		stability, poleErr := p.Stability(ctx, r.Network, white)
		found, listErr := p.list(ctx, r)
		err = cmp.Or(poleErr, listErr)
		return stability.LeadingPole(), closure.IsAlone(white, found.Points)
	})
	if !needed {
		return "", err
	}
	return model.SelfConsistent, err
}

// Settle decides what the user left open at each point and its keys depend on: the closure, the warm-up, the
// segment and RevisedStart. A point that theory cannot solve stays white, and fails with the cause when it runs.
func (p *Predictor) Settle(ctx context.Context, points []sweep.Point) error {
	if err := p.ReviseStarts(ctx, points); err != nil {
		return err
	}
	return ForEach(ctx, points, func(ctx context.Context, i int) (err error) {
		if points[i].Recipe.Closure, err = p.Closure(ctx, points[i].Recipe); err != nil && !IsFaultOfModel(err) {
			return err
		}
		return p.ChooseLengths(ctx, &points[i])
	})
}

// IsFaultOfModel reports whether an error is theory's answer for a network, and so would come again.
func IsFaultOfModel(err error) bool {
	return errors.As(err, new(*model.InputError)) || model.IsFault(err)
}

// Prepare makes points ready to be stored or run: it checks them, and settles them.
func (p *Predictor) Prepare(ctx context.Context, points []sweep.Point) error {
	if err := p.check(ctx, points); err != nil {
		return err
	}
	return p.Settle(ctx, points)
}

// check refuses what only theory can tell is bad input, such as a sigma below what the coupling
// supplies. A large campaign leaves the search for a fixed point to its workers.
func (p *Predictor) check(ctx context.Context, points []sweep.Point) error {
	const maxSearched = 64
	return ForEach(ctx, points, func(ctx context.Context, i int) error {
		if len(points) > maxSearched && !points[i].Recipe.IsHeld() {
			return nil
		}
		switch _, err := p.search(ctx, points[i].Recipe); {
		case !errors.As(err, new(*model.InputError)):
			return nil // any other error fails this point alone, once it runs
		case len(points) == 1:
			return err
		default:
			return fmt.Errorf("%s: %w", points[i].Label, err)
		}
	})
}

// WorkingPoint returns the state from which theory and the SFP start.
func (p *Predictor) WorkingPoint(ctx context.Context, r model.Recipe) (WorkingPoint, error) {
	white, err := p.Start(ctx, r)
	if err != nil {
		return WorkingPoint{}, err
	}
	return p.ApplyClosure(ctx, r, white)
}

// ApplyClosure brings any white fixed point of the recipe's network under the recipe's closure.
func (p *Predictor) ApplyClosure(ctx context.Context, r model.Recipe, white model.Resolved) (at WorkingPoint, err error) {
	at = WorkingPoint{Resolved: white, White: white}
	if white.FixedPoint == nil {
		return at, nil
	}
	switch {
	case r.IsHeld(): // the states beside it are given as the paper gives them
		if r.Closure, err = p.Closure(ctx, r); IsFaultOfModel(err) {
			return at, nil // a question about single neurons needs no state of the network
		}
	case r.Closure == model.AutoClosure:
		r.Closure, err = p.closureAt(ctx, r, white)
	}
	if err != nil || r.Closure != model.SelfConsistent {
		return at, err
	}
	match, err := p.match(ctx, r.Network, white)
	if err != nil {
		return at, err
	}
	at.Match = &match
	at.Resolved, err = match.Apply(white)
	return at, err
}

// Anchored returns a working point as the Fokker-Planck engines take it: with the closure matched at the
// other states that a run may visit too.
func (p *Predictor) Anchored(ctx context.Context, r model.Recipe, at WorkingPoint) (model.Resolved, error) {
	if at.Correction == nil {
		return at.Resolved, nil
	}
	points, err := p.FixedPoints(ctx, r)
	if err != nil {
		return model.Resolved{}, err
	}
	var others []theory.FixedPoint
	for _, point := range points {
		others = append(others, theory.FixedPoint{Resolved: point.Resolved, Pole: point.LeadingPole()})
	}
	return closure.AddAnchors(ctx, at.Resolved, at.White, others, func(white model.Resolved) (closure.Match, error) {
		return p.match(ctx, r.Network, white)
	})
}

// AnchorStates returns the states that Anchored matches for a network at white, as nearly as is known without their poles.
func (p *Predictor) AnchorStates(ctx context.Context, r model.Recipe, white model.Resolved) ([]model.Resolved, error) {
	found, err := p.list(ctx, r)
	if err != nil {
		return nil, err
	}
	var others []theory.FixedPoint
	for _, point := range found.Points {
		others = append(others, theory.FixedPoint{Resolved: withStimuli(point, r.Network)})
	}
	return closure.Anchors(ctx, white, others)
}

// match returns the match at one of a network's states.
func (p *Predictor) match(ctx context.Context, net model.Network, white model.Resolved) (closure.Match, error) {
	if p.Matches == nil {
		return p.Find(ctx, white, closure.Options{})
	}
	return p.Matches.SyncMatch(ctx, net, white, p.Find)
}
