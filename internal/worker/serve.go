package worker

import (
	"context"
	"errors"
	"runtime/debug"

	"github.com/dustin/go-humanize"

	"github.com/mesosweep/mesosweep/internal/build"
	"github.com/mesosweep/mesosweep/internal/store"
	"github.com/mesosweep/mesosweep/internal/temporal/client"
)

// Serve works for a cluster until ctx ends. It serves probes and metrics at listen, unless that is empty.
func Serve(ctx context.Context, o Options, st *store.Store, cluster client.Config, listen string) error {
	temporal, err := client.Dial(ctx, cluster, o.Logger)
	if err != nil {
		return err
	}
	defer temporal.Close()
	working, abort := context.WithCancelCause(ctx)
	defer abort(nil)
	r, metrics := o.newRunner(st), newMetrics()
	r.Metrics = metrics
	if listen != "" {
		probes, err := serveProbes(listen, metrics, func(ctx context.Context) error {
			_, err := temporal.CheckHealth(ctx, nil)
			return errors.Join(working.Err(), err, st.Ping(ctx))
		})
		if err != nil {
			return err
		}
		defer probes.Close()
	}
	debug.SetMemoryLimit(o.Memory)
	stop, err := o.start(temporal, r, abort)
	if err != nil {
		return err
	}
	o.Logger.Info("serving", "task_queue", o.Queues, "queues", o.Kinds, "store", st.String(), "threads", o.Cores,
		"memory", humanize.IBytes(uint64(o.Memory)), "version", build.This().Version, "revisions", store.Revisions())
	<-working.Done()
	o.Logger.Info("stopping: running tasks store a checkpoint")
	stop()
	if ctx.Err() == nil {
		return context.Cause(working)
	}
	o.Logger.Info("stopped")
	return nil
}
