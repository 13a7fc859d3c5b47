// Package export writes results to a folder for people and their scripts: the report, the tables,
// the arrays and a manifest with the provenance and checksum of each.
package export

import (
	"context"
	"fmt"
	"io"
	"maps"
	"path"

	"golang.org/x/sync/errgroup"

	"github.com/mesosweep/mesosweep/internal/assess"
	"github.com/mesosweep/mesosweep/internal/build"
	"github.com/mesosweep/mesosweep/internal/parallel"
	"github.com/mesosweep/mesosweep/internal/quantity"
	"github.com/mesosweep/mesosweep/internal/report"
	"github.com/mesosweep/mesosweep/internal/store"
	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/internal/warning"
)

// The levels of --export.
const (
	All     = "all"
	Spectra = "spectra"
	Summary = "summary"
)

// FitCommand is the Command of a fit's export.
const FitCommand = "fit"

const pointsFolder = "points"

// maxDrawn is the size of campaign up to which each point gets figure files, at 50 ms and 100 kB.
const maxDrawn = 1500

// Export describes what goes from a store into a folder.
type Export struct {
	store.Catalog
	Store   *store.Store
	Command string
	Level   string
	Threads int
	Memory  int64 // for the points that are written at once; 0 for no limit
	// Inputs are the files that the command has read. None of them is replaced.
	Inputs []string
	// Recording is the user's own data, which is exported beside the runs of every point. It may be nil.
	Recording *assess.Source
	// Report writes the report. Without one, the only point's files lie directly in the folder.
	Report func(report.Sink) error
	// OnPoint, if set, is told each point's outcome. It is called from several goroutines.
	OnPoint func(index int, outcome store.Outcome)
}

// WriteTo fills the folder, and writes the manifest last. Of an earlier export, even an interrupted
// one, it keeps the points that are unchanged, and removes only the files that it lists and that are
// now out of date. It fails rather than overwrite a file that is not as an export wrote it.
func (e Export) WriteTo(ctx context.Context, dir string) error {
	// Asked before lockAndTidy too, which must not tidy a folder that is no export.
	if _, err := readEarlier(dir); err != nil {
		return err
	}
	out, err := openFolder(dir)
	if err != nil {
		return fmt.Errorf("writing to %s: %w", dir, err)
	}
	defer out.root.Close()
	defer out.lockAndTidy(ctx)()
	old, err := e.claim(dir)
	if err != nil {
		return err
	}
	out.written = old.written
	w := writer{Export: e, out: out, inputs: store.Inputs{}, reusable: map[string]exportedPoint{}, stale: maps.Clone(old.written)}
	if err := w.writeAll(ctx, old); err != nil {
		return fmt.Errorf("writing to %s: %w", dir, err)
	}
	for name := range w.stale {
		out.removeStale(name)
	}
	return out.root.Remove(journalName)
}

type writer struct {
	Export
	out      folder
	inputs   store.Inputs
	reusable map[string]exportedPoint // by label
	stale    ledger                   // the files of earlier exports that this one has not listed so far
}

func (w writer) writeAll(ctx context.Context, old earlier) (err error) {
	head := heading{
		Product: product, Format: store.Format, Command: w.Command, Name: w.Name, Revision: w.Revision,
		Export: w.Level, Build: build.This(), Axes: w.Axes, Colors: quantity.Colors(), Files: []File{},
	}
	if w.Study != nil {
		head.Question = w.Study.Digest
	}
	if len(old.written) == 0 && len(old.Points) == 0 {
		// A manifest without points claims the folder, so that an interrupted export can be repeated.
		if err := w.writeManifest(ctx, head, 0); err != nil {
			return err
		}
	}
	for _, point := range old.exported {
		w.reusable[point.Label] = point
	}
	if w.out.journal, err = w.out.openJournal(); err != nil {
		return err
	}
	defer w.out.journal.file.Close()
	if err := w.writeInputs(&head.Files); err != nil {
		return err
	}
	if w.Report != nil {
		if err := w.Report(w.out.sink(".", &head.Files)); err != nil {
			return err
		}
	}
	w.markCurrent(head.Files)
	return w.writeManifest(ctx, head, len(w.Entries))
}

