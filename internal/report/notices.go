package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/dustin/go-humanize/english"

	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/internal/warning"
)

// notice is a message and the points that share it.
type notice struct {
	Kind, Text string
	Points     []pointLink
	More       int
	Varies     bool // the points' messages differ in their numbers
}

// notices lists failures, then unfinished points, then warnings. It returns how many it left out.
func notices(points []sweep.Result) (listed []notice, more int) {
	const maxNotices, maxLinks = 1000, 24
	position := map[[2]string]int{}
	add := func(kind, cause, text string, point int) {
		key := [2]string{kind, cause}
		at, seen := position[key]
		if !seen {
			at, listed = len(listed), append(listed, notice{Kind: kind, Text: text})
			position[key] = at
		}
		listed[at].Varies = listed[at].Varies || text != listed[at].Text
		if n := &listed[at]; len(n.Points) < maxLinks {
			n.Points = append(n.Points, pointLink{anchor(point), points[point].Label})
		} else {
			n.More++
		}
	}
	for i := range points {
		switch {
		case points[i].Summary.Error != "":
			add(sweep.Failed, points[i].Summary.Error, points[i].Summary.Error, i)
		case statusOf(points[i]) == sweep.Pending:
			add(sweep.Pending, "", "Not finished when this report was written.", i)
		}
		for _, w := range rootWarnings(points[i]) {
			add("warning", causeOf(w), w.Text, i)
		}
	}
	slices.SortStableFunc(listed, func(a, b notice) int { return strings.Compare(a.Kind, b.Kind) })
	return listed[:min(len(listed), maxNotices)], max(len(listed)-maxNotices, 0)
}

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

// atTheTop is the place of a warning that stands above the points.
const atTheTop = -1

// placeWarnings gives each text of a warning one place on the page: the top, or else the first point
// that has it. Where only one point is shown at a time, the second is left open.
func placeWarnings(c Report, top []notice) map[string]int {
	places := map[string]int{}
	if isInline(c) {
		for i, p := range slices.Backward(c.Points) {
			for _, w := range p.Summary.Warnings {
				places[w.Text] = i
			}
		}
	}
	for _, n := range top {
		places[n.Text] = atTheTop
	}
	for _, w := range cmp.Or(c.Fit, &sweep.Fit{}).Warnings {
		places[w.Text] = atTheTop
	}
	return places
}

// warningsAt returns the texts that a point's section shows, and how many more of its own stand above it.
func (c Report) warningsAt(point int) (texts []string, above int) {
	for _, w := range c.Points[point].Summary.Warnings {
		if place, placed := c.shownAt[w.Text]; placed && place != point {
			above++
		} else if !slices.Contains(texts, w.Text) {
			texts = append(texts, w.Text)
		}
	}
	return texts, above
}
