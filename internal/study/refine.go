package study

import (
	"cmp"
	"math"
	"slices"
	"strconv"

	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/internal/sweep/mesh"
)

func (q Adaptive) checkRefine(c sweep.Campaign) error {
	layout, ok := mesh.LayOut(c.Axes, c.Points)
	if !ok || len(layout.Places) != len(c.Points) || q.Description.PointsFile != "" {
		return param.Errorf("refine needs a grid of one or two numeric parameters, as in --kj 5:15:2.5, and one value for each other")
	}
	_, err := q.Description.Family(c.Axes)
	return err
}

// refine returns the points with up to limit more, each between two neighbours that differ. If it adds
// any, it sorts all by their values.
func (q Adaptive) refine(axes []sweep.Axis, points []sweep.Point, summaries []sweep.Summary, limit int) ([]sweep.Point, error) {
	if limit <= 0 {
		return points, nil
	}
	family, err := q.Description.Family(axes)
	if err != nil {
		return nil, err
	}
	for _, point := range points {
		var values []float64
		for _, axis := range axes {
			values = append(values, number(point.Value(axis.Name)))
		}
		network, err := family.NetworkAt(values...)
		if err := cmp.Or(err, CheckReading(network, point.Recipe.Network)); err != nil {
			return nil, err
		}
	}
	layout, _ := mesh.LayOut(axes, points) // Check has seen that it can
	taken := map[string]bool{}
	for _, point := range points {
		taken[point.Label] = true
	}
	// newPoint fails where the parameters are not valid, or where no whole number is left in between.
	newPoint := func(at mesh.Place) (sweep.Point, bool) {
		point, err := family.PointAt(valuesAt(layout, at)...)
		point.Refined = true
		return point, err == nil && !taken[point.Label]
	}
	change := newChange(summaries)
	places := layout.Bisect(func(a, b int) float64 {
		weight := change.between(summaries[layout.Point[a]], summaries[layout.Point[b]])
		if weight == 0 {
			return 0
		}
		if _, possible := newPoint(layout.Middle(a, b)); !possible {
			return 0
		}
		return weight
	}, limit)
	if len(places) == 0 {
		return points, nil
	}
	points = slices.Clone(points)
	for _, at := range places {
		if point, possible := newPoint(at); possible {
			points, taken[point.Label] = append(points, point), true
		}
	}
	slices.SortStableFunc(points, func(a, b sweep.Point) (order int) {
		for _, axis := range axes {
			order = cmp.Or(order, cmp.Compare(number(a.Value(axis.Name)), number(b.Value(axis.Name))))
		}
		return order
	})
	return points, nil
}

func valuesAt(layout mesh.Layout, at mesh.Place) (values []float64) {
	for i, scale := range layout.Scales {
		values = append(values, scale.ShortValue([]float64{at.X, at.Y}[i]))
	}
	return values
}

// number parses what is known to be one.
func number(text string) float64 {
	x, _ := strconv.ParseFloat(text, 64)
	return x
}

// change tells how much the answer differs between two points of a campaign.
type change struct {
	rateSpan map[string]float64 // by population: its highest rate less its lowest
}

func newChange(summaries []sweep.Summary) change {
	rates := map[string][]float64{}
	for _, summary := range summaries {
		for _, p := range summary.Populations {
			if rate, _, known := rateOf(summary, p); known {
				rates[p.Name] = append(rates[p.Name], rate)
			}
		}
	}
	c := change{rateSpan: map[string]float64{}}
	for name, all := range rates {
		c.rateSpan[name] = slices.Max(all) - slices.Min(all)
	}
	return c
}

// between returns 1 across a boundary, more at the onset of firing, and less across a step in rate: that may be only a steep slope,
// which ceases to count once its points are close enough.
func (c change) between(a, b sweep.Summary) float64 {
	const (
		stepOfSpan = 0.2 // of all the rates that the campaign has seen
		stepOfRate = 0.1 // of the higher one, so that a flat campaign has no steps
		deviations = 5   // which noise does not reach
		stepWeight = 0.3
		// Where a population begins to fire, a narrow region of slow rhythms can hide between two points.
		// To find it matters more than to sharpen a known boundary.
		silent, active = 0.1, 1 // Hz
		onsetWeight    = 2
	)
	if regimeOf(a) != regimeOf(b) {
		return 1
	}
	for i, p := range a.Populations[:min(len(a.Populations), len(b.Populations))] {
		rateA, errorA, _ := rateOf(a, p)
		rateB, errorB, _ := rateOf(b, b.Populations[i])
		if min(rateA, rateB) < silent && max(rateA, rateB) > active {
			return onsetWeight
		}
		if math.Abs(rateA-rateB) > max(stepOfSpan*c.rateSpan[p.Name], stepOfRate*max(rateA, rateB, active), deviations*math.Hypot(errorA, errorB)) {
			return stepWeight
		}
	}
	return 0
}

// regime is the part of a result that changes at a boundary. It does not tell an inconclusive verdict
// from agreement, since chance decides between the two in a short run.
type regime struct{ failed, noFixedPoint, unstable, differs bool }

func regimeOf(s sweep.Summary) regime {
	return regime{
		failed: s.Error != "" || s.IsBeyondMethod(), noFixedPoint: s.NoFixedPoint, unstable: s.Pole != nil && s.Pole.Re > 0,
		differs: slices.ContainsFunc(s.Populations, func(p sweep.Population) bool { return p.Comparison.Verdict == sweep.Differ }),
	}
}

// rateOf returns the first engine's rate with its standard error or, without engines, theory's.
func rateOf(s sweep.Summary, p sweep.Population) (rate, stdErr float64, known bool) {
	if len(p.Sources) == 0 {
		return p.FixedPoint.Rate, 0, !s.NoFixedPoint
	}
	if p.Sources[0].RateError != nil {
		stdErr = *p.Sources[0].RateError
	}
	return p.Sources[0].Rate, stdErr, true
}
