package engine

import (
	"context"
	"errors"
	"sync"

	"golang.org/x/sync/singleflight"

	"github.com/mesosweep/mesosweep/solver/closure"
	"github.com/mesosweep/mesosweep/solver/model"
	"github.com/mesosweep/mesosweep/solver/theory"
)

// ChooseClosure returns the value of Recipe.Closure for what a user asked for. It is empty for the
// white closure, so that such a recipe has the keys that it had before there was a choice.
func ChooseClosure(r model.Recipe, asked model.Closure) model.Closure {
	switch asked {
	case model.SelfConsistent:
		return asked
	case model.AutoClosure:
		// Whatever is wrong with the network is reported by the stage that runs it.
		if resolved, err := theory.Resolve(context.Background(), r.Network, r.FixedPoint); err == nil && closure.Needed(resolved) {
			return model.SelfConsistent
		}
	}
	return ""
}

// WorkingPoint is a network at its fixed point, under the closure that its recipe names.
type WorkingPoint struct {
	model.Resolved                // under that closure
	White          model.Resolved // under the white one
	Match          *closure.Match // nil if the white closure was asked for
}

// Matcher does the work of closure.Find, and may keep its results.
type Matcher func(context.Context, model.Resolved) (closure.Match, error)

// Resolve puts the network at its fixed point. If theory finds none and nothing in the recipe
// needs one, the result holds the network alone, and its FixedPoint is nil.
func Resolve(ctx context.Context, r model.Recipe) (model.Resolved, error) {
	resolved, err := theory.Resolve(ctx, r.Network, r.FixedPoint)
	if errors.Is(err, model.ErrNoFixedPoint) && !r.NeedsFixedPoint() {
		return model.Resolved{Network: r.Network}, nil
	}
	return resolved, err
}

// Solve resolves the network, and applies the recipe's closure to it.
func Solve(ctx context.Context, r model.Recipe, find Matcher) (WorkingPoint, error) {
	white, err := Resolve(ctx, r)
	if err != nil {
		return WorkingPoint{}, err
	}
	return ApplyClosure(ctx, white, r.Closure, find)
}

// ApplyClosure applies a closure, as ChooseClosure returns it, to a network that is resolved already.
func ApplyClosure(ctx context.Context, white model.Resolved, chosen model.Closure, find Matcher) (WorkingPoint, error) {
	w := WorkingPoint{Resolved: white, White: white}
	if chosen != model.SelfConsistent || white.FixedPoint == nil {
		return w, nil
	}
	match, err := find(ctx, white)
	if err != nil {
		return w, err
	}
	w.Match = &match
	w.Resolved, err = match.Apply(white)
	return w, err
}

// ResolveJob returns the network as the job's engine takes it.
func ResolveJob(ctx context.Context, j model.Job, find Matcher) (model.Resolved, error) {
	recipe := model.Recipe{Network: j.Network, FixedPoint: j.FixedPoint, Closure: j.Closure, Engines: []string{j.Engine}}
	w, err := Solve(ctx, recipe, find)
	return w.Resolved, err
}

// maxMatches bounds the memory of FindMatch to a few megabytes.
const maxMatches = 256

var matches struct {
	sync.Mutex
	byIdentity map[string]closure.Match
	finding    singleflight.Group
}

// FindMatch is a Matcher that keeps the matches of this process, so that points which differ only in
// sizes, delays or run settings share one.
func FindMatch(ctx context.Context, r model.Resolved) (closure.Match, error) {
	identity := closure.Identity(r)
	for {
		matches.Lock()
		match, found := matches.byIdentity[identity]
		matches.Unlock()
		if found {
			return match, nil
		}
		var ours error // another caller's error is that of its own context, so we try again
		_, _, _ = matches.finding.Do(identity, func() (any, error) {
			if match, ours = closure.Find(ctx, r); ours == nil {
				matches.Lock()
				defer matches.Unlock()
				if matches.byIdentity == nil || len(matches.byIdentity) >= maxMatches {
					matches.byIdentity = map[string]closure.Match{}
				}
				matches.byIdentity[identity] = match
			}
			return nil, nil
		})
		if ours != nil {
			return closure.Match{}, ours
		}
	}
}
