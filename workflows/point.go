package workflows

import (
	"errors"

	"go.temporal.io/sdk/temporal"
	"go.temporal.io/sdk/workflow"

	"github.com/mesosweep/mesosweep/internal/plan"
	"github.com/mesosweep/mesosweep/internal/task"
)

// mostRepairs bounds how often a point is made again because the store lost part of it.
const mostRepairs = 3

// runPoint takes one point through match, integrate, validate and aggregate, and tells the campaign.
func runPoint(ctx workflow.Context, in task.PointWork) error {
	point := task.Point{Campaign: in.Campaign, Index: in.Work.Index}
	light := aheadOfSimulations(ctx, in.Campaign.Queues)
	var err error
	for repair := 0; repair <= mostRepairs; repair++ {
		if err = simulate(ctx, point, in.Work.Runs, repair > 0); err == nil {
			err = workflow.ExecuteActivity(light, task.Aggregate, point).Get(ctx, nil)
		}
		if kind, _ := describe(err); kind != task.LostData {
			break
		}
	}
	if ctx.Err() != nil {
		return ctx.Err()
	}
	if err != nil {
		_, cause := describe(err)
		if err := workflow.ExecuteActivity(light, task.RecordFailure, task.Failure{Point: point, Cause: cause}).Get(ctx, nil); err != nil {
			return err
		}
	}
	finished := task.Finished{Index: point.Index, Failed: err != nil}
	return workflow.SignalExternalWorkflow(ctx, in.Parent, "", task.FinishedSignal, finished).Get(ctx, nil)
}

// describe strips Temporal's wrapping from an activity's error.
func describe(err error) (kind, cause string) {
	var failure *temporal.ApplicationError
	switch {
	case errors.As(err, &failure):
		return failure.Type(), failure.Message()
	case err != nil:
		return "", err.Error()
	}
	return "", ""
}

// simulate runs the engines side by side. It awaits them in a fixed order, so that the cause given
// for a failed point does not depend on which engine met it first.
func simulate(ctx workflow.Context, point task.Point, runs []task.EngineWork, evenIfStored bool) error {
	ctx, stopTheRest := workflow.WithCancel(ctx)
	defer stopTheRest()
	var engines []workflow.Future
	for _, run := range runs {
		if run.Stored && !evenIfStored {
			continue
		}
		ended, end := workflow.NewFuture(ctx)
		workflow.Go(ctx, func(ctx workflow.Context) { end.SetError(runEngine(ctx, point, run)) })
		engines = append(engines, ended)
	}
	return awaitInOrder(ctx, engines)
}

func runEngine(ctx workflow.Context, point task.Point, run task.EngineWork) error {
	queues := point.Campaign.Queues
	activity, queue := task.IntegrateSFP, queues.Light()
	switch run.Engine {
	case plan.SNN:
		activity, queue = task.ValidateSNN, queues.Heavy()
	case plan.SFP:
		if err := workflow.ExecuteActivity(aheadOfSimulations(ctx, queues), task.MatchEta, point).Get(ctx, nil); err != nil {
			return err
		}
	}
	var batches []workflow.Future
	for from := 0; from < run.Replicas; from += run.Batch {
		to := min(from+run.Batch, run.Replicas)
		share := run.Share * float64(to-from) / float64(run.Replicas)
		replicas := task.Replicas{Point: point, Engine: run.Engine, From: from, To: to, Share: share}
		batches = append(batches, workflow.ExecuteActivity(onQueue(ctx, queue), activity, replicas))
	}
	return awaitInOrder(ctx, batches)
}

func awaitInOrder(ctx workflow.Context, futures []workflow.Future) error {
	for _, future := range futures {
		if err := future.Get(ctx, nil); err != nil {
			return err
		}
	}
	return nil
}
