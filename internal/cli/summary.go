package cli

import (
	"fmt"
	"path/filepath"
	"slices"

	"github.com/mesosweep/mesosweep/internal/quantity"
	"github.com/mesosweep/mesosweep/internal/report"
	"github.com/mesosweep/mesosweep/internal/store"
	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/internal/table"
)

func (out *output) print() error {
	switch answer, err := out.Fit(); {
	case err != nil:
		return err
	case answer != nil:
		return out.printFit(*answer)
	}
	rows := report.Table(out.points)
	if out.before != nil {
		rows.Columns = append(rows.Columns, "reused", "resumed_from_s")
		row := 0
		for i, point := range out.points {
			for range max(len(point.Summary.Populations), 1) {
				rows.Rows[row] = append(rows.Rows[row], table.Bool(out.reuse[i].whole), table.Number(out.reuse[i].resumedFrom))
				row++
			}
		}
	}
	if err := out.in.printSummary(rows, out.Catalog, out.points); err != nil {
		return err
	}
	if err := out.in.warnOfAdaptation(out.Header); err != nil {
		return err
	}
	out.in.sayReport(filepath.Join(out.dir, "report.html"))
	return out.failure()
}

// printFit prints the answer of a fit, in place of the rows of its best point.
func (out *output) printFit(answer sweep.Fit) error {
	if err := out.in.print(report.FitTable(answer), "parameter", "value", "low", "high", "unit"); err != nil {
		return err
	}
	for _, sentences := range report.FitSummary(answer) {
		out.in.say("%s", sentences)
	}
	for _, w := range answer.Warnings {
		out.in.warn(w)
	}
	out.in.sayProblems(nil, out.points)
	out.in.say("network: %s", filepath.Join(out.dir, report.FittedNetworkFile))
	out.in.sayReport(filepath.Join(out.dir, "report.html"))
	return out.failure()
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
	columns = append(columns, "status", "rate_sfp_hz", "rate_snn_hz", "rate_fp_hz", "rate_recording_hz")
	if points[0].Recipe.Decision == nil {
		columns = append(columns, "distance_db", "noise_floor_db")
	}
	for _, pattern := range []string{"choice_share_%s", "reaction_time_%s_ms"} {
		for _, source := range []string{"sfp", "snn", "fp", "recording"} {
			columns = append(columns, fmt.Sprintf(pattern, source))
		}
	}
	for _, source := range quantity.FCSources {
		if points[0].Recipe.MeasuredFC != nil {
			columns = append(columns, "fc_r_"+source)
		} else {
			columns = append(columns, "fc_mean_"+source)
		}
	}
	columns = append(columns, "verdict")
	if len(points[0].Recipe.Engines) == 0 {
		columns = append(columns[:len(columns)-1], "rate_theory_hz", "stable", "pole_re_per_s", "pole_freq_hz", "peak_freq_linear_hz")
	}
	isPooled := in.poolsPopulations(len(points[0].Recipe.Network.Populations))
	if isPooled {
		pooled := slices.Clone(points)
		for i, point := range points {
			if len(point.Summary.Populations) > 0 {
				pooled[i].Summary.Populations = []sweep.Population{report.Pooled(point)}
			}
		}
		rows = report.Table(pooled)
	}
	if err := in.print(rows, columns...); err != nil {
		return err
	}
	if isPooled {
		in.say("A rate is the mean over all neurons, and a verdict that of the worst population. summary.csv and --json have a row for each.")
	}
	in.sayProblems(catalog.Axes, points)
	return nil
}

// poolsPopulations reports whether there are too many populations to print a row for each.
func (in invocation) poolsPopulations(populations int) bool {
	return !in.json && populations > sweep.ManyPopulations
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
