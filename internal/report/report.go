// Package report turns stored results into a self-contained web page, tables and figures. It runs
// no simulation and reads no clock: the same results give the same bytes.
package report

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"

	"github.com/mesosweep/mesosweep/internal/figure"
	"github.com/mesosweep/mesosweep/internal/quantity"
	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/internal/table"
)

// Report is the content of a report: the results of a campaign, and what to show with them.
type Report struct {
	Name   string
	Intro  string // plain text; an empty line starts a paragraph
	Axes   []sweep.Axis
	Points []sweep.Result
	// Curves loads a finished point's curves. It is called for a few points at
	// once, and few results are held at a time. Without it, the points have no figures.
	Curves  func(point int) (sweep.Curves, error)
	Claims  []Claim
	Fit     *sweep.Fit      // the answer, if the campaign is a fit
	Figures []figure.Figure // shown after the claims, in place of the overview of the sweep

	folders []string       // the labels of the points, once Write has put titles in their place
	shownAt map[string]int // the place of each warning's text, so that it is shown once
	finding string         // what the phase diagram shows
}

// Sink stores a file under a slash-separated relative path.
type Sink func(path string, data []byte) error

// Write makes summary.csv, the files of any claims or fit, each figure of the whole campaign as
// figures/NAME.svg, .pdf and .csv, and last report.html.
func Write(c Report, sink Sink) error {
	if err := writeTable("summary.csv", Table(c.Points), sink); err != nil {
		return err
	}
	if len(c.Claims) > 0 {
		if err := writeTable("claims.csv", claimTable(c.Claims), sink); err != nil {
			return err
		}
	}
	c = c.withTitles()
	matrices, err := c.leadingMatrices()
	if err != nil {
		return err
	}
	figures := slices.Clone(c.Figures)
	if c.Fit != nil {
		figures = fitFigures(*c.Fit)
		if err := writeFit(*c.Fit, sink); err != nil {
			return err
		}
	}
	if len(figures) == 0 && c.Fit == nil {
		responses, err := responseFigures(c)
		if err != nil {
			return err
		}
		figures, c.finding = phaseDiagram(c)
		leading, others := splitLeading(overview(c.forOverview()))
		figures = slices.Concat(leading, responses, figures, others)
	}
	if c.Fit == nil {
		figures = slices.Concat(fcOverview(c.forOverview()), matrices, figures)
	} else {
		figures = append(figures, matrices...)
	}
	if err := writeFigures("figures/", figures, sink); err != nil {
		return err
	}
	html, err := page(c, figures)
	if err != nil {
		return err
	}
	return sink("report.html", html)
}

// WriteTables makes a point's spectrum.csv, and a table for each other kind of curve that it has. They can be too
// long to hold, so create is given a function that fills the file.
func WriteTables(ctx context.Context, p sweep.Result, curves sweep.Curves, create func(name string, fill func(io.Writer) error) error) error {
	curves = withoutInvalidTheory(p, curves)
	for _, q := range quantity.All {
		if q.Table == nil || !q.Table.Applies(curves) {
			continue
		}
		if err := create(q.Table.File, func(w io.Writer) error { return q.Table.WriteCSV(ctx, w, curves) }); err != nil {
			return err
		}
	}
	return nil
}

// WriteFigures makes a point's figures as SVG, PDF and CSV. Paths are relative to the point's folder.
func WriteFigures(p sweep.Result, curves sweep.Curves, sink Sink) error {
	whole, each := pointFigures(p, curves, detailLevels[0])
	return writeFigures("", slices.Concat(matrixFigures(p, curves, detailLevels[0]), whole, each), sink)
}

// MaxTitleAxes is the number of swept parameters up to which their values name a point.
const MaxTitleAxes = 5

// withTitles names the points by their swept values, since a label leaves out those at their
// defaults and repeats those that never change.
func (c Report) withTitles() Report {
	points := slices.Clone(c.Points)
	for i, p := range points {
		c.folders = append(c.folders, p.Label)
		var pairs []string
		for _, axis := range c.Axes {
			if v := p.Value(axis.Name); v != "" {
				pairs = append(pairs, axis.Name+"="+v)
			}
		}
		if len(pairs) > 0 && len(pairs) <= MaxTitleAxes {
			points[i].Label = strings.Join(pairs, " ")
		}
	}
	c.Points = points
	return c
}

func writeTable(path string, t table.Table, sink Sink) error {
	var out bytes.Buffer
	if err := t.WriteCSV(&out); err != nil {
		return err
	}
	return sink(path, out.Bytes())
}

var unsafeInNames = regexp.MustCompile(`[^a-zA-Z0-9-]`)

// writeFigures first gives each figure a name that is safe and its own on any file system.
func writeFigures(folder string, figures []figure.Figure, sink Sink) error {
	const longest = 80
	taken := map[string]bool{}
	for i := range figures {
		f := &figures[i]
		f.Name = cmp.Or(unsafeInNames.ReplaceAllString(f.Name, "_"), "figure")
		f.Name = f.Name[:min(len(f.Name), longest)]
		for taken[strings.ToLower(f.Name)] {
			f.Name += fmt.Sprintf("-%d", i+1)
		}
		taken[strings.ToLower(f.Name)] = true
		pdf, err := f.PDF()
		if err != nil {
			return fmt.Errorf("figure %s: %w", f.Name, err)
		}
		files := [][]byte{f.SVG(), pdf}
		if f.HasCSV() {
			files = append(files, f.CSV())
		}
		for j, data := range files {
			if err := sink(folder+f.Name+[]string{".svg", ".pdf", ".csv"}[j], data); err != nil {
				return err
			}
		}
	}
	return nil
}
