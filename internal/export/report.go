package export

import (
	"archive/zip"
	"bytes"
	"context"
	"errors"
	"io"

	"github.com/mesosweep/mesosweep/internal/paper"
	"github.com/mesosweep/mesosweep/internal/parallel"
	"github.com/mesosweep/mesosweep/internal/report"
	"github.com/mesosweep/mesosweep/internal/store"
	"github.com/mesosweep/mesosweep/internal/sweep"
)

// RenderReport draws a campaign's report from the store as it stands. The intro may be empty.
func RenderReport(ctx context.Context, st *store.Store, catalog store.Catalog, intro string, sink report.Sink) error {
	c, err := readReport(ctx, st, catalog)
	if err != nil {
		return err
	}
	if intro != "" {
		c.Intro = intro
	}
	return writeReport(ctx, c, sink)
}

// readReport reads the summaries of all points. Their curves are read when they are drawn.
func readReport(ctx context.Context, st *store.Store, catalog store.Catalog) (report.Report, error) {
	c := report.Report{
		Name: catalog.Name, Axes: catalog.Axes, Points: make([]sweep.Result, len(catalog.Entries)),
		Curves: func(i int) (sweep.Curves, error) { return st.Curves(ctx, catalog.Entries[i]) },
	}
	runs := make([][]store.Record, len(catalog.Entries))
	err := parallel.ForEach(ctx, len(catalog.Entries), func(ctx context.Context, i int) error {
		entry := catalog.Entries[i]
		outcome, err := st.Outcome(ctx, entry)
		c.Points[i] = sweep.Result{Point: entry.Point, Key: entry.Key, Summary: outcome.Summary}
		if catalog.Paper {
			runs[i] = outcome.Runs
		}
		return err
	})
	if err == nil {
		c.Fit, err = catalog.Fit()
	}
	if err == nil && catalog.Paper {
		err = paper.Annotate(&c, func(i int, engine string) float64 { return costPerSecond(runs[i], engine) })
	}
	return c, err
}

// writeReport stops at the next file once ctx has ended.
func writeReport(ctx context.Context, c report.Report, sink report.Sink) error {
	return report.Write(c, func(name string, data []byte) error {
		if err := ctx.Err(); err != nil {
			return err
		}
		return sink(name, data)
	})
}

func costPerSecond(runs []store.Record, engine string) float64 {
	var cost, simulated float64
	for _, run := range runs {
		if run.Engine == engine {
			cost, simulated = cost+run.CoreSeconds, simulated+run.Simulated
		}
	}
	if simulated == 0 {
		return 0
	}
	return cost / simulated
}

// StoreReport draws the report of the campaign at path and stores it, unless the stored one is final.
func StoreReport(ctx context.Context, st *store.Store, path string) error {
	header, err := st.Header(ctx, path)
	if err != nil {
		return err
	}
	if final, err := st.HasFinalReport(ctx, header); final || err != nil {
		return err
	}
	catalog, err := st.Catalog(ctx, path)
	if err != nil {
		return err
	}
	c, err := readReport(ctx, st, catalog)
	if err != nil {
		return err
	}
	var packed bytes.Buffer
	files := zip.NewWriter(&packed)
	err = writeReport(ctx, c, func(name string, data []byte) error {
		file, err := files.Create(name)
		if err == nil {
			_, err = file.Write(data)
		}
		return err
	})
	if err := errors.Join(err, files.Close()); err != nil {
		return err
	}
	var tally store.Tally
	for _, point := range c.Points {
		if point.Summary.Revision >= sweep.AnalysisRevision { // any other is still to be analysed again
			tally.Add(point.Summary.Status)
		}
	}
	return st.PutReport(ctx, header, packed.Bytes(), tally)
}

// CopyReport passes on the files that StoreReport stored.
func CopyReport(ctx context.Context, st *store.Store, c store.Header, sink report.Sink) error {
	packed, err := st.Report(ctx, c)
	if err != nil {
		return err
	}
	files, err := zip.NewReader(bytes.NewReader(packed), int64(len(packed)))
	if err != nil {
		return err
	}
	for _, file := range files.File {
		content, err := file.Open()
		if err != nil {
			return err
		}
		data, err := io.ReadAll(content)
		if err := errors.Join(err, content.Close()); err != nil {
			return err
		}
		if err := sink(file.Name, data); err != nil {
			return err
		}
	}
	return nil
}
