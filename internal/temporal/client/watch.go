package client

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"
	"time"

	"go.temporal.io/sdk/temporal"
	"gonum.org/v1/gonum/floats"

	"github.com/mesosweep/mesosweep/internal/parallel"
	"github.com/mesosweep/mesosweep/internal/store"
	"github.com/mesosweep/mesosweep/internal/temporal/protocol"
	"github.com/mesosweep/mesosweep/solver/model"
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
	Heavy  bool // whether the campaign needs the heavy queue
	// Costs, if set, weighs the points.
	Costs []float64
	// OnProgress is told how many points have ended, and the share of all work that is done.
	OnProgress func(p protocol.Progress, share float64)
	OnTrouble  func(message string)

	last     protocol.Progress
	turn     int                    // of the points that are inspected in turn
	shares   map[string]pointShares // by point workflow
	reported map[string]time.Time   // when each kind of trouble was last reported
	served   time.Time              // when all queues last had a worker, by the server's clock
}

// Await returns when the workflow has ended. It outlasts an outage of the server.
func (w *Watcher) Await(ctx context.Context) (protocol.Progress, error) {
	watching, stop := context.WithCancel(ctx)
	var watcher sync.WaitGroup
	watcher.Go(func() { w.watch(watching) })
	defer watcher.Wait()
	defer stop()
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
		case failure != nil && errors.Is(model.Fault(failure.Message()), model.ErrBeyondMethod):
			return progress, model.Fault(failure.Message())
		case failure != nil:
			return progress, fmt.Errorf("the campaign failed: %s", failure.Message())
		case errors.As(err, &ended):
			return progress, fmt.Errorf("the campaign failed: %w", ended.Unwrap())
		}
		parallel.Sleep(ctx, time.Second)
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

func (w *Watcher) watch(ctx context.Context) {
	const (
		manyPoints        = 10
		pointsPerCheck    = 32
		firstCheckAfter   = 2 * time.Second
		checkWorkersEvery = 10 * time.Second
	)
	every := time.Second
	if w.Campaign.Points > manyPoints {
		every *= 3
	}
	nextCheck := time.Now().Add(firstCheckAfter)
	for parallel.Sleep(ctx, time.Second); ctx.Err() == nil; parallel.Sleep(ctx, every) {
		if time.Now().After(nextCheck) {
			w.CheckWorkers(ctx)
			nextCheck = time.Now().Add(checkWorkersEvery)
		}
		w.checkProgress(ctx, pointsPerCheck)
	}
}

// Check reports, once, all that keeps the campaign waiting.
func (w *Watcher) Check(ctx context.Context) {
	w.CheckWorkers(ctx)
	w.checkProgress(ctx, math.MaxInt)
}

// checkProgress reports the progress, and what holds up the campaign or some of its points.
func (w *Watcher) checkProgress(ctx context.Context, maxPoints int) {
	var found findings
	progress, answered := w.query(ctx, w.ID(), &found)
	if study := progress; study.RoundWorkflow != "" {
		progress, _ = w.query(ctx, study.RoundWorkflow, &found) // it may have ended just now
		progress.Round, progress.Note = study.Round, study.Note
	}
	if answered {
		w.last = progress
	} else {
		// Only a worker can answer, and a task may have killed the last. The server knows the recent points.
		w.last.Active = append(w.last.Active, found.children...)
		slices.Sort(w.last.Active)
		w.last.Active = slices.Compact(w.last.Active)
	}
	shares := map[string]pointShares{} // without the points that have ended
	for _, id := range w.last.Active {
		if shares[id] = w.shares[id]; shares[id] == nil {
			shares[id] = pointShares{}
		}
	}
	w.shares = shares
	for _, id := range w.nextPoints(maxPoints) {
		w.inspect(ctx, id, &found)
	}
	if ctx.Err() != nil {
		return
	}
	w.report(ctx, found)
	if answered && w.OnProgress != nil {
		parts := make([]float64, len(progress.Active))
		for i, id := range progress.Active {
			parts[i] = shares[id].sum()
		}
		w.OnProgress(progress, shareDone(progress, parts, w.Costs))
	}
}

// nextPoints chooses up to n of the points in flight: the oldest, which are most likely at work, and
// the others in turn.
func (w *Watcher) nextPoints(n int) []string {
	active := w.last.Active
	if len(active) <= n {
		return active
	}
	chosen, others := slices.Clone(active[:n/4]), active[n/4:]
	for ; len(chosen) < n; w.turn++ {
		chosen = append(chosen, others[w.turn%len(others)])
	}
	return chosen
}

func (w *Watcher) query(ctx context.Context, id string, found *findings) (progress protocol.Progress, answered bool) {
	w.inspect(ctx, id, found)
	ctx, cancel := context.WithTimeout(ctx, callTimeout)
	defer cancel()
	answer, err := w.Temporal.QueryWorkflow(ctx, id, "", protocol.ProgressQuery)
	answered = err == nil && answer.Get(&progress) == nil
	return progress, answered
}

// shareDone adds to the points that have ended the parts, in points, of the work in flight.
func shareDone(p protocol.Progress, parts, costs []float64) float64 {
	total := floats.Sum(costs)
	reached := float64(p.Done+p.Failed) + floats.Sum(parts)
	if total == 0 {
		return reached / float64(max(p.Points, 1))
	}
	if len(p.Left) == 0 { // a large campaign does not say which points have ended, but takes them in order
		whole := min(int(reached), len(costs)-1)
		return (floats.Sum(costs[:whole]) + (reached-float64(whole))*costs[whole]) / total
	}
	done := total
	for i, points := range p.Left {
		for _, point := range points {
			done -= costs[point]
			if i < len(parts) { // the work is in flight
				done += costs[point] * min(parts[i]/float64(len(points)), 1)
			}
		}
	}
	return max(done, 0) / total
}
