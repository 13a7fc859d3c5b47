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
	"github.com/mesosweep/mesosweep/internal/table"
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
func (d *output) warnIfOutdated(ctx context.Context) error {
	newest, err := d.Store.Newest(ctx, d.Name)
	if errors.Is(err, store.ErrNoCampaign) {
		return nil
	} else if err != nil {
		return err
	}
	outdated, err := d.Store.IsOutdated(ctx, newest)
	if outdated {
		d.in.warnf(warning.NewRevision, "the campaign was begun with other numerics: it goes on as a new revision, in which the corrected runs start again")
	}
	return err
}

// noteFinishedRuns lists the replicas that this command need not simulate.
func (d *output) noteFinishedRuns(ctx context.Context) error {
	earlier, finished := d.before, map[replicaID]bool{}
	d.before = finished
	var lock sync.Mutex
	return parallel.ForEach(ctx, len(d.Entries), func(ctx context.Context, i int) error {
		for _, run := range d.Store.Runs(d.Entries[i]) {
			replicas, err := run.Progress(ctx)
			if err != nil {
				return err
			}
			lock.Lock()
			for replica, progress := range replicas {
				if id := (replicaID{d.Entries[i].Key, run.Job.Engine, replica}); progress.Finished > 0 && (earlier == nil || earlier[id]) {
					finished[id] = true
				}
			}
			lock.Unlock()
		}
		return nil
	})
}

func (d *output) reuseOf(e store.Entry, outcome store.Outcome) reuse {
	r := reuse{whole: outcome.Summary.Status == sweep.Done}
	for _, record := range outcome.Runs {
		if !d.before[replicaID{e.Key, record.Engine, record.Replica}] {
			r.whole, r.resumedFrom = false, max(r.resumedFrom, record.ResumedFrom)
		}
	}
	return r
}

func (d *output) write(ctx context.Context, writeReport func(report.Sink) error) error {
	d.points, d.reuse = make([]sweep.Result, len(d.Entries)), make([]reuse, len(d.Entries))
	bar := d.in.startProgress()
	defer bar.end()
	var lock sync.Mutex
	var read int
	d.Report = writeReport
	d.OnPoint = func(i int, outcome store.Outcome) {
		d.points[i] = sweep.Result{Point: d.Entries[i].Point, Key: d.Entries[i].Key, Summary: outcome.Summary}
		d.reuse[i] = d.reuseOf(d.Entries[i], outcome)
		lock.Lock()
		defer lock.Unlock()
		bar.set(float64(read)/float64(len(d.Entries)), "exporting")
		read++
	}
	return d.WriteTo(ctx, d.dir)
}

// writePatiently outlasts an outage of the store, as the campaign before it did.
func (d *output) writePatiently(ctx context.Context, writeReport func(report.Sink) error) error {
	const pause = 3 * time.Second
	for {
		err := d.write(ctx, writeReport)
		if !errors.Is(err, blob.ErrUnreachable) {
			return err
		}
		d.in.warnOfDelay(err.Error() + "; trying again")
		select {
		case <-ctx.Done():
			return err
		case <-time.After(pause):
		}
	}
}

func (d *output) withStatus(status string) (n int) {
	for _, point := range d.points {
		if point.Summary.Status == status {
			n++
		}
	}
	return n
}

// failure returns the error of a command whose points, or whose engines at a point, have not all a result.
func (d *output) failure() error {
	var failed, beyond int
	for _, point := range d.points {
		if point.Summary.Error != "" {
			failed++
		}
		if point.Summary.Status == sweep.Failed && point.Summary.IsBeyondMethod() {
			beyond++
		}
	}
	if failed > 0 && beyond == len(d.points) {
		return fmt.Errorf("%w, being %w", failedPoints(failed, len(d.points)), model.ErrBeyondMethod)
	}
	return failedPoints(failed, len(d.points))
}

func (d *output) pending() int { return d.withStatus(sweep.Pending) }

