package closure

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/mesosweep/mesosweep/solver/internal/external"
	"github.com/mesosweep/mesosweep/solver/model"
	"github.com/mesosweep/mesosweep/solver/theory"
)

const (
	// These bound the cost of the matches and of the SFP's step. The second counts each population at each
	// anchor, but leaves room for two anchors.
	maxAnchors, maxMatched = 8, 64
	// A state gets an anchor if its separation from all others exceeds one of these. The first is for
	// a state in which the network stays, and the second for one that it passes through.
	lastingSeparation, passingSeparation = 0.1, 0.3
)

// visit is a stationary state that a run may come to.
type visit struct {
	white   model.Resolved // with the stimuli's level as a constant input
	lasting bool
	certain bool // the stimuli take the network there from its own fixed point
}

// AddAnchors extends the closure to the states that a run may visit: the other fixed points, and
// what becomes of the stable ones at the levels of the stimuli. closed is what Match.Apply made of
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
			if v.certain && v.lasting {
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
			anchor.Correction.Levels = append(anchor.Correction.Levels, level)
		}
		correction.Others = append(correction.Others, anchor)
	}
	return closed, nil
}

// chooseVisits returns the states that need an anchor, other than white itself.
func chooseVisits(ctx context.Context, white model.Resolved, others []theory.FixedPoint) ([]visit, error) {
	all, err := underStimuli(ctx, white, white.Network, true)
	if err != nil {
		return nil, err
	}
	for _, other := range others {
		if separation(other.Resolved, white) <= lastingSeparation {
			continue
		}
		// A run passes a saddle whenever it hops, and how often it does depends on the input there.
		if isSaddle := real(other.Pole) > 0 && imag(other.Pole) == 0; isSaddle {
			all = append(all, visit{white: other.Resolved})
			continue
		}
		driven, err := underStimuli(ctx, other.Resolved, white.Network, false)
		if err != nil {
			return nil, err
		}
		all = append(append(all, visit{white: other.Resolved, lasting: true}), driven...)
	}
	taken := []model.Resolved{white}
	var chosen []visit
	for _, lasting := range []bool{true, false} {
		least := passingSeparation
		if lasting {
			least = lastingSeparation
		}
		// Taking the farthest first spreads a limited number of anchors evenly.
		for len(taken) < min(maxAnchors, max(maxMatched/len(white.FixedPoint), 2)) {
			best, farthest := -1, least
			for i, v := range all {
				if gap := leastSeparation(v.white, taken); v.lasting == lasting && gap > farthest {
					best, farthest = i, gap
				}
			}
			if best < 0 {
				break
			}
			taken, chosen = append(taken, all[best].white), append(chosen, all[best])
		}
	}
	return chosen, nil
}

// underStimuli follows a fixed point through the levels of a network's stimuli.
func underStimuli(ctx context.Context, from model.Resolved, net model.Network, certain bool) (visits []visit, err error) {
	at := theory.FixedPoint{Resolved: from}
	for _, l := range levelsOf(net) {
		next, err := at.Follow(ctx, l.network, nil)
		if errors.Is(err, model.ErrNoFixedPoint) { // the state has vanished, and the network jumps to another
			next.Resolved, err = theory.Resolve(ctx, l.network, 0)
		}
		if ctx.Err() != nil {
			return nil, ctx.Err()
		}
		if err == nil { // a brief stimulus may go where no stationary state is
			at = theory.FixedPoint{Resolved: next.Resolved}
			visits = append(visits, visit{at.Resolved, l.lasting, certain})
		}
	}
	return visits, nil
}

// separation is about the largest relative difference between the rates of two states. Rates below 1 Hz
// count for less, since they hardly act on anything.
func separation(a, b model.Resolved) (largest float64) {
	for i, state := range a.FixedPoint {
		largest = max(largest, math.Abs(math.Log((state.Rate+1)/(b.FixedPoint[i].Rate+1))))
	}
	return largest
}

func leastSeparation(r model.Resolved, others []model.Resolved) float64 {
	least := math.Inf(1)
	for _, other := range others {
		least = min(least, separation(r, other))
	}
	return least
}