func (w writer) markCurrent(files []File) {
	for _, file := range files {
		delete(w.stale, file.Path)
	}
}

// writeManifest exports the first points a page at a time, so that memory does not grow with them.
func (w writer) writeManifest(ctx context.Context, head heading, points int) error {
	_, err := w.out.replace(manifestName, func(out io.Writer) error {
		manifest := newManifestWriter(out)
		if err := manifest.begin(head); err != nil {
			return err
		}
		for from := 0; from < points; from += store.PageSize {
			page, err := w.writePage(ctx, from, min(from+store.PageSize, points))
			if err != nil {
				return err
			}
			for _, point := range page {
				w.markCurrent(point.Files)
				if err := manifest.add(point, w.inputs); err != nil {
					return err
				}
			}
		}
		return manifest.end()
	}, func(File) error { return nil }) // claim has checked the old one
	return err
}

func (w writer) writePage(ctx context.Context, from, to int) ([]provenance, error) {
	outcomes := make([]store.Outcome, to-from)
	err := parallel.ForEach(ctx, len(outcomes), func(ctx context.Context, i int) (err error) {
		outcomes[i], err = w.Store.Outcome(ctx, w.Entries[from+i])
		return err
	})
	if err != nil {
		return nil, err
	}
	page := make([]provenance, to-from)
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(w.concurrency(w.Entries[from:to]))
	for i, outcome := range outcomes {
		group.Go(func() (err error) {
			if err = ctx.Err(); err == nil {
				page[i], err = w.exportPoint(ctx, from+i, outcome)
			}
			return err
		})
	}
	return page, group.Wait()
}

// exportPoint writes a point's files, unless an earlier export has.
func (w writer) exportPoint(ctx context.Context, index int, point store.Outcome) (listed provenance, err error) {
	entry := w.Entries[index]
	if w.OnPoint != nil {
		w.OnPoint(index, point)
	}
	listed = provenance{
		pointFiles: pointFiles{Label: entry.Label, Key: entry.Key, Status: point.Summary.Status, Analysis: point.Summary.Revision, RunKeys: entry.Runs},
		Error:      point.Summary.Error, Warnings: warning.Texts(point.Summary.Warnings), WarningDetails: point.Summary.Warnings,
		Recipe: entry.Recipe, Resolved: point.Resolved, Runs: point.Runs,
	}
	if listed.Status != sweep.Done || w.Level == Summary {
		return listed, nil
	}
	old := w.reusable[entry.Label]
	sameResult := old.Key == entry.Key && old.Status == sweep.Done && old.Analysis == listed.Analysis
	if sameResult && old.Level == w.Level && old.Build == build.This() && w.out.holds(old.Files) {
		listed.Files = old.Files
		return listed, nil
	}
	if listed.Files, err = w.writePoint(ctx, entry, point.Summary); err != nil {
		return listed, err
	}
	return listed, w.out.journal.add(exportedPoint{listed.pointFiles, w.Level, build.This()})
}

func (w writer) writePoint(ctx context.Context, entry store.Entry, summary sweep.Summary) (files []File, err error) {
	dir := "."
	if w.Report != nil {
		dir = path.Join(pointsFolder, entry.Label)
	}
	curves, err := w.Store.Curves(ctx, entry)
	if err != nil {
		return nil, err
	}
	create := func(name string, fill func(io.Writer) error) error {
		if err := ctx.Err(); err != nil {
			return err
		}
		file, err := w.out.write(path.Join(dir, name), fill)
		files = append(files, file)
		return err
	}
	result := sweep.Result{Point: entry.Point, Key: entry.Key, Summary: summary}
	err = report.WriteTables(ctx, result, curves, create)
	if err == nil && len(w.Entries) <= maxDrawn {
		err = report.WriteFigures(result, curves, w.out.sink(dir, &files))
	}
	if err == nil && w.Level == All {
		err = w.writeTraces(ctx, entry, summary.FailedEngines, create)
	}
	if err == nil && w.Level == All {
		err = writeBold(curves, create)
	}
	return files, err
}
