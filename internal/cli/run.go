package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/mesosweep/mesosweep/internal/export"
	"github.com/mesosweep/mesosweep/internal/parallel"
	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/internal/predict"
	"github.com/mesosweep/mesosweep/internal/stage"
	"github.com/mesosweep/mesosweep/internal/store"
	"github.com/mesosweep/mesosweep/internal/table"
	"github.com/mesosweep/mesosweep/internal/temporal/client"
	"github.com/mesosweep/mesosweep/internal/temporal/discovery"
	"github.com/mesosweep/mesosweep/internal/temporal/protocol"
	"github.com/mesosweep/mesosweep/internal/warning"
	"github.com/mesosweep/mesosweep/internal/worker"
	"github.com/mesosweep/mesosweep/solver/model"
)

const (
	// clusterWindow is the default number of points in flight on a cluster.
	clusterWindow = 200
	// clusterHeartbeat is thrifty, since a hosted Temporal bills each one, and still lets the starter
	// name a dead worker within a minute.
	clusterHeartbeat = 10 * time.Second
)

var windowSpec = param.Spec{Name: "window", Unit: "points", Min: 0, Max: 1000, Whole: true}

// launch holds the flags of the commands that run a campaign.
type launch struct {
	detach, dryRun bool
	window         int
	serve          string
	// solved holds what theory found while the points were prepared, if they were.
	solved *predict.Draft
}

func addLaunchFlags(cmd *cobra.Command) *launch {
	l := &launch{}
	cmd.Flags().BoolVar(&l.dryRun, "dry-run", false, "show the points, what is stored and the expected cost, and run nothing")
	cmd.Flags().BoolVar(&l.detach, "detach", false, "start the campaign on the cluster and return")
	cmd.Flags().IntVar(&l.window, "window", 0, "most points (or groups of short points) in flight, up to 1000 (default: 200 on a cluster or with --serve, else 2 per thread and 4 more)")
	cmd.Flags().StringVar(&l.serve, "serve", "", "`HOST:PORT` at which workers on other nodes (worker --join) reach the embedded server, over TLS")
	return l
}

// runCampaign stores a campaign, runs it on Temporal and exports it.
func (in invocation) runCampaign(ctx context.Context, catalog store.Catalog, l launch) error {
	if err := windowSpec.Check(float64(l.window)); err != nil {
		return err
	}
	if l.detach && in.isEmbedded() {
		return param.Errorf("--detach needs a cluster (--temporal HOST:PORT): the embedded server stops when the starter does")
	}
	if l.serve != "" && !in.isEmbedded() {
		return param.Errorf("--serve opens the embedded server, and --temporal names another: give one of them")
	}
	out := in.newOutput(catalog)
	var err error
	if l.detach {
		err = out.CheckInputs(out.dir)
	} else if !l.dryRun {
		err = cmp.Or(in.checkAnalysis(catalog.Entries), out.Check())
	}
	if err != nil {
		return err
	}
	if out.Store, err = in.openStore(ctx); err != nil {
		return err
	}
	if err := out.warnIfOutdated(ctx); err != nil {
		return err
	}
	l.solved = cmp.Or(l.solved, predict.NewDraft(out.Store))
	preparing := in.startProgress("preparing the campaign")
	defer preparing.end()
	if err := in.warnOfRevisedStarts(ctx, out.Store, catalog.Entries); err != nil {
		return err
	}
	if l.dryRun {
		preparing.end()
		return in.dryRun(ctx, out.Store, l.solved, catalog)
	}
	var relay *discovery.Relay
	if l.serve != "" {
		if relay, err = discovery.StartRelay(l.serve, discovery.Folder(in.DataDir)); err != nil {
			return err
		}
		defer relay.Close()
	}
	temporal, disconnect, err := in.dial(ctx)
	if err != nil && in.isEmbedded() {
		return cmp.Or(worker.CheckSpace(in.DataDir), err)
	}
	if err != nil {
		return err
	}
	defer disconnect()
	catalog.Scope = in.TaskQueue
	// Its header is stored last, so a campaign that is interrupted here does not exist.
	if out.Header, err = parallel.UnlessCancelled(ctx, func() (store.Header, error) { return out.Store.Save(ctx, catalog) }); err != nil {
		return err
	}
	if err := l.solved.Commit(ctx); err != nil {
		return err
	}
	in.say("campaign %s, revision %d: %s, stored in %s", quoted(out.Name), out.Revision, count(out.Points, "point"), out.Store)
	r := in.newRun(out, temporal, l, relay)
	if err := r.stopEarlierRevisions(ctx); err != nil {
		return err
	}
	if err := r.followRounds(ctx); err != nil && !store.IsLost(err) { // a lost round is proposed again
		return err
	}
	if err := out.repairIfRequested(ctx); err != nil {
		return err
	}
	if l.detach {
		preparing.end()
		return r.detach(ctx)
	}
	if err := out.noteFinishedRuns(ctx); err != nil {
		return err
	}
	preparing.end()
	err = r.follow(ctx)
	disconnect()
	if err != nil {
		r.adviseResume(ctx)
		return err
	}
	return out.print()
}

// checkAnalysis refuses, before anything runs, a campaign whose spectra this machine could not hold.
func (in invocation) checkAnalysis(entries []store.Entry) error {
	_, memory := in.resources()
	for _, entry := range entries {
		if err := stage.CheckAnalysis(entry.Recipe, export.PointCost(entry.Recipe, 0, in.Export, 1).Memory, memory); err != nil {
			return err
		}
	}
	return nil
}

