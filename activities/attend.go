package activities

import (
	"context"
	"errors"
	"fmt"
	"math"
	"runtime/debug"
	"sync/atomic"
	"time"

	"go.temporal.io/sdk/activity"
	"go.temporal.io/sdk/temporal"

	"github.com/mesosweep/mesosweep/internal/artifact"
	"github.com/mesosweep/mesosweep/internal/gate"
	"github.com/mesosweep/mesosweep/internal/task"
)

const heartbeatEvery = time.Second

var (
	errWrongWorker = errors.New("a worker does not fit the campaign")
	errStopping    = errors.New("the worker is stopping")
)

// pulse carries an activity's progress to its heartbeat.
type pulse struct{ bits atomic.Uint64 }

func (p *pulse) set(share float64) { p.bits.Store(math.Float64bits(share)) }

// beat keeps the activity alive until done closes, and stops it when the worker does.
func (p *pulse) beat(ctx context.Context, stop context.CancelCauseFunc, done <-chan struct{}) {
	ticker := time.NewTicker(heartbeatEvery)
	defer ticker.Stop()
	stopping := activity.GetWorkerStopChannel(ctx)
	for {
		select {
		case <-ticker.C:
			activity.RecordHeartbeat(ctx, task.Heartbeat{Share: math.Float64frombits(p.bits.Load())})
		case <-stopping:
			stop(errStopping)
			stopping = nil
		case <-done:
			return
		}
	}
}

// attend runs an activity's work with a heartbeat, and gives its error the type that decides what
// Temporal does next.
func (a *stages) attend(ctx context.Context, progress *pulse, work func(context.Context) error) (err error) {
	info := activity.GetInfo(ctx)
	working, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	done := make(chan struct{})
	defer close(done)
	go progress.beat(ctx, stop, done)

	began, count := time.Now(), a.Metrics.Task(info.ActivityType.Name)
	logger := a.Logger.With("activity", info.ActivityType.Name, "workflow", info.WorkflowExecution.ID, "attempt", info.Attempt)
	defer func() {
		if crash := recover(); crash != nil {
			logger.Error("panic", "stack", string(debug.Stack()))
			err = fmt.Errorf("a fault in mesosweep itself: %v", crash)
		}
		if count(err); err == nil {
			logger.Info("done", "seconds", time.Since(began).Seconds())
			return
		}
		logger.Info("stopped", "cause", err.Error())
		switch {
		case ctx.Err() != nil:
			err = ctx.Err()
		case working.Err() != nil || errors.Is(err, gate.ErrBusy):
			err = temporal.NewApplicationErrorWithOptions(err.Error(), task.HandedBack,
				temporal.ApplicationErrorOptions{NextRetryDelay: 100 * time.Millisecond, Category: temporal.ApplicationErrorCategoryBenign})
		default:
			err = a.classify(err)
		}
	}()
	return work(working)
}

// classify retries what lies outside the numerics. Those are deterministic: they would fail again.
func (a *stages) classify(err error) error {
	var fault *artifact.StoreError
	switch {
	case artifact.Lost(err):
		return temporal.NewNonRetryableApplicationError(err.Error(), task.LostData, nil)
	case errors.As(err, &fault):
		if a.OnStoreFault != nil {
			a.OnStoreFault(err)
		}
		return temporal.NewApplicationError(err.Error(), task.StoreFault)
	case errors.Is(err, errWrongWorker), errors.Is(err, gate.ErrTooLarge) && !a.Alone:
		return temporal.NewApplicationError(err.Error(), task.WrongWorker)
	}
	return temporal.NewNonRetryableApplicationError(err.Error(), task.BadPoint, nil)
}
