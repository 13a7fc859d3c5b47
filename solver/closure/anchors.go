package closure

import (
	"context"
	"fmt"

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
	for _, v := range visits {
		match, err := find(v.white)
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
		}
		anchor.Held = v.white.Held
		correction.Others = append(correction.Others, anchor)
	}
	return closed, nil
}