func (d *output) print() error {
	switch answer, err := d.Fit(); {
	case err != nil:
		return err
	case answer != nil:
		return d.printFit(*answer)
	}
	rows := report.Table(d.points)
	if d.before != nil {
		rows.Columns = append(rows.Columns, "reused", "resumed_from_s")
		row := 0
		for i, point := range d.points {
			for range max(len(point.Summary.Populations), 1) {
				rows.Rows[row] = append(rows.Rows[row], table.Bool(d.reuse[i].whole), table.Number(d.reuse[i].resumedFrom))
				row++
			}
		}
	}
	if err := d.in.printSummary(rows, d.Catalog, d.points); err != nil {
		return err
	}
	if err := d.in.warnOfAdaptation(d.Header); err != nil {
		return err
	}
	d.in.sayReport(filepath.Join(d.dir, "report.html"))
	return d.failure()
}

// namingColumns returns the columns that tell a campaign's points apart in the terminal. A label repeats
// what all points have in common, so the swept values take its place where they are few.
func namingColumns(catalog store.Catalog) (columns []string) {
	if len(catalog.Entries) > 1 && (len(catalog.Axes) == 0 || len(catalog.Axes) > report.MaxTitleAxes) {
		return []string{"label"}
	}
	for _, axis := range catalog.Axes {
		columns = append(columns, axis.Name)
	}
	return columns
}

// printSummary prints the rows of summary.csv, and then the failures and warnings behind them.
func (in invocation) printSummary(rows table.Table, catalog store.Catalog, points []sweep.Result) error {
	columns := namingColumns(catalog)
	if len(points[0].Recipe.Network.Populations) > 1 {
		columns = append(columns, "population")
	}
	if catalog.Study != nil && !slices.Contains(columns, "duration") && len(points[0].Recipe.Engines) > 1 {
		columns = append(columns, "duration") // --precision chooses it
	}
	columns = append(columns, "status", "rate_sfp_hz", "rate_snn_hz", "rate_fp_hz", "rate_recording_hz", "distance_db", "noise_floor_db", "verdict")
	if len(points[0].Recipe.Engines) == 0 {
		columns = append(columns[:len(columns)-1], "rate_theory_hz", "stable", "pole_re_per_s", "pole_freq_hz", "peak_freq_linear_hz")
	}
	if err := in.print(rows, columns...); err != nil {
		return err
	}
	in.sayProblems(catalog.Axes, points)
	return nil
}

// sayProblems gives the warnings and the failures of points.
func (in invocation) sayProblems(axes []sweep.Axis, points []sweep.Result) {
	if in.events {
		in.emitPoints(points)
		return
	}
	const maxShown = 12
	failures, warnings := report.Causes(axes, points)
	show := func(kind string, lines []string) {
		for _, line := range lines[:min(len(lines), maxShown)] {
			in.say("%s: %s", kind, line)
		}
		if len(lines) > maxShown {
			in.say("and %d more, which the report lists", len(lines)-maxShown)
		}
	}
	show("warning", warnings)
	show("failed", failures)
}

func (d *output) Check() error { return d.Export.Check(d.dir) }

// repair deletes the damaged objects of the campaign, so that its next run makes them again.
func (d *output) repair(ctx context.Context) error {
	deleted, err := d.Store.Repair(ctx, d.Header)
	for _, object := range deleted {
		d.in.warnf(warning.DamagedObject, "%s is truncated or altered, and will be recomputed", object.Key)
	}
	if err != nil {
		return err
	}
	return d.noteFinishedRuns(ctx)
}

// repairIfRequested mends what `verify` has found.
func (d *output) repairIfRequested(ctx context.Context) error {
	if needed, err := d.Store.NeedsRepair(ctx, d.Header); !needed {
		return err
	}
	return d.repair(ctx)
}

func (d *output) writeFinished(ctx context.Context) error {
	return d.writePatiently(ctx, func(sink report.Sink) error { return export.CopyReport(ctx, d.Store, d.Header, sink) })
}
