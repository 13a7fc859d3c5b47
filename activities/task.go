package activities

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"runtime/debug"
	"time"

	"go.temporal.io/sdk/activity"
	"go.temporal.io/sdk/temporal"

	"github.com/mesosweep/mesosweep/internal/stage"
	"github.com/mesosweep/mesosweep/internal/store"
	"github.com/mesosweep/mesosweep/internal/temporal/protocol"
)

var (
	errWrongWorker = errors.New("a worker does not fit the campaign")
	errStopping    = errors.New("the worker is stopping")
)

// withHeartbeat runs an activity's work with a heartbeat, and gives its error the type that decides
// what Temporal does next.
func (a *stages) withHeartbeat(ctx context.Context, campaign protocol.Campaign, done *progress, work func(context.Context) error) error {
	info := activity.GetInfo(ctx)
	working, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	// The heartbeat outlasts the work's context, since a stopped task still stores a checkpoint.
	beating, stopBeating := context.WithCancel(context.Background())
	defer stopBeating()
	go a.sendHeartbeats(beating, info, campaign, done, stop)
	go func() {
		select {
		case <-activity.GetWorkerStopChannel(ctx):
			stop(errStopping)
		case <-working.Done():
		}
	}()

	began, count := time.Now(), a.Metrics.Task(info.ActivityType.Name)
	logger := a.Logger.With("activity", info.ActivityType.Name, "workflow", info.WorkflowExecution.ID, "attempt", info.Attempt)
	err := errCampaignEnded
	if !a.campaignHasEnded(working, info) {
		err = a.catchPanic(func() error { return work(working) })
	}
	if err == nil {
		count(nil)
		logger.Info("done", "seconds", time.Since(began).Seconds())
		return nil
	}
	if errors.Is(err, errCampaignEnded) || errors.Is(context.Cause(working), errCampaignEnded) {
		count(context.Canceled)
		logger.Info("stopped", "cause", errCampaignEnded.Error())
		return temporal.NewNonRetryableApplicationError(errCampaignEnded.Error(), protocol.CampaignEnded, nil)
	}
	kind := a.kindOf(err)
	if working.Err() != nil || kind == protocol.HandedBack {
		count(context.Canceled)
		logger.Info("stopped", "cause", err.Error())
		message := err.Error()
		if kind == protocol.HandedBack {
			message = protocol.BusyMessage
		}
		return temporal.NewApplicationErrorWithOptions(message, protocol.HandedBack,
			temporal.ApplicationErrorOptions{NextRetryDelay: 100 * time.Millisecond, Category: temporal.ApplicationErrorCategoryBenign})
	}
	count(err)
	level := slog.LevelWarn
	if a.InStarter {
		level = slog.LevelInfo // the starter tells its user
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
