package report

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/dustin/go-humanize/english"

	"github.com/mesosweep/mesosweep/internal/figure"
	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/internal/sweep/mesh"
)

// phasePixels is the number of cells along each side of a phase diagram.
const phasePixels = 120

var (
	growthAxis = figure.Axis{Label: "Growth rate", Unit: "1/s"}
	rhythmAxis = figure.Axis{Label: "Frequency of the leading pole", Unit: "Hz", Zero: true}
)

// phasePlotter draws where a campaign's fixed point is stable.
type phasePlotter struct {
	mesh.Layout
	points []sweep.Result
}

// phaseDiagram returns the figure that leads the report of a sweep in one or two parameters, and a
// sentence that says what it shows. Where every simulated point is as stable as the next, it returns none.
func phaseDiagram(c Report) (figures []figure.Figure, finding string) {
	points := make([]sweep.Point, len(c.Points))
	for i := range points {
		points[i] = c.Points[i].Point
	}
	layout, ok := mesh.LayOut(c.Axes, points)
	if ok && len(c.Axes) == 2 && len(layout.Scales[1].Values) > len(layout.Scales[0].Values) {
		layout, ok = mesh.LayOut([]sweep.Axis{c.Axes[1], c.Axes[0]}, points) // as in the maps below it
	}
	has := func(property func(sweep.Result) bool) bool { return slices.ContainsFunc(c.Points, property) }
	hasBoundary := has(isUnstable) && has(func(p sweep.Result) bool { return growthRate(p) <= 0 })
	if !ok || !hasBoundary && !has(isTheory) && !has(isRefined) {
		return nil, ""
	}
	p := phasePlotter{layout, c.Points}
	if len(p.Scales) == 2 {
		return p.overPlane()
	}
	if figures, finding = p.alongAxis(); !has(isTheory) {
		return nil, finding // the curves of the simulations show the boundary already
	}
	return figures, finding
}

func isRefined(p sweep.Result) bool { return p.Refined }

func (p phasePlotter) at(place int) sweep.Result { return p.points[p.Point[place]] }

func (p phasePlotter) axis(dimension int) figure.Axis {
	s := p.Scales[dimension]
	return figure.Axis{Label: s.Name, Unit: s.Unit, Log: s.Log}
}

func (p phasePlotter) alongAxis() ([]figure.Figure, string) {
	scale, edges := p.Scales[0], p.Edges()
	growth := figure.Series{Name: "Leading pole", Style: figure.JoinedDots, Color: figure.Blue, Unlisted: true}
	rhythm := growth
	add := func(place int) {
		x := scale.Value(p.Places[place].X)
		growth.Add(x, growthRate(p.at(place)))
		rhythm.Add(x, poleFrequency(p.at(place)))
	}
	add(edges[0][0])
	var rules []figure.Rule
	var changes []string
	for _, edge := range edges {
		add(edge[1])
		before, after := p.at(edge[0]), p.at(edge[1])
		share := growthRate(before) / (growthRate(before) - growthRate(after))
		if isUnstable(before) == isUnstable(after) || math.IsNaN(share) {
			continue
		}
		from, to := p.Places[edge[0]].X, p.Places[edge[1]].X
		rules = append(rules, figure.Rule{Name: "Stability boundary", At: scale.Value(from + share*(to-from))})
		change, unstable := "loses", after
		if isUnstable(before) {
			change, unstable = "gains", before
		}
		changes = append(changes, fmt.Sprintf("%s stability between %s = %s and %s (%s)", change, scale.Name,
			figure.Number(scale.Value(from), 5), withUnit(figure.Number(scale.Value(to), 5), scale.Unit), rhythmName(poleFrequency(unstable))))
	}
	f := figure.Figure{
		Name: "stability-" + scale.Name, Title: "Stability against " + scale.Name,
		Caption: "A small disturbance of the fixed point grows at this rate, and oscillates at this frequency. Below zero it decays, and the fixed point is stable.",
		Panels: []figure.Panel{
			{Title: "Growth", X: p.axis(0), Y: growthAxis, Series: []figure.Series{growth}, Rules: append(slices.Clone(rules), figure.Rule{Horizontal: true})},
			{Title: "Frequency", X: p.axis(0), Y: rhythmAxis, Series: []figure.Series{rhythm}, Rules: rules},
		},
	}
	if len(changes) == 0 {
		return []figure.Figure{f}, ""
	}
	return []figure.Figure{f}, "The fixed point " + english.WordSeries(changes, "and") + "."
}

