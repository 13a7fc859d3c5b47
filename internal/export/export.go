// Package export writes results to a folder for people and their scripts: the report, the tables,
// the arrays and a manifest with the provenance and checksum of each.
package export

import (
	"context"
	"fmt"
	"io"
	"path"

	"golang.org/x/sync/errgroup"

	"github.com/mesosweep/mesosweep/internal/assess"
	"github.com/mesosweep/mesosweep/internal/build"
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

// maxDrawn is the size of campaign up to which each point gets figure files, at 50 ms and 100 kB.
const maxDrawn = 1500

// Export describes what goes from a store into a folder.
type Export struct {
	store.Catalog
	Store   *store.Store
	Command string
	Level   string
	Threads int
	// Recording is the user's own data, which is exported beside the runs of every point. It may be nil.
	Recording *assess.Source
	// Report writes the report. Without one, the only point's files lie directly in the folder.
	Report func(report.Sink) error
	// OnPoint, if set, is told each point's outcome. It is called from several goroutines.
	OnPoint func(index int, outcome store.Outcome)
}

// WriteTo fills the folder, and writes the manifest last. Of an earlier export it keeps the points
// that are unchanged, and removes only the files that it lists and that are now out of date.
func (e Export) WriteTo(ctx context.Context, dir string) error {
	// Asked before takeTurn too, which must not tidy a folder that is refused.
	if _, err := e.claim(dir); err != nil {
		return err
	}
	out, err := openFolder(dir)
	if err != nil {
		return fmt.Errorf("writing to %s: %w", dir, err)
	}
	defer out.root.Close()
	defer out.takeTurn(ctx)()
	old, err := e.claim(dir) // another export may have filled it while this one waited
	if err != nil {
		return err
	}
	w := writer{Export: e, out: out, reusable: map[string]pointFiles{}, stale: map[string]File{}}
	if err := w.writeAll(ctx, old); err != nil {
		return fmt.Errorf("writing to %s: %w", dir, err)
	}
	for _, file := range w.stale {
		out.retire(file)
	}
	return nil
}

type writer struct {
	Export
	out      folder
	reusable map[string]pointFiles // by label
	stale    map[string]File       // by path
}

func (w writer) writeAll(ctx context.Context, old earlier) error {
	head := heading{
		Product: product, Format: store.Format, Command: w.Command, Name: w.Name, Revision: w.Revision,
		Export: w.Level, Build: build.This(), Axes: w.Axes, Files: []File{},
	}
	if old.Product == "" {
		// A manifest without points claims the folder, so that an interrupted export can be repeated.
		if err := w.writeManifest(ctx, head, 0); err != nil {
			return err
		}
	}
	w.markStale(old.Files)
	for _, point := range old.Points {
		if w.markStale(point.Files); old.Export == head.Export && old.Build == head.Build {
			w.reusable[point.Label] = point
		}
	}
	if w.Report != nil {
		if err := w.Report(w.out.sink(".", &head.Files)); err != nil {
			return err
		}
	}
	w.markCurrent(head.Files)
	return w.writeManifest(ctx, head, len(w.Entries))
}

func (w writer) markStale(files []File) {
	for _, file := range files {
		w.stale[file.Path] = file
	}
}

func (w writer) markCurrent(files []File) {
	for _, file := range files {
		delete(w.stale, file.Path)
	}
}

// writeManifest exports the first points a page at a time, so that memory does not grow with them.
func (w writer) writeManifest(ctx context.Context, head heading, points int) error {
	_, err := w.out.write(manifestName, func(out io.Writer) error {
		manifest := manifestWriter{out: out}
		if err := manifest.begin(head); err != nil {
			return err
		}
		for from := 0; from < points; from += store.PageSize {
			page, err := w.writePage(ctx, from, min(from+store.PageSize, points))
			if err != nil {
				return err
			}
			for _, point := range page {
				if w.markCurrent(point.Files); err == nil {
					err = manifest.add(point)
				}
			}
			if err != nil {
				return err
			}
		}
		return manifest.end()
	})
	return err
}

func (w writer) writePage(ctx context.Context, from, to int) ([]provenance, error) {
	page := make([]provenance, to-from)
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(max(w.Threads, 1))
	for i := range page {
		group.Go(func() (err error) {
			if err = ctx.Err(); err == nil {
				page[i], err = w.writePoint(ctx, from+i)
			}
			return err
		})
	}
	return page, group.Wait()
}

func (w writer) writePoint(ctx context.Context, index int) (provenance, error) {
	entry := w.Entries[index]
	point, err := w.Store.Outcome(ctx, entry)
	if err == nil && w.OnPoint != nil {
		w.OnPoint(index, point)
	}
	listed := provenance{
		pointFiles: pointFiles{Label: entry.Label, Key: entry.Key, Status: point.Summary.Status, RunKeys: entry.Runs},
		Error:      point.Summary.Error, Warnings: warning.Texts(point.Summary.Warnings), WarningDetails: point.Summary.Warnings,
		Recipe: entry.Recipe, Resolved: point.Resolved, Runs: point.Runs,
	}
	if err != nil || listed.Status != sweep.Done || w.Level == Summary {
		return listed, err
	}
	if old := w.reusable[entry.Label]; old.Key == entry.Key && old.Status == sweep.Done && w.out.holds(old.Files) {
		listed.Files = old.Files
		return listed, nil
	}
	dir := "."
	if w.Report != nil {
		dir = path.Join("points", entry.Label)
	}
	curves, err := w.Store.Curves(ctx, entry)
	if err != nil {
		return listed, err
	}
	err = report.WritePoint(sweep.Result{Point: entry.Point, Key: entry.Key, Summary: point.Summary}, curves, len(w.Entries) <= maxDrawn, w.out.sink(dir, &listed.Files))
	if err != nil || w.Level != All {
		return listed, err
	}
	err = w.writeTraces(ctx, dir, entry, &listed.Files)
	return listed, err
}
