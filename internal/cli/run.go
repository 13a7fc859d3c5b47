package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"time"

	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/internal/stage"
	"github.com/mesosweep/mesosweep/internal/store"
	"github.com/mesosweep/mesosweep/internal/store/blob"
	"github.com/mesosweep/mesosweep/internal/table"
	"github.com/mesosweep/mesosweep/internal/temporal/client"
	"github.com/mesosweep/mesosweep/internal/temporal/protocol"
	"github.com/mesosweep/mesosweep/internal/worker"
)

const (
	clusterWindow = 200
	// mostPasses bounds how often a workflow is run again because stored work went missing under it.
	mostPasses = 3
)

// runCampaign stores a campaign, sees it through on Temporal and exports it.
func (in invocation) runCampaign(ctx context.Context, catalog store.Catalog, l launch) error {
	if err := windowSpec.Check(float64(l.window)); err != nil {
		return err
	}
	if l.detach && in.isEmbedded() {
		return param.Errorf("--detach needs a cluster (--temporal HOST:PORT): the embedded server stops when the starter does")
	}
	d := in.newOutput(catalog)
	if !l.detach && !l.dryRun {
		if err := d.Check(); err != nil {
			return err
		}
	}
	var err error
	if d.Store, err = in.openStore(ctx); err != nil {
		return err
	}
	if l.dryRun {
		return in.dryRun(ctx, d.Store, catalog)
	}
	temporal, hangUp, err := in.dial(ctx)
	if err != nil && in.isEmbedded() {
		return cmp.Or(checkSpace(in.DataDir), err)
	}
	if err != nil {
		return err
	}
	defer hangUp()
	if d.Header, err = d.Store.Save(ctx, catalog); err != nil {
		return err
	}
	in.say("campaign %s, revision %d: %s, stored in %s", quoted(d.Name), d.Revision, count(d.Points, "point"), d.Store)
	r := in.newRun(d, temporal, l)
	if l.detach {
		return r.detach(ctx)
	}
	if err := d.noteFinishedRuns(ctx); err != nil {
		return err
	}
	err = r.attend(ctx)
	hangUp()
	if err != nil {
		r.adviseResume(ctx)
		return err
	}
	return d.print()
}

// run is a campaign on its way through Temporal.
type run struct {
	*output
	watcher *client.Watcher
	options client.Options
}

func (in invocation) newRun(d *output, temporal client.Client, l launch) run {
	options := client.Options{Queues: protocol.Queues(in.TaskQueue), CheckpointEvery: in.CheckpointEvery, Window: cmp.Or(l.window, clusterWindow)}
	if in.isEmbedded() {
		// Queues of its own keep this starter from taking up the other campaigns in the data folder.
		options.Queues += protocol.Queues("-" + d.Token)
		options.Window = cmp.Or(l.window, min(2*in.Threads+4, int(windowSpec.Max)))
	}
	return run{output: d, options: options, watcher: &client.Watcher{
		Handle: client.Handle{Temporal: temporal, Campaign: d.Header}, Store: d.Store.String(), OnTrouble: in.warn,
		Heavy: needsHeavyQueue(d.Entries),
	}}
}

func (r run) start(ctx context.Context) (err error) {
	if r.watcher.Queues, err = r.watcher.Start(ctx, r.options); err != nil {
		return err
	}
	r.in.logger().Info("started", "workflow", r.watcher.ID())
	if r.watcher.Queues != r.options.Queues {
		r.in.warn(fmt.Sprintf("the campaign already runs with --task-queue %s: to move it, cancel it first", r.watcher.Queues))
	}
	return nil
}

func (r run) detach(ctx context.Context) error {
	if err := r.start(ctx); err != nil {
		return err
	}
	r.watcher.CallRoll(ctx)
	r.in.say("follow it with `starter status %[1]s`; `starter resume %[1]s` waits for it and exports it", quoted(r.Name))
	started := table.Table{Columns: []string{"name", "revision", "points", "workflow"}}
	started.Add(table.Text(r.Name), table.Int(r.Revision), table.Int(r.Points), table.Text(r.watcher.ID()))
	return r.in.print(started)
}

