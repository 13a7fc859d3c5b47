package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/mesosweep/mesosweep/internal/figure"
	"github.com/mesosweep/mesosweep/internal/quantity"
	"github.com/mesosweep/mesosweep/internal/sweep"
)

// fcSourcesOf lists the sources of which any point has a functional connectivity, in the order of drawing.
func fcSourcesOf(points []sweep.Result) (names []string) {
	for _, look := range quantity.Looks {
		if slices.ContainsFunc(points, func(p sweep.Result) bool { return p.Summary.FCOf(look.Source).RateMean != nil }) {
			names = append(names, look.Source)
		}
	}
	return names
}

// fcOverview follows the functional connectivity across a sweep.
func fcOverview(c Report) []figure.Figure {
	s := overviewPlotter{points: c.Points, sources: fcSourcesOf(c.Points), caption: "A mean is over the pairs of regions."}
	if len(s.sources) == 0 {
		return nil
	}
	add := func(title, label string, of func(sweep.FC) *float64) {
		s.trends = append(s.trends, trend{Trend: quantity.Trend{Title: title, Axis: figure.Axis{Label: label}}, empty: "No point has an FC of BOLD", ofFC: of})
	}
	if c.Points[0].Recipe.MeasuredFC != nil {
		s.caption = "A match is the correlation with the measured FC, which summary.csv has as fc_r and fc_rate_r. Like a mean, it is over the pairs of regions."
		add("Match of BOLD with the measured FC", "Correlation, r", func(fc sweep.FC) *float64 { return fc.BoldMatch })
		add("Match of the rates with it", "Correlation, r", func(fc sweep.FC) *float64 { return fc.RateMatch })
	}
	add("Mean FC of BOLD", "Mean correlation", func(fc sweep.FC) *float64 { return fc.BoldMean })
	add("Mean FC of the rates", "Mean correlation", func(fc sweep.FC) *float64 { return fc.RateMean })
	figures := overviewOf(c, []overviewPlotter{s})
	for i, f := range figures {
		figures[i].Name, figures[i].Title = "fc-"+f.Name, "Functional connectivity "+strings.ToLower(f.Title[:1])+f.Title[1:]
	}
	return figures
}

// bestMatch returns the point at which a source's BOLD signals match the measured FC best, or −1.
func bestMatch(points []sweep.Result, source string) (best int, r float64) {
	best = -1
	for i := range points {
		if match := points[i].Summary.FCOf(source).BoldMatch; match != nil && (best < 0 || *match > r) {
			best, r = i, *match
		}
	}
	return best, r
}

// matchSentences say how well each source matches the measured FC.
func matchSentences(points []sweep.Result) (sentences []string) {
	for _, source := range quantity.FCSources {
		best, r := bestMatch(points, source)
		if best < 0 {
			continue
		}
		subject := cmp.Or(map[string]string{sweep.Linear: "linear theory", sweep.Recording: "the recording"}[source], "the "+quantity.LookOf(source).Title)
		if len(points) == 1 {
			sentences = append(sentences, fmt.Sprintf("The FC of %s correlates with the measured one at %.2f.", subject, r))
		} else {
			sentences = append(sentences, fmt.Sprintf("The FC of %s matches the measured one best at %s, with a correlation of %.2f.", subject, points[best].Label, r))
		}
	}
	return sentences
}

// leadingMatrices returns the matrices of the point that matches the measured FC best, or else of the middle one.
// The report keeps that point's curves, which are slow to read.
func (c *Report) leadingMatrices() ([]figure.Figure, error) {
	var candidates []int
	for i := range c.Points {
		if c.Curves != nil && hasMatrices(c.Points[i]) {
			candidates = append(candidates, i)
		}
	}
	if len(candidates) == 0 {
		return nil, nil
	}
	lead, why := candidates[len(candidates)/2], "This is the middle point"
	for _, source := range slices.Backward(quantity.FCSources) {
		if best, _ := bestMatch(c.Points, source); best >= 0 {
			lead, why = best, "This point matches the measured FC best"
		}
	}
	curves, err := loadCurves(*c, []int{lead})
	if err != nil {
		return nil, err
	}
	load := c.Curves
	c.Curves = func(point int) (sweep.Curves, error) {
		if point == lead {
			return *curves[lead], nil
		}
		return load(point)
	}
	figures := matrixFigures(c.Points[lead], *curves[lead], detailLevels[0])
	for i := 0; i < len(figures) && len(c.Points) > 1; i++ {
		figures[i].Title += ", at " + c.Points[lead].Label
		if i == 0 {
			figures[i].Caption = why + "; each has its own section below. " + figures[i].Caption
		}
	}
	return figures, nil
}
