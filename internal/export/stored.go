package export

import (
	"archive/zip"
	"bytes"
	"context"
	"errors"
	"io"

	"github.com/mesosweep/mesosweep/internal/paper"
	"github.com/mesosweep/mesosweep/internal/report"
	"github.com/mesosweep/mesosweep/internal/store"
	"github.com/mesosweep/mesosweep/internal/sweep"
)

// RenderReport draws a campaign's report from the store as it stands. The intro may be empty.
func RenderReport(ctx context.Context, st *store.Store, d store.Catalog, intro string, sink report.Sink) error {
	c := report.Report{
		Name: d.Name, Axes: d.Axes, Intro: intro, Points: make([]sweep.Result, len(d.Entries)),
		Curves: func(i int) (sweep.Curves, error) { return st.Curves(ctx, d.Entries[i]) },
	}
	runs := map[int][]store.Record{}
	for i, entry := range d.Entries {
		outcome, err := st.Outcome(ctx, entry)
		if err != nil {
			return err
		}
		if c.Points[i] = (sweep.Result{Point: entry.Point, Key: entry.Key, Summary: outcome.Summary}); d.Paper {
			runs[i] = outcome.Runs
		}
	}
	if d.Paper {
		if err := paper.Annotate(&c, func(i int, engine string) float64 { return costPerSecond(runs[i], engine) }); err != nil {
			return err
		}
	}
	return report.Write(c, sink)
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

// StoreReport draws the report of the campaign at path, and stores it.
func StoreReport(ctx context.Context, st *store.Store, path string) error {
	c, err := st.Header(ctx, path)
	if err != nil {
		return err
	}
	entries, err := st.Entries(ctx, c)
	if err != nil {
		return err
	}
	var packed bytes.Buffer
	files := zip.NewWriter(&packed)
	err = RenderReport(ctx, st, store.Catalog{Header: c, Entries: entries}, "", func(name string, data []byte) error {
		file, err := files.Create(name)
		if err == nil {
			_, err = file.Write(data)
		}
		return err
	})
	if err := errors.Join(err, files.Close()); err != nil {
		return err
	}
	return st.PutReport(ctx, c, packed.Bytes())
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
