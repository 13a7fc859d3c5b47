package cli

import (
	"context"
	"io"
	"log/slog"

	"github.com/spf13/cobra"

	"github.com/mesosweep/mesosweep/internal/config"
	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/internal/temporal/protocol"
	"github.com/mesosweep/mesosweep/internal/worker"
)

// Worker runs the worker program and returns its exit status.
func Worker(ctx context.Context, args []string, stdout, stderr io.Writer) int {
	p := &program{console: console{out: stdout, log: stderr}}
	return p.execute(ctx, p.command(&cobra.Command{
		Use:   "worker",
		Short: "Serve mesosweep's workflows and activities for a Temporal cluster or a starter",
		Long:  "Serves until Ctrl-C or SIGTERM, at which its running tasks store a checkpoint and go to another worker.",
		Example: `  worker --temporal temporal:7233 --store s3://bucket/prefix --s3-endpoint https://s3.example.org
  worker --temporal temporal:7233 --store /data/store --queues heavy --threads 8 --listen 127.0.0.1:9090
  worker --join /shared/mesosweep`,
	}, config.Service|config.Machine|config.Worker, serve), args)
}

func serve(ctx context.Context, in invocation) error {
	o := in.workerOptions(protocol.Queues(in.TaskQueue))
	o.Listen, o.Logger = in.Listen, in.loggerFrom(slog.LevelInfo)
	if in.LogFormat == "json" {
		in.errorLog = o.Logger
	}
	switch {
	case in.Join != "" && !in.isEmbedded():
		return param.Errorf("--join follows a starter's embedded server, and --temporal names another: give one of them")
	case in.Join != "":
		return worker.Join(ctx, o, in.Join, in.openOfferedStore)
	case in.isEmbedded():
		return param.Errorf("the worker needs a cluster: give --temporal HOST:PORT, or --join with the data folder of `starter sweep --serve`. " +
			"Without either, `starter sweep` does the work itself")
	}
	st, err := in.openStore(ctx)
	if err != nil {
		return err
	}
	return worker.Serve(ctx, o, st, in.Temporal)
}

func (in invocation) workerOptions(queues protocol.Queues) worker.Options {
	cores, memory := in.resources()
	return worker.Options{Queues: queues, Kinds: in.Queues, Cores: cores, Memory: memory, ShutdownTimeout: in.ShutdownTimeout, Logger: in.logger()}
}
