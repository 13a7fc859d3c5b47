package closure

import (
	"context"
	"errors"

	"github.com/mesosweep/mesosweep/solver/model"
)

// A stage is a round, or the fit that follows the last. Its jobs depend only on the stages before, so any
// threads or processes may do them, in any order.
type stage interface {
	jobs() int
	do(ctx context.Context, job int) (result, error)
	// finish takes the iteration to its next stage, or returns the match.
	finish(results []result) (*Match, error)
}

// result is what a job gives. Its fields are exported for the pieces.
type result struct {
	Measurement measurement
	Trains      []train
	Fitted      []Population
	Failure     string // why the match cannot go on
}

func (it *iteration) nextStage(c *crew) stage {
	if it.Fitting {
		return it.startFitting()
	}
	return it.nextRound(c)
}

// attempt does a job. Only the end of ctx is an error, since all else would come again.
func attempt(ctx context.Context, s stage, job int) (result, error) {
	if ctx.Err() != nil {
		return result{}, ctx.Err()
	}
	r, err := s.do(ctx, job)
	if err != nil {
		r = result{Failure: err.Error()}
	}
	return r, ctx.Err()
}

// conclude ends a stage. It returns nil if another follows.
func (it *iteration) conclude(s stage, results []result) (match *Match) {
	var failure error
	for _, r := range results {
		if r.Failure != "" && failure == nil {
			failure = errors.New(r.Failure)
		}
	}
	if it.Fitting {
		match, _ = s.finish(results)
	} else if failure == nil {
		match, failure = s.finish(results)
	}
	if failure == nil {
		return match
	}
	if match == nil {
		match = &Match{Rounds: it.Rounds}
	}
	match.Converged, match.Reason = false, failure.Error()
	return match
}

// share returns about how much of the match is done, when that much of the present stage is.
func (it *iteration) share(ofStage float64) float64 {
	stages := float64(it.Rounds) + ofStage
	return stages / (max(stages, startRounds+averagedRounds) + 1)
}

// checkStart refuses what no match can start from.
func checkStart(r model.Resolved) error {
	if r.Correction != nil || len(r.FixedPoint) != len(r.Network.Populations) || r.Known != nil && len(r.Known) != len(r.FixedPoint) {
		return errNoStart
	}
	return nil
}
