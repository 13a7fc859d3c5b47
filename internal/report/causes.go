package report

import (
	"fmt"
	"slices"

	"github.com/dustin/go-humanize/english"

	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/internal/warning"
)

// causeOf is equal for warnings that call for the same remedy, whichever engine they concern.
func causeOf(w warning.Warning) string { return w.From("").Kind() }

// rootWarnings returns the first of a point's warnings for each cause, without those that follow from another.
func rootWarnings(p sweep.Result) (roots []warning.Warning) {
	for _, w := range p.Summary.Warnings {
		follows := slices.ContainsFunc(p.Summary.Warnings, func(other warning.Warning) bool { return other.Code == w.Cause })
		repeats := slices.ContainsFunc(roots, func(root warning.Warning) bool { return causeOf(root) == causeOf(w) })
		if !follows && !repeats {
			roots = append(roots, w)
		}
	}
	return roots
}

// Causes returns a line for each cause of failures, and one for each cause of warnings. A line names the
// points by their swept values, and goes on with the message of the first.
func Causes(axes []sweep.Axis, points []sweep.Result) (failures, warnings []string) {
	const maxNamed = 3
	all, _ := notices(Report{Axes: axes, Points: points}.withTitles().Points)
	for _, n := range all {
		var others []string
		for _, point := range n.Points[1:min(len(n.Points), maxNamed)] {
			others = append(others, point.Label)
		}
		count := len(n.Points) + n.More
		if count > maxNamed {
			others = append(others, fmt.Sprintf("%d more", count-maxNamed))
		}
		line := n.Points[0].Label + ": " + n.Text
		switch {
		case len(points) == 1:
			line = n.Text
		case count == len(points) && count > maxNamed:
			line += fmt.Sprintf(" (Likewise at all %d points.)", count)
		case count > 1:
			line += " (Likewise at " + english.WordSeries(others, "and") + ".)"
		}
		switch n.Kind {
		case sweep.Failed:
			failures = append(failures, line)
		case "warning":
			warnings = append(warnings, line)
		}
	}
	return failures, warnings
}