// attend runs the workflow and exports its results, with a worker of its own in embedded mode.
func (r run) attend(ctx context.Context) (err error) {
	ctx, abort := context.WithCancelCause(ctx)
	defer abort(nil)
	if r.in.isEmbedded() {
		local := stage.NewRunner(r.Store, nil, r.in.logger()) // worker.Start adds the limiter
		local.Alone = true
		local.OnStoreFault = func(err error) {
			if errors.Is(err, blob.ErrFull) || errors.Is(err, blob.ErrDenied) || errors.Is(err, blob.ErrNoBucket) {
				abort(err)
			}
		}
		stop, err := worker.Start(r.watcher.Temporal, r.options.Queues, r.in.Settings, local, abort)
		if err != nil {
			return err
		}
		defer stop()
		go watchDisk(ctx, r.in.DataDir, abort)
	}
	for range mostPasses {
		if err = r.pass(ctx); !errors.Is(err, client.ErrLost) && !store.IsLost(err) {
			break
		}
		r.in.warn(fmt.Sprintf("%v; making it again", err))
	}
	if err != nil && ctx.Err() != nil {
		return context.Cause(ctx)
	}
	return err
}

func (r run) pass(ctx context.Context) error {
	if err := r.start(ctx); err != nil {
		return err
	}
	if r.watcher.Costs = nil; r.Points <= protocol.FewPoints {
		ahead, _ := stage.Forecasts(ctx, r.Store, r.Entries) // without them, all points weigh the same
		for _, f := range ahead {
			r.watcher.Costs = append(r.watcher.Costs, f.CPU)
		}
	}
	bar := r.in.startProgress()
	r.watcher.OnProgress = func(p protocol.Progress, share float64) { bar.set(share, describeProgress(p)) }
	ended, err := r.watcher.Await(ctx)
	bar.end()
	if err != nil {
		return err
	}
	r.in.say("100%%  %s", describeProgress(ended))
	err = r.writeFinished(ctx)
	if err == nil && r.pending() > 0 {
		return fmt.Errorf("%w: %s without a result in %s", client.ErrLost, count(r.pending(), "point"), r.Store)
	}
	return err
}

func describeProgress(p protocol.Progress) string {
	text := fmt.Sprintf("%d of %s done", p.Done, count(p.Points, "point"))
	if p.Failed > 0 {
		text += fmt.Sprintf(", %d failed", p.Failed)
	}
	return text
}

func (r run) adviseResume(ctx context.Context) {
	advice := "resume " + quoted(r.Name)
	if r.in.Out != "" {
		advice += " --out " + quoted(r.in.Out)
	}
	if ctx.Err() != nil && !r.in.isEmbedded() {
		r.in.say("the campaign goes on in the cluster: `starter %s` follows it again, and `starter cancel %s` stops it", advice, quoted(r.Name))
		return
	}
	r.in.say("finished work and checkpoints are kept: the same command, or `starter %s`, continues", advice)
}

// watchDisk ends the run when the data folder is full, which the embedded server would only retry.
func watchDisk(ctx context.Context, dataDir string, abort context.CancelCauseFunc) {
	ticker := time.NewTicker(2 * time.Second)
	defer ticker.Stop()
	for {
		select {
		case <-ctx.Done():
			return
		case <-ticker.C:
			if err := checkSpace(dataDir); err != nil {
				abort(err)
			}
		}
	}
}

// checkSpace fails if the data folder takes a new file, but not its content.
func checkSpace(dataDir string) error {
	const needed = 64 << 10
	probe, err := os.CreateTemp(dataDir, ".probe-")
	if err != nil {
		return nil // whatever needs the folder says why it cannot be used
	}
	_, err = probe.Write(make([]byte, needed))
	if _, _ = probe.Close(), os.Remove(probe.Name()); err != nil {
		return fmt.Errorf("the data folder %s cannot be written (%w): the disk is full or its quota is used up; free some space and run the command again", dataDir, errors.Unwrap(err))
	}
	return nil
}
