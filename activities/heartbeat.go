package activities

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"math"
	"runtime/debug"
	"sync/atomic"
	"time"

	"go.temporal.io/sdk/activity"
	"go.temporal.io/sdk/temporal"

	"github.com/mesosweep/mesosweep/internal/stage"
	"github.com/mesosweep/mesosweep/internal/store"
	"github.com/mesosweep/mesosweep/internal/temporal/protocol"
)

const (
	heartbeatEvery = 2 * time.Second
	// heartbeatCallTimeout lets a worker that is cut off store a checkpoint before its task goes elsewhere.
	heartbeatCallTimeout = protocol.HeartbeatTimeout / 2
)

var (
	errWrongWorker = errors.New("a worker does not fit the campaign")
	errSuspended   = errors.New("the worker was suspended for so long that its task went elsewhere")
	errStopping    = errors.New("the worker is stopping")
)

// progress carries an activity's progress to its heartbeat.
type progress struct{ bits atomic.Uint64 }

func (p *progress) set(share float64) { p.bits.Store(math.Float64bits(share)) }

// sendHeartbeats keeps the activity alive until ctx ends, and stops its work when the server has
// cancelled it, given it to another worker or gone silent. The SDK's own heartbeat would stop the work
// whenever an answer took longer than the time between two beats.
func (a *stages) sendHeartbeats(ctx context.Context, token []byte, p *progress, stop context.CancelCauseFunc) {
	ticker := time.NewTicker(heartbeatEvery)
	defer ticker.Stop()
	for last := time.Now(); ; last = time.Now() {
		select {
		case <-ctx.Done():
			return
		case <-ticker.C:
			if time.Since(last) > protocol.HeartbeatTimeout {
				stop(errSuspended) // without waiting for the server to say so
			}
			call, cancel := context.WithTimeout(ctx, heartbeatCallTimeout)
			if err := a.temporal.RecordActivityHeartbeat(call, token, protocol.Heartbeat{Share: math.Float64frombits(p.bits.Load())}); err != nil {
				stop(fmt.Errorf("the heartbeat ended: %w", err))
			}
			cancel()
		}
	}
}

// withHeartbeat runs an activity's work with a heartbeat, and gives its error the type that decides what
// Temporal does next.
func (a *stages) withHeartbeat(ctx context.Context, done *progress, work func(context.Context) error) error {
	info := activity.GetInfo(ctx)
	working, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	// The heartbeat outlasts the work's context, since a stopped task still stores a checkpoint.
	beating, stopBeating := context.WithCancel(context.Background())
	defer stopBeating()
	go a.sendHeartbeats(beating, info.TaskToken, done, stop)
	go func() {
		select {
		case <-activity.GetWorkerStopChannel(ctx):
			stop(errStopping)
		case <-working.Done():
		}
	}()

	began, count := time.Now(), a.Metrics.Task(info.ActivityType.Name)
	logger := a.Logger.With("activity", info.ActivityType.Name, "workflow", info.WorkflowExecution.ID, "attempt", info.Attempt)
	err := a.catchPanic(func() error { return work(working) })
	if err == nil {
		count(nil)
		logger.Info("done", "seconds", time.Since(began).Seconds())
		return nil
	}
	kind := a.kindOf(err)
	if working.Err() != nil || kind == protocol.HandedBack {
		count(context.Canceled)
		logger.Info("stopped", "cause", err.Error())
		return temporal.NewApplicationErrorWithOptions(err.Error(), protocol.HandedBack,
			temporal.ApplicationErrorOptions{NextRetryDelay: 100 * time.Millisecond, Category: temporal.ApplicationErrorCategoryBenign})
	}
	count(err)
	level := slog.LevelWarn
	if a.Alone {
		level = slog.LevelInfo // the starter in this process tells its user
	}
	logger.Log(ctx, level, "stopped", "cause", err.Error(), "kind", kind)
	if kind == protocol.StoreFault && a.OnStoreFault != nil {
		a.OnStoreFault(err)
	}
	return temporal.NewApplicationErrorWithOptions(err.Error(), kind,
		temporal.ApplicationErrorOptions{NonRetryable: kind == protocol.BadPoint || kind == protocol.LostData})
}

// catchPanic turns a panic into an error, so that it costs one point.
func (a *stages) catchPanic(work func() error) (err error) {
	defer func() {
		if crash := recover(); crash != nil {
			a.Logger.Error("panic", "stack", string(debug.Stack()))
			err = fmt.Errorf("a fault in mesosweep itself: %v", crash)
		}
	}()
	return work()
}

// transientError marks a store error that Temporal should retry.
type transientError struct{ error }

// kindOf retries what lies outside the numerics. Those are deterministic: they would fail again.
func (a *stages) kindOf(err error) string {
	switch {
	case errors.Is(err, stage.ErrBusy):
		return protocol.HandedBack
	case store.IsLost(err):
		return protocol.LostData
	case errors.As(err, new(*store.BackendError)), errors.As(err, new(transientError)):
		return protocol.StoreFault
	case errors.Is(err, errWrongWorker), errors.Is(err, stage.ErrTooLarge) && !a.Alone:
		return protocol.WrongWorker
	}
	return protocol.BadPoint
}
