package predict

import (
	"context"
	"errors"

	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/solver/model"
	"github.com/mesosweep/mesosweep/solver/theory"
)

// The key of a run does not name its fixed point. The first release missed the right one in a few networks,
// so these get keys of their own, and all others keep their stored runs.

// isRevised reports whether the first release put a recipe at another fixed point, or at none.
func (p *Predictor) isRevised(ctx context.Context, r model.Recipe) (bool, error) {
	if theory.ListsAll(r.Network) {
		return false, nil
	}
	found, err := p.search(ctx, r)
	if IsFaultOfModel(err) { // the point fails with it when it runs
		return false, nil
	}
	return found.Revised, err
}

// ReviseStarts sets the RevisedStart of each point, as its keys require.
func (p *Predictor) ReviseStarts(ctx context.Context, points []sweep.Point) error {
	return ForEach(ctx, points, func(ctx context.Context, i int) (err error) {
		points[i].Recipe.RevisedStart, err = p.isRevised(ctx, points[i].Recipe)
		return err
	})
}

// ErrOtherStart keeps a run from being continued, or analysed, at a fixed point that is not its own.
var ErrOtherStart = errors.New("an earlier release began this point at another fixed point: `starter resume` runs it again")

// CheckStart returns ErrOtherStart for a stored recipe that has not been through ReviseStarts, but needs it.
func (p *Predictor) CheckStart(ctx context.Context, r model.Recipe) error {
	revised, err := p.isRevised(ctx, r)
	if revised && !r.RevisedStart {
		return ErrOtherStart
	}
	return err
}