// run is a campaign on its way through Temporal.
type run struct {
	*output
	watcher *client.Watcher
	options client.Options
	relay   *discovery.Relay // nil without --serve
}

func (in invocation) newRun(out *output, temporal client.Client, l launch, relay *discovery.Relay) run {
	options := client.Options{
		Queues: protocol.Queues(in.TaskQueue), CheckpointEvery: in.CheckpointEvery, HeartbeatEvery: in.HeartbeatEvery,
		Window: cmp.Or(l.window, clusterWindow), DeferLarge: true,
	}
	if in.isEmbedded() {
		// Queues of its own keep this starter from taking up the other campaigns in the data folder.
		options.Queues += protocol.Queues("-" + out.Token)
	} else {
		options.HeartbeatEvery = cmp.Or(in.HeartbeatEvery, clusterHeartbeat)
	}
	if in.isEmbedded() && relay == nil {
		options.Window = cmp.Or(l.window, min(2*in.Threads+4, int(windowSpec.Max)))
	}
	return run{output: out, options: options, relay: relay, watcher: &client.Watcher{
		Handle: in.handle(temporal, out.Store, out.Header), OnTrouble: in.warnOfDelay, Heavy: needsHeavyQueue(out.Entries),
	}}
}

func needsHeavyQueue(entries []store.Entry) bool {
	return slices.ContainsFunc(entries, func(e store.Entry) bool {
		return slices.ContainsFunc(e.Recipe.Engines, func(name string) bool { return model.EngineNamed(name).Heavy })
	})
}

func (r run) start(ctx context.Context) (err error) {
	if r.watcher.Queues, err = r.watcher.Start(ctx, r.options); err != nil {
		return err
	}
	r.in.logger().Info("started", "workflow", r.watcher.ID())
	if r.watcher.Queues != r.options.Queues {
		r.in.warnf(warning.OtherTaskQueue, "the campaign already runs with --task-queue %s: to move it, cancel it first", r.watcher.Queues)
	}
	return nil
}

func (r run) detach(ctx context.Context) error {
	if err := r.start(ctx); err != nil {
		return err
	}
	r.watcher.CheckWorkers(ctx)
	r.in.say("follow it with `starter status %[1]s`; `starter resume %[1]s` waits for it and exports it", quoted(r.Name))
	started := table.Table{Columns: []string{"name", "revision", "points", "workflow"}}
	started.Add(table.Text(r.Name), table.Int(r.Revision), table.Int(r.Points), table.Text(r.watcher.ID()))
	return r.in.print(started)
}

// follow runs the campaign to its end, with a worker of its own if there is no cluster.
func (r run) follow(ctx context.Context) (err error) {
	campaign := func(ctx context.Context) error { return r.watcher.RetryIfLost(ctx, r.runOrRepair) }
	if r.in.isEmbedded() {
		o := r.in.workerOptions(r.options.Queues)
		o.Alone = r.relay == nil
		err = worker.RunLocal(ctx, o, r.Store, r.watcher.Temporal, r.in.DataDir, campaign)
	} else if err = campaign(ctx); err != nil {
		return err // the campaign may go on without us
	}
	last, cancel := context.WithTimeout(context.WithoutCancel(ctx), 5*time.Second)
	defer cancel()
	_ = r.watcher.MarkUnused(last) // a mark that stays only makes `rm` through another server ask for --force
	return err
}

// runOrRepair runs the campaign. If stored work turns out to be lost, it clears the way for another run.
func (r run) runOrRepair(ctx context.Context) error {
	err := r.runAndExport(ctx)
	if errors.Is(err, client.ErrLost) || store.IsLost(err) {
		return cmp.Or(r.followRounds(ctx), r.repair(ctx), err)
	}
	return err
}

func (r run) runAndExport(ctx context.Context) error {
	if err := r.start(ctx); err != nil {
		return err
	}
	bar := r.in.startProgress(describeProgress(protocol.Progress{Points: r.Points}))
	if r.Study == nil { // without costs, all points weigh the same
		r.watcher.Costs, _ = parallel.UnlessCancelled(ctx, func() ([]float64, error) { return stage.Weights(ctx, r.Store, r.Entries) })
	}
	r.watcher.OnProgress = func(p protocol.Progress, share float64) { bar.set(share, describeProgress(p)) }
	ended, err := r.await(ctx)
	bar.end()
	if err != nil {
		return err
	}
	r.in.say("100%%  %s", describeProgress(ended))
	if err := r.followRounds(ctx); err != nil {
		return err
	}
	err = r.writeFinished(ctx)
	if err == nil && r.pending() > 0 {
		return fmt.Errorf("%w: %s without a result in %s", client.ErrLost, count(r.pending(), "point"), r.Store)
	}
	return err
}

// followRounds points the output at the latest round, if the campaign is a study.
func (r run) followRounds(ctx context.Context) error {
	if r.Study == nil {
		return nil
	}
	latest, err := r.Store.Latest(ctx, r.watcher.Campaign)
	if err != nil {
		return err
	}
	round, err := r.Store.Catalog(ctx, latest.Path)
	if err == nil {
		r.Catalog = round
	}
	return err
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