func (p phasePlotter) overPlane() ([]figure.Figure, string) {
	heat := p.interpolate()
	panel := figure.Panel{X: p.axis(0), Y: p.axis(1), Heat: heat, Empty: "Theory finds no fixed point"}
	f := figure.Figure{Name: "phase-diagram", Title: "Phase diagram", Lead: true,
		Caption: "In the coloured regions the fixed point is unstable, and the colour is the frequency at which a disturbance oscillates as it grows. " +
			"The boundary is where the leading pole's real part, interpolated between the points, is zero. A region that lies between the points is missed."}
	var rhythms []string
	for _, region := range unstableRegions(heat) {
		panel.Notes = append(panel.Notes, region.note(heat, rhythmName(region.frequency(heat))))
		rhythms = append(rhythms, rhythmPhrase(region.frequency(heat)))
	}
	for _, region := range slices.DeleteFunc(regionsOf(heat, func(growth float64) bool { return growth <= 0 }), region.isSpeck) {
		panel.Notes = append(panel.Notes, region.note(heat, "stable"))
	}
	if !slices.ContainsFunc(p.points, isUnstable) {
		heat.Z, heat.Scale = heat.Level, growthAxis
		f.Caption = "The fixed point is stable at every point. The colour is the real part of its leading pole, interpolated between the points."
	}
	p.markPoints(&panel)
	f.Panels = []figure.Panel{panel}
	if len(rhythms) == 0 {
		return []figure.Figure{f}, ""
	}
	return []figure.Figure{f}, fmt.Sprintf("The fixed point is unstable in at least %s, where a disturbance grows %s.", plural(len(rhythms), "region"), english.WordSeries(rhythms, "and"))
}

// interpolate returns the growth rate as the Level of a fine map, and the frequency where that is positive.
func (p phasePlotter) interpolate() *figure.Heat {
	var steps, values [2][]float64
	for i, scale := range p.Scales {
		steps[i] = floats.Span(make([]float64, phasePixels), 0, float64(len(scale.Values)-1))
		for _, step := range steps[i] {
			values[i] = append(values[i], scale.Value(step))
		}
	}
	heat := &figure.Heat{X: values[0], Y: values[1], Scale: rhythmAxis, Boundary: "Stability boundary"}
	var rhythms []float64
	for _, point := range p.points {
		if isUnstable(point) {
			rhythms = append(rhythms, poleFrequency(point))
		}
	}
	if len(rhythms) > 0 && slices.Min(rhythms) > 0 && slices.Max(rhythms) > 10*slices.Min(rhythms) {
		heat.Scale.Log, heat.Scale.Zero = true, false
	}
	for range phasePixels {
		heat.Z = append(heat.Z, slices.Repeat([]float64{math.NaN()}, phasePixels))
		heat.Level = append(heat.Level, slices.Repeat([]float64{math.NaN()}, phasePixels))
	}
	p.Sample(steps[0], steps[1], func(column, row int, corners [3]int, weights [3]float64) {
		// Neighbours may have different leading poles, so the frequency is not mixed: it is the nearest unstable one's.
		growth, frequency, nearest := 0.0, math.NaN(), math.Inf(1)
		for i, corner := range corners {
			growth += weights[i] * growthRate(p.at(corner))
			distance := math.Hypot(p.Places[corner].X-steps[0][column], p.Places[corner].Y-steps[1][row])
			if isUnstable(p.at(corner)) && distance < nearest {
				frequency, nearest = poleFrequency(p.at(corner)), distance
			}
		}
		heat.Level[row][column] = growth
		if growth > 0 {
			heat.Z[row][column] = frequency
		}
	})
	return heat
}

// markPoints puts the campaign's points on the diagram, by their outcomes.
func (p phasePlotter) markPoints(panel *figure.Panel) {
	marks := map[string]*figure.Series{
		sweep.Linear:       {Name: "Theory", Style: figure.Specks, Color: figure.Grey},
		sweep.Done:         {Name: "Simulated", Style: figure.Rings, Color: figure.Ink},
		sweep.Agree:        {Name: "SFP and SNN agree", Style: figure.Rings, Color: figure.Green},
		sweep.Inconclusive: {Name: "Inconclusive", Style: figure.Rings, Color: figure.Grey},
		sweep.Differ:       {Name: "SFP and SNN differ", Style: figure.Rings, Color: figure.Vermilion},
		sweep.BeyondMethod: {Name: "Beyond the method", Style: figure.Rings, Color: figure.Purple},
		incomplete:         {Name: "One engine failed", Style: figure.Rings, Color: figure.Orange},
		sweep.Failed:       {Name: "Failed", Style: figure.Dots, Color: figure.Purple},
	}
	for place, at := range p.Places {
		point, x, y := p.at(place), p.Scales[0].Value(at.X), p.Scales[1].Value(at.Y)
		kind := outcomeOf(point)
		if kind == sweep.Done && isTheory(point) {
			kind = sweep.Linear
		}
		if marks[kind] != nil {
			marks[kind].Add(x, y)
		}
		if len(p.Places) <= maxLinked {
			panel.Links = append(panel.Links, figure.Link{X: x, Y: y, Anchor: anchor(p.Point[place]), Hint: point.Label + ": " + stabilityWord(point)})
		}
	}
	for _, kind := range []string{sweep.Linear, sweep.Done, sweep.Agree, sweep.Inconclusive, sweep.Differ, sweep.BeyondMethod, incomplete, sweep.Failed} {
		if len(marks[kind].X) > 0 {
			panel.Series = append(panel.Series, *marks[kind])
		}
	}
}

func rhythmName(frequency float64) string {
	if frequency == 0 {
		return "no rhythm"
	}
	return "about " + figure.Number(frequency, 2) + " Hz"
}

func rhythmPhrase(frequency float64) string {
	if frequency == 0 {
		return "with no rhythm"
	}
	return "at " + rhythmName(frequency)
}
