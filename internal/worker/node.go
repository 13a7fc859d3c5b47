// Package worker runs the Temporal workers of one process. The starter in embedded mode and the
// worker program both use it.
package worker

import (
	"cmp"
	"fmt"
	"os"
	"runtime"
	"slices"
	"sync"
	"time"

	"go.temporal.io/sdk/client"
	"go.temporal.io/sdk/worker"

	"github.com/mesosweep/mesosweep/activities"
	"github.com/mesosweep/mesosweep/internal/build"
	"github.com/mesosweep/mesosweep/internal/config"
	"github.com/mesosweep/mesosweep/internal/stage"
	"github.com/mesosweep/mesosweep/internal/store"
	"github.com/mesosweep/mesosweep/internal/temporal/protocol"
	"github.com/mesosweep/mesosweep/internal/worker/service"
	"github.com/mesosweep/mesosweep/workflows"
)

// cachedWorkflows covers the widest window; the SDK's default would keep ten times as many.
const cachedWorkflows = 1200

func init() {
	worker.SetStickyWorkflowCacheSize(cachedWorkflows)
	worker.SetBinaryChecksum(build.This().Version) // else the SDK hashes the whole program at each start
}

// Resources returns the cores and the bytes that the settings give to simulations.
func Resources(s *config.Settings) (cores int, memory int64) {
	return cmp.Or(s.Threads, runtime.GOMAXPROCS(0)), cmp.Or(s.Memory, service.MemoryLimit()/10*9)
}

// Start serves the queues that the settings name, both by default. Stop has the running tasks store
// a checkpoint, and returns when they have.
func Start(temporal client.Client, queues protocol.Queues, s *config.Settings, r *stage.Runner, onFatal func(error)) (stop func(), err error) {
	cores, memory := Resources(s)
	r.Limiter = stage.NewLimiter(cores, memory)
	var started []worker.Worker
	stop = func() {
		var stopping sync.WaitGroup
		for _, w := range started {
			stopping.Go(w.Stop)
		}
		stopping.Wait()
	}
	for kind, queue := range map[string]string{"light": queues.Light(), "heavy": queues.Heavy()} {
		if len(s.Queues) > 0 && !slices.Contains(s.Queues, kind) {
			continue
		}
		w := worker.New(temporal, queue, worker.Options{
			Identity:                           protocol.WorkerIdentity{Process: process(), Revisions: store.Revisions(), Store: r.Store.String()}.String(),
			MaxConcurrentActivityExecutionSize: cores,
			WorkerStopTimeout:                  cmp.Or(s.ShutdownTimeout, time.Minute),
			StickyScheduleToStartTimeout:       2 * time.Second,
			DeadlockDetectionTimeout:           time.Minute, // a loaded machine is no deadlock
			DisableEagerActivities:             true,        // they would jump the queue
			OnFatalError:                       onFatal,
		})
		// The heavy queue never has a workflow task, but polling for one shows that a busy worker lives.
		workflows.Register(w)
		activities.Register(w, temporal, r)
		if err := w.Start(); err != nil {
			stop()
			return nil, fmt.Errorf("starting the worker for %s: %w", queue, err)
		}
		started = append(started, w)
	}
	return stop, nil
}

func process() string { return fmt.Sprintf("%d@%s", os.Getpid(), build.Here().Host) }
