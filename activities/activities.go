// Package activities offers the stages of a campaign to Temporal: plan, match eta, integrate the
// SFP, validate with the SNN, aggregate and report. They are thin: they find their point in the
// store, keep a heartbeat, and tell passing faults from bad points.
package activities

import (
	"context"
	"fmt"

	"go.temporal.io/sdk/activity"
	"go.temporal.io/sdk/worker"

	"github.com/mesosweep/mesosweep/internal/artifact"
	"github.com/mesosweep/mesosweep/internal/export"
	"github.com/mesosweep/mesosweep/internal/runner"
	"github.com/mesosweep/mesosweep/internal/task"
)

// Register adds the activities to a worker. It is the wiring of the starter and worker programs:
// other programs schedule the activities by name.
func Register(registry worker.ActivityRegistry, r *runner.Runner) {
	a := &stages{r}
	named := func(name string) activity.RegisterOptions { return activity.RegisterOptions{Name: name} }
	registry.RegisterActivityWithOptions(a.planPoints, named(task.PlanPoints))
	registry.RegisterActivityWithOptions(a.matchEta, named(task.MatchEta))
	registry.RegisterActivityWithOptions(a.simulate, named(task.IntegrateSFP))
	registry.RegisterActivityWithOptions(a.simulate, named(task.ValidateSNN))
	registry.RegisterActivityWithOptions(a.aggregate, named(task.Aggregate))
	registry.RegisterActivityWithOptions(a.recordFailure, named(task.RecordFailure))
	registry.RegisterActivityWithOptions(a.writeReport, named(task.WriteReport))
}

type stages struct{ *runner.Runner }

// entry reads a point, and so finds out whether this worker fits the campaign.
func (a *stages) entry(ctx context.Context, point task.Point) (artifact.Entry, error) {
	if ours := artifact.Revisions(); ours != point.Campaign.Revisions {
		return artifact.Entry{}, fmt.Errorf("%w: its engine revisions are %s, the starter's %s", errWrongWorker, ours, point.Campaign.Revisions)
	}
	e, err := a.Archive.Entry(ctx, point.Campaign.Path, point.Index)
	if artifact.Lost(err) {
		return e, fmt.Errorf("%w: its store, %s, does not hold the campaign, so it differs from the starter's", errWrongWorker, a.Archive)
	}
	return e, err
}

// onPoint does one stage of a point.
func (a *stages) onPoint(ctx context.Context, point task.Point, stage func(context.Context, artifact.Entry) error) error {
	return a.attend(ctx, new(pulse), a.withEntry(point, stage))
}

func (a *stages) withEntry(point task.Point, stage func(context.Context, artifact.Entry) error) func(context.Context) error {
	return func(ctx context.Context) error {
		e, err := a.entry(ctx, point)
		if err != nil {
			return err
		}
		return stage(ctx, e)
	}
}

func (a *stages) planPoints(ctx context.Context, page task.Page) (task.Plan, error) {
	plan := task.Plan{Next: min(page.From+artifact.PageSize, page.Points)}
	err := a.attend(ctx, new(pulse), func(ctx context.Context) (err error) {
		entries := make([]artifact.Entry, plan.Next-page.From)
		for i := range entries {
			if entries[i], err = a.entry(ctx, task.Point{Campaign: page.Campaign, Index: page.From + i}); err != nil {
				return err
			}
		}
		plan.Work, err = a.Plan(ctx, entries, page.From)
		return err
	})
	return plan, err
}

func (a *stages) matchEta(ctx context.Context, point task.Point) error {
	return a.onPoint(ctx, point, a.MatchEta)
}

func (a *stages) simulate(ctx context.Context, ask task.Replicas) error {
	progress := new(pulse)
	return a.attend(ctx, progress, a.withEntry(ask.Point, func(ctx context.Context, e artifact.Entry) error {
		return a.Simulate(ctx, e, ask, func(share float64) { progress.set(share * ask.Share) })
	}))
}

func (a *stages) aggregate(ctx context.Context, point task.Point) error {
	return a.onPoint(ctx, point, a.Aggregate)
}

func (a *stages) recordFailure(ctx context.Context, failure task.Failure) error {
	return a.onPoint(ctx, failure.Point, func(ctx context.Context, e artifact.Entry) error {
		return a.Archive.PutFailure(ctx, e, failure.Cause)
	})
}

func (a *stages) writeReport(ctx context.Context, campaign task.Campaign) error {
	return a.onPoint(ctx, task.Point{Campaign: campaign}, func(ctx context.Context, _ artifact.Entry) error {
		return export.StoreReport(ctx, a.Archive, campaign.Path)
	})
}
