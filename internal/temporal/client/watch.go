package client

import (
	"context"
	"errors"
	"fmt"
	"time"

	"go.temporal.io/api/enums/v1"
	"go.temporal.io/sdk/converter"
	"go.temporal.io/sdk/temporal"
	"gonum.org/v1/gonum/floats"

	"github.com/mesosweep/mesosweep/internal/store"
	"github.com/mesosweep/mesosweep/internal/temporal/protocol"
)

// The ways in which a workflow ends without its report.
var (
	errCancelled = errors.New("the campaign was cancelled")
	ErrLost      = errors.New("stored work or the workflow itself was lost")
)

// Watcher follows a running campaign.
type Watcher struct {
	Handle
	Queues protocol.Queues
	Store  string // the starter's
	Heavy  bool   // whether the campaign needs the heavy queue
	// Costs, if set, weighs the points of a small campaign.
	Costs []float64
	// OnProgress is told how many points have ended, and the share of all work that is done.
	OnProgress func(p protocol.Progress, share float64)
	OnTrouble  func(message string)

	shares map[string]map[string]float64 // by point workflow and activity
}

// Await returns when the workflow has ended. It outlasts an outage of the server.
func (w *Watcher) Await(ctx context.Context) (protocol.Progress, error) {
	watching, stop := context.WithCancel(ctx)
	stopped := make(chan struct{})
	go func() {
		defer close(stopped)
		w.watch(watching)
	}()
	defer func() { stop(); <-stopped }()
	for {
		var progress protocol.Progress
		err := w.Temporal.GetWorkflow(ctx, w.ID(), "").Get(ctx, &progress)
		var ended *temporal.WorkflowExecutionError
		var failure *temporal.ApplicationError
		switch {
		case err == nil:
			return progress, nil
		case ctx.Err() != nil:
			return progress, context.Cause(ctx)
		case temporal.IsCanceledError(err) || temporal.IsTerminatedError(err):
			return progress, errCancelled
		case isNotFound(err) || errors.As(err, &failure) && failure.Type() == protocol.LostData:
			return progress, ErrLost
		case failure != nil:
			return progress, fmt.Errorf("the campaign failed: %s", failure.Message())
		case errors.As(err, &ended):
			return progress, fmt.Errorf("the campaign failed: %w", ended.Unwrap())
		}
		sleep(ctx, time.Second)
	}
}

// RetryIfLost calls run again if stored work, or the workflow itself, went missing under it.
func (w *Watcher) RetryIfLost(ctx context.Context, run func(context.Context) error) (err error) {
	const maxRuns = 3
	for range maxRuns {
		if err = run(ctx); !errors.Is(err, ErrLost) && !store.IsLost(err) {
			break
		}
		w.OnTrouble(fmt.Sprintf("%v; making it again", err))
	}
	return err
}

func sleep(ctx context.Context, d time.Duration) {
	select {
	case <-ctx.Done():
	case <-time.After(d):
	}
}

func (w *Watcher) watch(ctx context.Context) {
	const (
		manyPoints        = 10
		firstCheckAfter   = 2 * time.Second
		checkWorkersEvery = 10 * time.Second
	)
	every := time.Second
	if w.Campaign.Points > manyPoints {
		every *= 3
	}
	nextCheck := time.Now().Add(firstCheckAfter)
	for sleep(ctx, time.Second); ctx.Err() == nil; sleep(ctx, every) {
		if time.Now().After(nextCheck) {
			w.CheckWorkers(ctx)
			nextCheck = time.Now().Add(checkWorkersEvery)
		}
		w.CheckProgress(ctx)
	}
}

// CheckProgress reports the progress and the faults that are being retried.
func (w *Watcher) CheckProgress(ctx context.Context) {
	ctx, cancel := context.WithTimeout(ctx, callTimeout)
	defer cancel()
	progress, answered := w.query(ctx, w.ID())
	if study := progress; study.RoundWorkflow != "" {
		progress, _ = w.query(ctx, study.RoundWorkflow) // it may have ended just now
		progress.Round, progress.Note = study.Round, study.Note
	}
	if !answered {
		return // CheckWorkers says why
	}
	parts := make([]float64, len(progress.Active))
	shares := map[string]map[string]float64{}
	for i, id := range progress.Active {
		if shares[id] = w.shares[id]; shares[id] == nil {
			shares[id] = map[string]float64{}
		}
		w.inspect(ctx, id, shares[id])
		for _, share := range shares[id] {
			parts[i] += share
		}
	}
	w.shares = shares
	w.OnProgress(progress, shareDone(progress, parts, w.Costs))
}

