package worker

import (
	"context"
	"errors"
	"runtime/debug"
	"sync/atomic"

	"github.com/dustin/go-humanize"

	"github.com/mesosweep/mesosweep/activities"
	"github.com/mesosweep/mesosweep/internal/build"
	"github.com/mesosweep/mesosweep/internal/machine"
	"github.com/mesosweep/mesosweep/internal/stage"
	"github.com/mesosweep/mesosweep/internal/store"
	"github.com/mesosweep/mesosweep/internal/temporal/client"
	"github.com/mesosweep/mesosweep/internal/temporal/protocol"
)

// process is the worker program, whether it serves a cluster or has joined a starter.
type process struct {
	Options
	limiter *stage.Limiter
	metrics *metrics
	abort   context.CancelCauseFunc
	fault   atomic.Pointer[error] // why it is not ready; it points to nil if it is
}

var errStarting = errors.New("the worker is starting")

// run serves the probes for as long as work runs. Work must return soon after its context ends.
func (o Options) run(ctx context.Context, work func(context.Context, *process) error) error {
	ctx, cancel := untilTimeLimit(ctx, o.ShutdownTimeout)
	defer cancel()
	working, abort := context.WithCancelCause(ctx)
	defer abort(nil)
	p := &process{Options: o, limiter: stage.NewLimiter(o.Cores, o.Memory), metrics: newMetrics(), abort: abort}
	p.fault.Store(&errStarting)
	if o.Listen != "" {
		probes, err := serveProbes(o.Listen, p.metrics, func() error { return errors.Join(working.Err(), *p.fault.Load()) })
		if err != nil {
			return err
		}
		defer probes.Close()
	}
	const code = 32 << 20 // of the program
	debug.SetMemoryLimit(max(machine.HeapLimit(o.Memory, code), o.Memory/2))
	switch err := work(working, p); {
	case ctx.Err() != nil:
		o.Logger.Info("stopped", "cause", context.Cause(ctx).Error())
		return nil
	case working.Err() != nil:
		return context.Cause(working)
	default:
		return err
	}
}

// serve polls a set of queues until stop is called.
func (p *process) serve(temporal client.Client, queues protocol.Queues, st *store.Store) (stop func(), err error) {
	r := &activities.Runner{Runner: stage.NewRunner(st, p.limiter, p.Logger)}
	r.Metrics = p.metrics
	stopPolling, err := p.start(temporal, queues, r, p.abort)
	if err != nil {
		return nil, err
	}
	p.Logger.Info("serving", "task_queue", queues, "queues", p.Kinds, "store", st.String(), "threads", p.Cores,
		"memory", humanize.IBytes(uint64(p.Memory)), "version", build.This().Version, "revisions", store.Revisions())
	return func() {
		p.Logger.Info("stopping: running tasks store a checkpoint", "task_queue", queues)
		stopPolling()
	}, nil
}

// setFault makes the worker ready, for nil, or not. It logs each change.
func (p *process) setFault(ctx context.Context, err error) {
	if ctx.Err() != nil {
		return // the check was cut short
	}
	switch before := *p.fault.Swap(&err); {
	case err != nil && (before == nil || before.Error() != err.Error()):
		p.Logger.Warn("not ready; trying again", "cause", err.Error())
	case err == nil && before != nil:
		p.Logger.Info("ready")
	}
}
