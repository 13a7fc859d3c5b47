// Package worker runs the workflows and activities in one process: in the worker program, with its
// probes and metrics, and inside a starter that has no cluster.
package worker

import (
	"cmp"
	"fmt"
	"log/slog"
	"os"
	"slices"
	"sync"
	"time"

	sdk "go.temporal.io/sdk/worker"

	"github.com/mesosweep/mesosweep/activities"
	"github.com/mesosweep/mesosweep/internal/build"
	"github.com/mesosweep/mesosweep/internal/store"
	"github.com/mesosweep/mesosweep/internal/temporal/client"
	"github.com/mesosweep/mesosweep/internal/temporal/protocol"
	"github.com/mesosweep/mesosweep/workflows"
)

// cachedWorkflows covers the widest window; the SDK's default would keep ten times as many.
const cachedWorkflows = 1200

func init() {
	sdk.SetStickyWorkflowCacheSize(cachedWorkflows)
	sdk.SetBinaryChecksum(build.This().Version) // otherwise the SDK hashes the whole program at each start
}

// Options say what a worker serves, and with which resources.
type Options struct {
	Queues          protocol.Queues
	Kinds           []string // of the queues to serve: "light", "heavy", or none for both
	Cores           int
	Memory          int64
	Alone           bool          // for a starter's worker: no other will come
	Listen          string        // for the worker program: the address of its probes and metrics, if any
	ShutdownTimeout time.Duration // for the running tasks to store a checkpoint
	Logger          *slog.Logger
}

// start polls a set of queues. Stop has the running tasks store a checkpoint, and returns when they have.
func (o Options) start(temporal client.Client, queues protocol.Queues, r *activities.Runner, onFatal func(error)) (stop func(), err error) {
	var started []sdk.Worker
	stop = func() {
		var stopping sync.WaitGroup
		for _, w := range started {
			stopping.Go(w.Stop)
		}
		stopping.Wait()
	}
	process := fmt.Sprintf("%d@%s", os.Getpid(), build.Here().Host)
	for queue, kind := range map[string]string{queues.Light(): "light", queues.Brief(): "light", queues.Heavy(): "heavy"} {
		if len(o.Kinds) > 0 && !slices.Contains(o.Kinds, kind) {
			continue
		}
		w := sdk.New(temporal, queue, sdk.Options{
			Identity:                           protocol.WorkerIdentity{Process: process, Revisions: store.Revisions(), Store: r.Store.String()}.String(),
			MaxConcurrentActivityExecutionSize: o.Cores,
			WorkerStopTimeout:                  cmp.Or(o.ShutdownTimeout, time.Minute),
			StickyScheduleToStartTimeout:       2 * time.Second,
			DeadlockDetectionTimeout:           time.Minute, // a loaded machine is no deadlock
			DisableEagerActivities:             true,        // they would jump the queue
			DisableWorkflowWorker:              queue == queues.Brief(),
			OnFatalError:                       onFatal,
		})
		// The heavy queue never has a workflow task, but polling for one shows that a busy worker is alive.
		if queue != queues.Brief() {
			workflows.Register(w)
		}
		activities.Register(w, temporal, r)
		if err := w.Start(); err != nil {
			stop()
			return nil, fmt.Errorf("starting the worker for %s: %w", queue, err)
		}
		started = append(started, w)
	}
	return stop, nil
}
