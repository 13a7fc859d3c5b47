package cli

import (
	"context"
	"errors"
	"io"
	"log/slog"
	"runtime/debug"
	"sync/atomic"

	"github.com/spf13/cobra"

	"github.com/mesosweep/mesosweep/internal/build"
	"github.com/mesosweep/mesosweep/internal/config"
	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/internal/stage"
	"github.com/mesosweep/mesosweep/internal/store"
	"github.com/mesosweep/mesosweep/internal/temporal/client"
	"github.com/mesosweep/mesosweep/internal/temporal/protocol"
	"github.com/mesosweep/mesosweep/internal/worker"
	"github.com/mesosweep/mesosweep/internal/worker/service"
)

// Worker runs the worker program and returns its exit status.
func Worker(ctx context.Context, args []string, stdout, stderr io.Writer) int {
	p := &program{console: console{out: stdout, log: stderr}}
	return p.execute(ctx, p.command(&cobra.Command{
		Use:   "worker",
		Short: "Serve mesosweep's workflows and activities for a Temporal cluster",
		Long:  "Serves until Ctrl-C or SIGTERM, at which its running tasks store a checkpoint and go to another worker.",
		Example: `  worker --temporal temporal:7233 --store s3://bucket/prefix --s3-endpoint https://s3.example.org
  worker --temporal temporal:7233 --store /data/store --queues heavy --threads 8 --listen 127.0.0.1:9090`,
	}, config.Service|config.Machine|config.Worker, serve), args)
}

func serve(ctx context.Context, in invocation) error {
	if in.isEmbedded() {
		return param.Errorf("the worker needs a cluster: give --temporal HOST:PORT. Without one, `starter sweep` does the work itself")
	}
	metrics := service.NewMetrics()
	r := &stage.Runner{Metrics: metrics, Logger: in.workerLogger()}
	var err error
	if r.Store, err = in.openStore(ctx); err != nil {
		return err
	}
	temporal, err := client.Dial(ctx, in.Temporal, r.Logger)
	if err != nil {
		return err
	}
	defer temporal.Close()
	var serving atomic.Bool
	if in.Listen != "" {
		probes, err := service.Listen(in.Listen, readiness(&serving, temporal, r.Store), metrics)
		if err != nil {
			return err
		}
		defer probes.Close()
	}
	cores, memory := worker.Resources(in.Settings)
	debug.SetMemoryLimit(memory)
	working, abort := context.WithCancelCause(ctx)
	defer abort(nil)
	stop, err := worker.Start(temporal, protocol.Queues(in.TaskQueue), in.Settings, r, abort)
	if err != nil {
		return err
	}
	serving.Store(true)
	r.Logger.Info("serving", "task_queue", in.TaskQueue, "queues", in.Queues, "store", r.Store.String(), "threads", cores,
		"memory", size(memory), "version", build.This().Version, "revisions", store.Revisions())
	<-working.Done()
	serving.Store(false)
	r.Logger.Info("stopping: running tasks store a checkpoint")
	stop()
	if ctx.Err() == nil {
		return context.Cause(working)
	}
	r.Logger.Info("stopped")
	return nil
}

func readiness(serving *atomic.Bool, temporal client.Client, st *store.Store) func(context.Context) error {
	return func(ctx context.Context) error {
		if !serving.Load() {
			return errors.New("not serving")
		}
		_, err := temporal.CheckHealth(ctx, nil)
		return errors.Join(err, st.Ping(ctx))
	}
}

func (in invocation) workerLogger() *slog.Logger {
	options := &slog.HandlerOptions{Level: slog.LevelInfo}
	if in.Verbose {
		options.Level = slog.LevelDebug
	}
	if in.LogFormat == "json" {
		return slog.New(slog.NewJSONHandler(in.log, options))
	}
	return slog.New(slog.NewTextHandler(in.log, options))
}
