package report

import (
	"cmp"
	"image/color"
	"math"
	"slices"
	"strings"

	"github.com/mesosweep/mesosweep/internal/figure"
	"github.com/mesosweep/mesosweep/internal/plan"
	"github.com/mesosweep/mesosweep/internal/result"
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
	{result.Recording, "Recording", figure.Ink, figure.Bold, figure.Rings, figure.JoinedRings},
	{plan.SNN, "SNN", figure.Ink, figure.Bold, figure.Rings, figure.JoinedRings},
	{plan.SFP, "SFP", figure.Vermilion, figure.Line, figure.Dots, figure.JoinedDots},
	{plan.FP, "Noise-free FP", figure.Green, figure.Line, figure.Dots, figure.JoinedDots},
	{result.Linear, "Linear theory", figure.Blue, figure.Dashed, figure.Dots, figure.Dashed},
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
func sourcesOf(points []Point) []string {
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

// titled returns the points as the page names them: by their swept values, since a label leaves out
// those at their defaults.
func titled(c Campaign) []Point {
	const maxAxes = 5
	points := slices.Clone(c.Points)
	for i, p := range points {
		var pairs []string
		for _, axis := range c.Axes {
			if v := p.Value(axis.Name); v != "" {
				pairs = append(pairs, axis.Name+"="+v)
			}
		}
		if len(pairs) > 0 && len(pairs) <= maxAxes {
			points[i].Label, points[i].folder = strings.Join(pairs, " "), p.Label
		}
	}
	return points
}

func (p *Point) status() string { return cmp.Or(p.Summary.Status, result.Pending) }

// growth is the real part of the leading pole, or NaN.
func (p *Point) growth() float64 {
	if p.Summary.Pole == nil {
		return math.NaN()
	}
	return p.Summary.Pole.Re
}

func (p *Point) unstable() bool { return p.growth() > 0 }

// outcome is one word for a point: its status or, if two sources were compared, the verdict on its
// worst population.
func (p *Point) outcome() string {
	if worst := p.worst(); p.status() == result.Done && compared(worst) {
		return cmp.Or(worst.Comparison.Verdict, Inconclusive)
	}
	return p.status()
}

// worst returns the population that agrees least, or an empty one.
func (p *Point) worst() result.Population {
	if len(p.Summary.Populations) == 0 {
		return result.Population{}
	}
	severity := func(pop result.Population) int {
		return slices.Index([]string{agree, Inconclusive, differ}, pop.Comparison.Verdict)
	}
	return slices.MaxFunc(p.Summary.Populations, func(a, b result.Population) int {
		return cmp.Or(severity(a)-severity(b), cmp.Compare(value(a.Comparison.Distance), value(b.Comparison.Distance)))
	})
}

func (p *Point) population(name string) result.Population {
	for _, pop := range p.Summary.Populations {
		if pop.Name == name {
			return pop
		}
	}
	return result.Population{}
}

func compared(pop result.Population) bool {
	return pop.Source(plan.SFP) != nil && (pop.Source(plan.SNN) != nil || pop.Source(result.Recording) != nil)
}

func linear(s *result.Source) result.Comparison {
	if s.Linear == nil {
		return result.Comparison{}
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
