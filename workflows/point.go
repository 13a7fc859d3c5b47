package workflows

import (
	"cmp"
	"errors"
	"slices"

	"go.temporal.io/sdk/temporal"
	"go.temporal.io/sdk/workflow"

	"github.com/mesosweep/mesosweep/internal/engine"
	"github.com/mesosweep/mesosweep/internal/temporal/protocol"
)

// maxRepairs bounds how often a point is made again because the store lost part of it.
const maxRepairs = 3

// runPoint takes a point, or a group of short ones, through match, integrate, validate and
// aggregate, and tells the campaign.
func runPoint(ctx workflow.Context, in protocol.PointWork) error {
	point := protocol.Point{Campaign: in.Campaign, Index: in.Work.Index, More: in.Work.More}
	failures, err := runStages(ctx, point, in.Work.Runs, false)
	for range maxRepairs {
		if kind, _ := describe(err); kind == protocol.LostData {
			failures, err = runStages(ctx, point, in.Work.Runs, true)
		}
	}
	if err != nil {
		_, cause := describe(err)
		for _, index := range point.Indexes(failures...) {
			failures = append(failures, protocol.Failure{Index: index, Cause: cause})
		}
	}
	if len(failures) > 0 && ctx.Err() == nil {
		record := protocol.Failures{Campaign: in.Campaign, Points: failures}
		if err := workflow.ExecuteActivity(aheadOfSimulations(ctx, in.Campaign.Queues), protocol.RecordFailure, record).Get(ctx, nil); err != nil && ctx.Err() == nil {
			return err
		}
	}
	finished := protocol.Finished{Index: point.Index, Failed: len(failures), Stopped: ctx.Err() != nil}
	detached, _ := workflow.NewDisconnectedContext(ctx)
	err = workflow.SignalExternalWorkflow(detached, in.Parent, "", protocol.FinishedSignal, finished).Get(detached, nil)
	return cmp.Or(ctx.Err(), err)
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

// runStages runs the engines side by side, and then compares them. It returns the bad points of a group.
func runStages(ctx workflow.Context, point protocol.Point, runs []protocol.EngineWork, evenIfStored bool) ([]protocol.Failure, error) {
	ctx, cancelOthers := workflow.WithCancel(ctx)
	var engines []workflow.Future
	for _, run := range runs {
		if run.Stored && !evenIfStored {
			continue
		}
		ended, end := workflow.NewFuture(ctx)
		workflow.Go(ctx, func(ctx workflow.Context) { end.Set(runEngine(ctx, point, run)) })
		engines = append(engines, ended)
	}
	failures, err := awaitInOrder(ctx, cancelOthers, engines)
	rest := point.Indexes(failures...)
	if err != nil || len(rest) == 0 {
		return failures, err
	}
	point.Index, point.More = rest[0], rest[1:]
	var more []protocol.Failure
	err = workflow.ExecuteActivity(aheadOfSimulations(ctx, point.Campaign.Queues), protocol.Aggregate, point).Get(ctx, &more)
	return append(failures, more...), err
}

func runEngine(ctx workflow.Context, point protocol.Point, run protocol.EngineWork) ([]protocol.Failure, error) {
	ctx, cancelOthers := workflow.WithCancel(ctx)
	queues := point.Campaign.Queues
	activity, queue := protocol.IntegrateSFP, queues.Light()
	if engine.Named(run.Engine).Heavy {
		activity, queue = protocol.ValidateSNN, queues.Heavy()
	}
	if engine.Named(run.Engine).UsesEta {
		// A group's point that cannot be matched fails again, with the same cause, when it is integrated.
		if err := workflow.ExecuteActivity(aheadOfSimulations(ctx, queues), protocol.MatchEta, point).Get(ctx, nil); err != nil {
			return nil, err
		}
	}
	var batches []workflow.Future
	for from := 0; from < run.Replicas; from += run.Batch {
		to := min(from+run.Batch, run.Replicas)
		share := run.Share * float64(to-from) / float64(run.Replicas)
		replicas := protocol.Replicas{Point: point, Engine: run.Engine, From: from, To: to, Share: share}
		batches = append(batches, workflow.ExecuteActivity(onQueue(ctx, queue), activity, replicas))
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