func (w *Watcher) query(ctx context.Context, id string) (progress protocol.Progress, answered bool) {
	w.inspect(ctx, id, map[string]float64{})
	answer, err := w.Temporal.QueryWorkflow(ctx, id, "", protocol.ProgressQuery)
	answered = err == nil && answer.Get(&progress) == nil
	return progress, answered
}

// shareDone adds to the points that have ended the parts, in points, of the work in flight.
func shareDone(p protocol.Progress, parts, costs []float64) float64 {
	total := floats.Sum(costs)
	if len(p.Left) == 0 || total == 0 {
		return (float64(p.Done+p.Failed) + floats.Sum(parts)) / float64(max(p.Points, 1))
	}
	done := total
	for i, points := range p.Left {
		for _, point := range points {
			if done -= costs[point]; i < len(parts) {
				done += costs[point] * parts[i] / float64(len(points))
			}
		}
	}
	return max(done, 0) / total
}

// inspect reads the heartbeats and the failures of a workflow's pending activities.
func (w *Watcher) inspect(ctx context.Context, id string, shares map[string]float64) {
	description, _ := w.Temporal.DescribeWorkflowExecution(ctx, id, "") // it may have ended just now
	for _, activity := range description.GetPendingActivities() {
		var heartbeat protocol.Heartbeat
		if converter.GetDefaultDataConverter().FromPayloads(activity.GetHeartbeatDetails(), &heartbeat) == nil {
			shares[activity.GetActivityId()] = max(shares[activity.GetActivityId()], heartbeat.Share)
		}
		failure := activity.GetLastFailure()
		kind := failure.GetApplicationFailureInfo().GetType()
		if (kind == protocol.StoreFault || kind == protocol.WrongWorker) && activity.GetState() == enums.PENDING_ACTIVITY_STATE_SCHEDULED {
			w.OnTrouble(failure.GetMessage() + "; trying again")
		}
	}
}

// CheckWorkers reports a queue that no worker polls, and each worker that does not fit this starter.
func (w *Watcher) CheckWorkers(ctx context.Context) {
	queues := []string{w.Queues.Light()}
	if w.Heavy {
		queues = append(queues, w.Queues.Heavy())
	}
	for _, queue := range queues {
		call, cancel := context.WithTimeout(ctx, 3*callTimeout)
		workers, err := w.workers(call, queue)
		cancel()
		switch {
		case ctx.Err() != nil:
			return
		case err != nil:
			w.OnTrouble("Temporal does not answer; the campaign goes on when it does")
			return
		case len(workers) == 0:
			w.OnTrouble(fmt.Sprintf("no worker is polling the task queue %s; the campaign waits for one", queue))
		}
		for _, worker := range workers {
			if worker.Store != w.Store {
				w.OnTrouble(fmt.Sprintf("the store of worker %s differs: it uses %s, this starter %s", worker.Process, worker.Store, w.Store))
			}
			if ours := store.Revisions(); worker.Revisions != ours {
				w.OnTrouble(fmt.Sprintf("the engine revision of worker %s differs: it has %s, this starter %s", worker.Process, worker.Revisions, ours))
			}
		}
	}
}

// workers lists those that have polled a queue lately.
func (h Handle) workers(ctx context.Context, queue string) (workers []protocol.WorkerIdentity, err error) {
	const longPoll = 75 * time.Second // a poll lasts a minute, and is listed from its start
	description, err := h.Temporal.DescribeTaskQueue(ctx, queue, enums.TASK_QUEUE_TYPE_WORKFLOW)
	for _, poller := range description.GetPollers() {
		if time.Since(poller.GetLastAccessTime().AsTime()) < longPoll {
			workers = append(workers, protocol.ParseWorkerIdentity(poller.GetIdentity()))
		}
	}
	return workers, err
}
