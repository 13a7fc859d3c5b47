package activities

import (
	"context"
	"errors"
	"fmt"

	"go.temporal.io/sdk/activity"

	"github.com/mesosweep/mesosweep/internal/stage"
	"github.com/mesosweep/mesosweep/internal/store"
	"github.com/mesosweep/mesosweep/internal/store/blob"
	"github.com/mesosweep/mesosweep/internal/temporal/protocol"
)

// attemptsBeforeDeferring gives a task that is too large for some workers the chance to meet another.
const attemptsBeforeDeferring = 3

// pointStage is one stage, as it is applied to each point of an activity.
type pointStage struct {
	progress
	ended float64 // points of the group
	run   func(context.Context, store.Entry) error
	// position, if set, returns a number that grows with every checkpoint that the stage stores.
	position func(context.Context, store.Entry) (int, error)
}

// eachPoint does one stage of a point, or of every point of a group. It returns the bad points of a
// group, and the points that are deferred.
func (a *stages) eachPoint(ctx context.Context, point protocol.Point, s *pointStage) (failures []protocol.Failure, err error) {
	mayDefer := point.Campaign.DeferLarge && activity.GetInfo(ctx).Attempt >= attemptsBeforeDeferring
	err = a.withHeartbeat(ctx, point.Campaign, &s.progress, func(ctx context.Context) error {
		for _, index := range point.Indexes() {
			switch err := a.onePoint(ctx, point.Campaign, index, s); {
			case err == nil:
			case len(point.More) > 0 && ctx.Err() == nil && a.kindOf(err) == protocol.BadPoint:
				failures = append(failures, protocol.Failure{Index: index, Cause: err.Error()})
			case mayDefer && errors.Is(err, stage.ErrTooLarge) && !a.Alone:
				failures = append(failures, protocol.Failure{Index: index, Cause: err.Error(), Deferred: true})
			default:
				return err
			}
		}
		return nil
	})
	return failures, err
}

func (a *stages) onePoint(ctx context.Context, campaign protocol.Campaign, index int, s *pointStage) error {
	s.beginPoint(index)
	defer func() { s.ended++ }()
	e, err := a.entry(ctx, campaign, index)
	if err != nil {
		return err
	}
	run := func() error { return a.catchPanic(func() error { return s.run(ctx, e) }) }
	if a.InStarter || activity.GetInfo(ctx).Attempt == 1 { // see countingDeaths
		return run()
	}
	var position int
	if s.position != nil {
		if position, err = s.position(ctx, e); err != nil {
			return err
		}
	}
	return a.countingDeaths(ctx, activity.GetInfo(ctx), campaign, index, position, run)
}

// entry reads a point, and so finds out whether this worker fits the campaign.
func (a *stages) entry(ctx context.Context, campaign protocol.Campaign, index int) (store.Entry, error) {
	e, err := a.Store.Entry(ctx, campaign.Path, index)
	switch {
	case errors.Is(err, blob.ErrNotFound):
		return e, fmt.Errorf("%w: its store, %s, does not hold the campaign, so it differs from the starter's", errWrongWorker, a.Store)
	case store.IsLost(err):
		return e, transientError{err} // no point is to blame, and the campaign goes on once the page is mended
	case err == nil && !store.CanRun(campaign.Revisions, e):
		return e, fmt.Errorf("%w: its engine revisions are %s, the starter's %s; after an upgrade, `starter resume` repeats what has been corrected",
			errWrongWorker, store.Revisions(), campaign.Revisions)
	}
	return e, err
}
