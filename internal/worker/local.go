package worker

import (
	"context"
	"errors"
	"fmt"
	"os"
	"runtime/debug"
	"time"

	"github.com/mesosweep/mesosweep/activities"
	"github.com/mesosweep/mesosweep/internal/machine"
	"github.com/mesosweep/mesosweep/internal/parallel"
	"github.com/mesosweep/mesosweep/internal/stage"
	"github.com/mesosweep/mesosweep/internal/store"
	"github.com/mesosweep/mesosweep/internal/store/blob"
	"github.com/mesosweep/mesosweep/internal/temporal/client"
)

// RunLocal serves the embedded server's queues for as long as campaign runs. It ends the campaign's
// context at a fault that only the user can mend, such as a full disk.
func RunLocal(ctx context.Context, o Options, st *store.Store, temporal client.Client, dataDir string, campaign func(context.Context) error) error {
	ctx, abort := context.WithCancelCause(ctx)
	defer abort(nil)
	// Below the server's own heap, a limit would only make it spin.
	const serverHeap = 80 << 20
	defer debug.SetMemoryLimit(debug.SetMemoryLimit(max(machine.HeapLimit(o.Memory, stage.ServerMemory), serverHeap)))
	r := &activities.Runner{Runner: stage.NewRunner(st, stage.NewLimiter(o.Cores, o.Memory), o.Logger), InStarter: true, Alone: o.Alone}
	r.OnStoreFault = func(err error) {
		if errors.Is(err, blob.ErrFull) || errors.Is(err, blob.ErrDenied) || errors.Is(err, blob.ErrNoBucket) {
			abort(err)
		}
	}
	stop, err := o.start(temporal, o.Queues, r, abort)
	if err != nil {
		return err
	}
	defer stop()
	go watchDisk(ctx, dataDir, abort)
	if err = campaign(ctx); err != nil && ctx.Err() != nil {
		return context.Cause(ctx)
	}
	return err
}

// watchDisk ends the run when the data folder is full, which the embedded server would only retry.
func watchDisk(ctx context.Context, dataDir string, abort context.CancelCauseFunc) {
	for parallel.Sleep(ctx, 2*time.Second) {
		if err := CheckSpace(dataDir); err != nil {
			abort(err)
		}
	}
}

// CheckSpace fails if the data folder takes a new file, but not its content.
func CheckSpace(dataDir string) error {
	const needed = 64 << 10
	probe, err := os.CreateTemp(dataDir, ".probe-")
	if err != nil {
		return nil // whatever needs the folder says why it cannot be used
	}
	_, err = probe.Write(make([]byte, needed))
	_, _ = probe.Close(), os.Remove(probe.Name())
	if err != nil {
		return fmt.Errorf("the data folder %s cannot be written (%w): the disk is full or its quota is used up; free some space and run the command again", dataDir, errors.Unwrap(err))
	}
	return nil
}
