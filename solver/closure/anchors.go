package closure

import (
	"context"
	"fmt"
	"slices"

	"github.com/mesosweep/mesosweep/solver/internal/external"
	"github.com/mesosweep/mesosweep/solver/model"
	"github.com/mesosweep/mesosweep/solver/theory"
)

// AddAnchors extends the closure to the states that a run may visit: the other fixed points, what
// becomes of the stable ones at the levels of the stimuli, and the way to those. closed is what Match.Apply made of
// white, and others are the network's fixed points under the white closure.
//
// An anchor is the Match of a network without stimuli, so it serves every point that has that state. If
// one fails at a level that the stimuli hold, the error wraps model.ErrBeyondMethod.
func AddAnchors(ctx context.Context, closed, white model.Resolved, others []theory.FixedPoint,
	find func(model.Resolved) (Match, error),
) (model.Resolved, error) {
	if closed.Correction == nil {
		return closed, nil
	}
	visits, err := chooseVisits(ctx, white, others)
	if err != nil {
		return model.Resolved{}, err
	}
	correction := *closed.Correction
	closed.Correction = &correction
	hasOneState := len(visits) > 0 && !slices.ContainsFunc(others, func(other theory.FixedPoint) bool { return mayStayIn(other.Resolved, white) })
	for _, v := range visits {
		match, err := findBeside(white, v.white, find)
		if err != nil {
			return model.Resolved{}, err
		}
		if !match.Converged {
			if !v.white.Held && v.lasting {
				return model.Resolved{}, fmt.Errorf("under the stimulus: %w", match.Err())
			}
			continue // the run fails if it stays there
		}
		anchor, err := match.Apply(v.white)
		if err != nil {
			return model.Resolved{}, err
		}
		// A state of the white closure may not exist, and its match then ends in another one.
		if leastSeparation(anchor, closed.Anchors()) <= lastingSeparation/2 {
			continue
		}
		for i := range white.Network.Populations {
			level := external.Resting(&v.white.Network.Populations[i]).Mu - external.Resting(&white.Network.Populations[i]).Mu
			anchor.Correction.Levels = append(anchor.Correction.Levels, level+match.Populations[i].Offset)
			if hasOneState {
				anchor.Correction.Needs = append(anchor.Correction.Needs, level)
			}
		}
		anchor.Held = v.white.Held
		correction.Others = append(correction.Others, anchor)
	}
	return closed, nil
}

// Anchors returns the states that AddAnchors matches, so that they can be priced. Their Known rates are still those of the white closure.
func Anchors(ctx context.Context, white model.Resolved, others []theory.FixedPoint) (states []model.Resolved, err error) {
	visits, err := chooseVisits(ctx, white, others)
	for _, v := range visits {
		v.white.Known = unchangedRates(white, v.white)
		states = append(states, v.white)
	}
	return states, err
}

// findBeside matches another state of a network. The populations of a large one that it leaves nearly as they were, as
// a stimulus of a few regions does, keep the match that they have at white.
func findBeside(white, other model.Resolved, find func(model.Resolved) (Match, error)) (Match, error) {
	if other.Known = unchangedRates(white, other); other.Known == nil {
		return find(other)
	}
	first, err := find(white)
	if err != nil {
		return first, err
	}
	rates := make([]float64, len(first.Populations))
	for i, p := range first.Populations {
		rates[i] = p.Rate
	}
	held, err := theory.Hold(white, rates)
	if err != nil {
		return Match{}, err
	}
	for i, known := range other.Known {
		if known.Rate > 0 {
			other.Known[i] = model.Known{
				Rate:  max(known.Rate*rates[i]/max(white.FixedPoint[i].Rate, leastRate), leastRate),
				Shift: held.Network.Populations[i].Input.Mu - white.Network.Populations[i].Input.Mu - first.Populations[i].Offset,
			}
		}
	}
	match, err := find(other)
	match.Populations = slices.Clone(match.Populations) // find may share them
	for i, p := range match.Populations {
		if other.Known[i].Rate > 0 {
			match.Populations[i] = first.Populations[i]
			match.Populations[i].Rate, match.Populations[i].Offset = p.Rate, p.Offset
		}
	}
	return match, err
}

// leastRate, in Hz, stands for silence where 0 has another meaning.
const leastRate = 1e-9

// unchangedRates returns the rate in the other state of each population that is much the same there, and 0 for the rest.
// It returns nil if there are none, or if the network is small.
func unchangedRates(white, other model.Resolved) (known []model.Known) {
	describe := func(p problem) []traits {
		var byClass []float64
		for _, c := range p.Classes {
			byClass = append(byClass, c.State.Rate)
		}
		return p.traitsAt(byClass)
	}
	here := newProblem(white)
	if !here.isLarge() {
		return nil
	}
	there := newProblem(other)
	before, after := describe(here), describe(there)
	for i, state := range other.FixedPoint {
		if before[here.ClassOf[i]].distance(after[there.ClassOf[i]]) < familyRadius/2 {
			if known == nil {
				known = make([]model.Known, len(other.FixedPoint))
			}
			known[i].Rate = max(state.Rate, leastRate)
		}
	}
	return known
}
