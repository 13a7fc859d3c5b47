package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"sync"
	"time"

	"github.com/mesosweep/mesosweep/internal/export"
	"github.com/mesosweep/mesosweep/internal/input/grid"
	"github.com/mesosweep/mesosweep/internal/parallel"
	"github.com/mesosweep/mesosweep/internal/report"
	"github.com/mesosweep/mesosweep/internal/stage"
	"github.com/mesosweep/mesosweep/internal/store"
	"github.com/mesosweep/mesosweep/internal/store/blob"
	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/internal/warning"
	"github.com/mesosweep/mesosweep/solver/model"
)

// output exports a stored campaign and prints its rows.
type output struct {
	export.Export
	in  invocation
	dir string
	// before holds the replicas that the store had finished as this command began.
	before map[replicaID]bool
	points []sweep.Result
	reuse  []reuse
}

type replicaID struct {
	point, engine string
	replica       int
}

// reuse is what earlier commands gave to a point.
type reuse struct {
	whole       bool
	resumedFrom float64
}

func (in invocation) outFolder(name string) string {
	return cmp.Or(in.Out, filepath.Join("results", grid.FolderName(name)))
}

func (in invocation) newOutput(catalog store.Catalog) *output {
	_, memory := in.resources()
	e := export.Export{
		Catalog: catalog, Command: "sweep", Level: in.Export, Inputs: slices.Concat(in.Files(), in.args),
		Threads: in.Threads, Memory: max(memory-stage.ProcessMemory, 1),
	}
	if catalog.IsFit() {
		e.Command = export.FitCommand
	}
	return &output{Export: e, in: in, dir: in.outFolder(catalog.Name)}
}

// warnIfOutdated says so if the store holds the campaign with results that this build has corrected.
func (out *output) warnIfOutdated(ctx context.Context) error {
	newest, err := out.Store.Newest(ctx, out.Name)
	if errors.Is(err, store.ErrNoCampaign) {
		return nil
	} else if err != nil {
		return err
	}
	outdated, err := out.Store.IsOutdated(ctx, newest)
	if outdated {
		out.in.warnf(warning.NewRevision, "the campaign was begun with other numerics: it goes on as a new revision, in which the corrected runs start again")
	}
	return err
}

// noteFinishedRuns lists the replicas that this command need not simulate. After a repair it only takes some off the list.
func (out *output) noteFinishedRuns(ctx context.Context) error {
	earlier, finished := out.before, map[replicaID]bool{}
	out.before = finished
	var lock sync.Mutex
	return parallel.ForEach(ctx, len(out.Entries), func(ctx context.Context, i int) error {
		for _, run := range out.Store.Runs(out.Entries[i]) {
			replicas, err := run.Progress(ctx)
			if err != nil {
				return err
			}
			lock.Lock()
			for replica, progress := range replicas {
				if id := (replicaID{out.Entries[i].Key, run.Job.Engine, replica}); progress.Finished > 0 && (earlier == nil || earlier[id]) {
					finished[id] = true
				}
			}
			lock.Unlock()
		}
		return nil
	})
}

func (out *output) reuseOf(e store.Entry, outcome store.Outcome) reuse {
	r := reuse{whole: outcome.Summary.Status == sweep.Done}
	for _, record := range outcome.Runs {
		if !out.before[replicaID{e.Key, record.Engine, record.Replica}] {
			r.whole, r.resumedFrom = false, max(r.resumedFrom, record.ResumedFrom)
		}
	}
	return r
}

func (out *output) write(ctx context.Context, writeReport func(report.Sink) error) error {
	out.points, out.reuse = make([]sweep.Result, len(out.Entries)), make([]reuse, len(out.Entries))
	bar := out.in.startProgress("exporting")
	defer bar.end()
	var lock sync.Mutex
	var read int
	out.Report = writeReport
	out.OnPoint = func(i int, outcome store.Outcome) {
		out.points[i] = sweep.Result{Point: out.Entries[i].Point, Key: out.Entries[i].Key, Summary: outcome.Summary}
		out.reuse[i] = out.reuseOf(out.Entries[i], outcome)
		lock.Lock()
		defer lock.Unlock()
		bar.set(float64(read)/float64(len(out.Entries)), "exporting")
		read++
	}
	return out.WriteTo(ctx, out.dir)
}

// writePatiently outlasts an outage of the store, as the campaign before it did.
func (out *output) writePatiently(ctx context.Context, writeReport func(report.Sink) error) error {
	const pause = 3 * time.Second
	for {
		err := out.write(ctx, writeReport)
		if !errors.Is(err, blob.ErrUnreachable) {
			return err
		}
		out.in.warnOfDelay(err.Error() + "; trying again")
		if !parallel.Sleep(ctx, pause) {
			return err
		}
	}
}

func (out *output) pending() (n int) {
	for _, point := range out.points {
		if point.Summary.Status == sweep.Pending {
			n++
		}
	}
	return n
}

// failure returns the error of a command whose points, or whose engines at a point, have not all a result.
func (out *output) failure() error {
	var failed, beyond int
	for _, point := range out.points {
		if point.Summary.Error != "" {
			failed++
		}
		if point.Summary.Status == sweep.Failed && point.Summary.IsBeyondMethod() {
			beyond++
		}
	}
	if failed > 0 && beyond == len(out.points) {
		return fmt.Errorf("%w, being %w", failedPoints(failed, len(out.points)), model.ErrBeyondMethod)
	}
	return failedPoints(failed, len(out.points))
}

func (out *output) Check() error { return out.Export.Check(out.dir) }

// repair deletes the damaged objects of the campaign, so that its next run makes them again.
func (out *output) repair(ctx context.Context) error {
	deleted, err := out.Store.Repair(ctx, out.Header)
	for _, object := range deleted {
		out.in.warnf(warning.DamagedObject, "%s is truncated or altered, and will be recomputed", object.Key)
	}
	if err != nil {
		return err
	}
	return out.noteFinishedRuns(ctx)
}

// repairIfRequested mends what `verify` has found.
func (out *output) repairIfRequested(ctx context.Context) error {
	if needed, err := out.Store.NeedsRepair(ctx, out.Header); !needed {
		return err
	}
	return out.repair(ctx)
}

func (out *output) writeFinished(ctx context.Context) error {
	return out.writePatiently(ctx, func(sink report.Sink) error { return export.CopyReport(ctx, out.Store, out.Header, sink) })
}
