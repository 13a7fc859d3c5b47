package report

import (
	"cmp"
	"image/color"
	"math"
	"slices"
	"strings"

	"github.com/mesosweep/mesosweep/internal/report/figure"
	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/solver/model"
)

// The verdicts on a point, besides Inconclusive.
const (
	agree  = "agree"
	differ = "differ"
)

// source is how an origin of curves looks wherever it is drawn.
type source struct {
	name, title         string
	color               color.NRGBA
	line, marks, joined figure.Style
}

// sources is in the order of drawing: the thing checked lies on top of its check.
var sources = []source{
	{sweep.Recording, "Recording", figure.Ink, figure.Bold, figure.Rings, figure.JoinedRings},
	{model.SNN, "SNN", figure.Ink, figure.Bold, figure.Rings, figure.JoinedRings},
	{model.SFP, "SFP", figure.Vermilion, figure.Line, figure.Dots, figure.JoinedDots},
	{model.FP, "Noise-free FP", figure.Green, figure.Line, figure.Dots, figure.JoinedDots},
	{sweep.Linear, "Linear theory", figure.Blue, figure.Dashed, figure.Dots, figure.Dashed},
	{sweep.LinearWhite, "Linear theory, white closure", figure.Purple, figure.Dashed, figure.Dots, figure.Dashed},
}

func rank(name string) int {
	return slices.IndexFunc(sources, func(s source) bool { return s.name == name })
}

func look(name string) source {
	if i := rank(name); i >= 0 {
		return sources[i]
	}
	return source{name, name, figure.Purple, figure.Line, figure.Dots, figure.JoinedDots}
}

// sourcesOf lists the sources that any point has, in the order of drawing.
func sourcesOf(points []sweep.Result) []string {
	var names []string
	for i := range points {
		for _, pop := range points[i].Summary.Populations {
			for _, s := range pop.Sources {
				if !slices.Contains(names, s.Name) {
					names = append(names, s.Name)
				}
			}
		}
	}
	slices.SortStableFunc(names, func(a, b string) int { return rank(a) - rank(b) })
	return names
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

func statusOf(p sweep.Result) string { return cmp.Or(p.Summary.Status, sweep.Pending) }

// growthRate is the real part of the leading pole, or NaN.
func growthRate(p sweep.Result) float64 {
	if p.Summary.Pole == nil {
		return math.NaN()
	}
	return p.Summary.Pole.Re
}

func isUnstable(p sweep.Result) bool { return growthRate(p) > 0 }

// outcomeOf is one word for a point: its status or, if two sources were compared, the verdict on its
// worst population.
func outcomeOf(p sweep.Result) string {
	if worst := worstPopulation(p); statusOf(p) == sweep.Done && compared(worst) {
		return cmp.Or(worst.Comparison.Verdict, Inconclusive)
	}
	return statusOf(p)
}

// worstPopulation returns the population that agrees least, or an empty one.
func worstPopulation(p sweep.Result) sweep.Population {
	if len(p.Summary.Populations) == 0 {
		return sweep.Population{}
	}
	severity := func(pop sweep.Population) int {
		return slices.Index([]string{agree, Inconclusive, differ}, pop.Comparison.Verdict)
	}
	return slices.MaxFunc(p.Summary.Populations, func(a, b sweep.Population) int {
		return cmp.Or(severity(a)-severity(b), cmp.Compare(value(a.Comparison.Distance), value(b.Comparison.Distance)))
	})
}

func populationNamed(p sweep.Result, name string) sweep.Population {
	for _, pop := range p.Summary.Populations {
		if pop.Name == name {
			return pop
		}
	}
	return sweep.Population{}
}

func compared(pop sweep.Population) bool {
	return pop.Source(model.SFP) != nil && (pop.Source(model.SNN) != nil || pop.Source(sweep.Recording) != nil)
}

func linear(s *sweep.Source) sweep.Comparison {
	if s.Linear == nil {
		return sweep.Comparison{}
	}
	return *s.Linear
}

// value returns NaN for a number that is not known, which figures leave out.
func value(x *float64) float64 {
	if x == nil {
		return math.NaN()
	}
	return *x
}
