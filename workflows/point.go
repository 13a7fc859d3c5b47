package workflows

import (
	"cmp"
	"errors"
	"slices"

	"go.temporal.io/sdk/temporal"
	"go.temporal.io/sdk/workflow"

	"github.com/mesosweep/mesosweep/internal/temporal/protocol"
	"github.com/mesosweep/mesosweep/solver/model"
)

// maxRepairs bounds how often a point is made again because the store lost part of it.
const maxRepairs = 3

// runPoint takes a point, or a group of short ones, through predict, match, integrate,
// validate and aggregate, and tells the campaign.
func runPoint(ctx workflow.Context, in protocol.PointWork) error {
	failures, err := runStages(ctx, in, false)
	for range maxRepairs {
		if kind, _ := kindAndCause(err); kind == protocol.LostData {
			failures, err = runStages(ctx, in, true)
		}
	}
	if kind, cause := kindAndCause(err); kind == protocol.CampaignEnded {
		return err
	} else if err != nil { // it fails every point that has not failed yet
		for _, index := range pointOf(in).Indexes(failures...) {
			failures = append(failures, protocol.Failure{Index: index, Cause: cause})
		}
	}
	finished := protocol.Finished{Index: in.Work.Index, Workflow: workflow.GetInfo(ctx).WorkflowExecution.ID}
	record := protocol.Failures{Campaign: in.Campaign}
	for _, failure := range failures {
		if failure.Deferred {
			finished.Deferred = append(finished.Deferred, failure)
		} else {
			record.Points = append(record.Points, failure)
		}
	}
	if len(record.Points) > 0 && ctx.Err() == nil {
		if err := workflow.ExecuteActivity(bookkeeping(ctx, in.Campaign), protocol.RecordFailure, record).Get(ctx, nil); err != nil && ctx.Err() == nil {
			return err
		}
	}
	finished.Failed, finished.Stopped = len(record.Points), ctx.Err() != nil
	detached, _ := workflow.NewDisconnectedContext(ctx)
	err = workflow.SignalExternalWorkflow(detached, in.Parent, "", protocol.FinishedSignal, finished).Get(detached, nil)
	return cmp.Or(ctx.Err(), err)
}

func pointOf(in protocol.PointWork) protocol.Point {
	return protocol.Point{Campaign: in.Campaign, Index: in.Work.Index, More: in.Work.More}
}

// kindAndCause strips Temporal's wrapping from an activity's error.
func kindAndCause(err error) (kind, cause string) {
	var failure *temporal.ApplicationError
	switch {
	case errors.As(err, &failure):
		return failure.Type(), failure.Message()
	case err != nil:
		return "", err.Error()
	}
	return "", ""
}

// runStages runs the engines side by side, and then compares them. It returns the bad points of a group.
func runStages(ctx workflow.Context, in protocol.PointWork, evenIfStored bool) ([]protocol.Failure, error) {
	point := pointOf(in)
	ctx, cancelOthers := workflow.WithCancel(ctx)
	var predicted workflow.Future
	if sharesMatches(ctx, in) {
		var end workflow.Settable
		predicted, end = workflow.NewFuture(ctx)
		workflow.Go(ctx, func(ctx workflow.Context) { end.Set(predictWithSharedMatches(ctx, in)) })
	} else if in.Work.PredictShare > 0 {
		predicted = startPrediction(ctx, in)
	}
	var engines []workflow.Future
	for _, run := range in.Work.Runs {
		if run.Stored && !evenIfStored {
			continue
		}
		ended, end := workflow.NewFuture(ctx)
		workflow.Go(ctx, func(ctx workflow.Context) { end.Set(runEngine(ctx, in, run, predicted)) })
		engines = append(engines, ended)
	}
	if predicted != nil {
		engines = append(engines, predicted)
	}
	failures, err := awaitInOrder(ctx, cancelOthers, engines)
	rest := point.Indexes(failures...)
	if err != nil || len(rest) == 0 {
		return failures, err
	}
	point.Index, point.More = rest[0], rest[1:]
	var more []protocol.Failure
	err = workflow.ExecuteActivity(bookkeeping(ctx, in.Campaign), protocol.Aggregate, protocol.Task{Point: point, CPU: in.Work.CPU}).Get(ctx, &more)
	return append(failures, more...), err
}

func startPrediction(ctx workflow.Context, in protocol.PointWork) workflow.Future {
	asked := protocol.Prediction{Point: pointOf(in), Share: in.Work.PredictShare}
	return workflow.ExecuteActivity(onQueue(ctx, in.Campaign, in.Campaign.Queues.Brief(), priorityBySize(in.Parent, in.Points)), protocol.PredictPoint, asked)
}

// runEngine waits for the prediction, if one is being made, unless the engine has no use for its closure.
func runEngine(ctx workflow.Context, in protocol.PointWork, run protocol.EngineWork, predicted workflow.Future) ([]protocol.Failure, error) {
	if predicted != nil && !model.EngineNamed(run.Engine).Spiking {
		if err := predicted.Get(ctx, nil); err != nil {
			return nil, err
		}
	}
	ctx, cancelOthers := workflow.WithCancel(ctx)
	point, queues := pointOf(in), in.Campaign.Queues
	// A campaign that an earlier release began does not say its size, and counts as a large one.
	priority := priorityBySize(in.Parent, cmp.Or(in.Points, 1000)*((run.Replicas+run.Batch-1)/run.Batch))
	activity, queue := protocol.IntegrateSFP, queues.Light()
	if model.EngineNamed(run.Engine).Heavy {
		activity, queue = protocol.ValidateSNN, queues.Heavy()
	}
	if model.EngineNamed(run.Engine).UsesEta {
		// A group's point that cannot be matched fails again, with the same cause, when it is integrated.
		task := protocol.Task{Point: point, CPU: in.Work.CPU}
		if err := workflow.ExecuteActivity(onQueue(ctx, in.Campaign, queues.Brief(), priority), protocol.MatchEta, task).Get(ctx, nil); err != nil {
			return nil, err
		}
	}
	var batches []workflow.Future
	for from := 0; from < run.Replicas; from += run.Batch {
		to := min(from+run.Batch, run.Replicas)
		share := run.Share * float64(to-from) / float64(run.Replicas)
		replicas := protocol.Replicas{Point: point, Engine: run.Engine, From: from, To: to, Share: share}
		batches = append(batches, workflow.ExecuteActivity(onQueue(ctx, in.Campaign, queue, priority), activity, replicas))
	}
	return awaitInOrder(ctx, cancelOthers, batches)
}

// awaitInOrder gathers the stages' failures. At an error it stops the rest, and waits until they have
// stopped. The order is fixed, so that the cause given for a failed point does not depend on which
// engine met it first.
func awaitInOrder(ctx workflow.Context, cancelOthers workflow.CancelFunc, stages []workflow.Future) (known []protocol.Failure, first error) {
	for _, stage := range stages {
		var failures []protocol.Failure
		if err := stage.Get(ctx, &failures); err != nil && first == nil {
			first = err
			cancelOthers()
		}
		for _, failure := range failures {
			if !slices.ContainsFunc(known, func(f protocol.Failure) bool { return f.Index == failure.Index }) {
				known = append(known, failure)
			}
		}
	}
	return known, first
}
