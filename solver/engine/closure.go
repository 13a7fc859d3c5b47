package engine

import (
	"context"
	"errors"

	"github.com/mesosweep/mesosweep/internal/cache"
	"github.com/mesosweep/mesosweep/solver/closure"
	"github.com/mesosweep/mesosweep/solver/model"
	"github.com/mesosweep/mesosweep/solver/theory"
)

// Resolve returns the network as the job's engine takes it, and computes all of it afresh. The spiking
// engine can do without a fixed point, and may get the network alone.
func Resolve(ctx context.Context, j model.Job, find Matcher) (model.Resolved, error) {
	white, err := theory.Resolve(ctx, j.Network, j.FixedPoint)
	recipe := model.Recipe{Network: j.Network, FixedPoint: j.FixedPoint, Engines: []string{j.Engine}}
	if errors.Is(err, model.ErrNoFixedPoint) && !recipe.NeedsFixedPoint() {
		return model.Resolved{Network: j.Network}, nil
	}
	if err != nil {
		return white, err
	}
	if j.Closure != model.SelfConsistent && (j.Closure != model.AutoClosure || !closure.Needed(white, closure.DynamicsOf(ctx, white))) {
		return white, ctx.Err()
	}
	matchAt := func(at model.Resolved) (closure.Match, error) { return find(ctx, at, closure.Options{}) }
	match, err := matchAt(white)
	if err != nil {
		return white, err
	}
	closed, err := match.Apply(white)
	if err != nil {
		return white, err
	}
	others, err := theory.FixedPoints(ctx, j.Network)
	if err != nil {
		return white, err
	}
	return closure.AddAnchors(ctx, closed, white, others, matchAt)
}

// Matcher does the work of closure.Find, and may keep its results.
type Matcher func(context.Context, model.Resolved, closure.Options) (closure.Match, error)

var matches = cache.New[string, closure.Match](256) // a few megabytes

// FindMatch is a Matcher that keeps the matches of this process, so that points which differ only in
// sizes, delays or run settings share one.
func FindMatch(ctx context.Context, r model.Resolved, o closure.Options) (closure.Match, error) {
	return matches.Load(ctx, closure.Identity(r), func() (closure.Match, error) { return closure.Find(ctx, r, o) })
}
