package report

import (
	"math"
	"slices"

	"github.com/mesosweep/mesosweep/internal/figure"
	"github.com/mesosweep/mesosweep/internal/quantity"
	"github.com/mesosweep/mesosweep/internal/sweep"
)

// activityFigure shows the first replica of each source, with a row for each group.
func (g groups) activityFigure(p sweep.Result, c sweep.Curves) figure.Figure {
	f := figure.Figure{Name: "overall-activity", Title: "Activity of every " + g.noun,
		Caption: "The activity is that of the first replica. A change is the departure from the row's own mean, and the colours leave out its most extreme values."}
	for _, source := range slices.Backward(sourcesOf([]sweep.Result{p})) {
		title := quantity.LookOf(source).Title
		closeUp, whole := g.rates(p, c, source, false), g.rates(p, c, source, true)
		if !whole.HasData() { // the close-up holds all of a short run
			whole, closeUp = closeUp, figure.Panel{}
		}
		whole.Title = title + ": rate"
		change := figure.Axis{Label: "Change of the rate", Unit: "Hz"}
		f.Panels = append(f.Panels, figure.WithData(whole, changeOf(whole, title+": change of the rate", change), changeOf(closeUp, title+": change, close up", change),
			changeOf(g.bold(p, c, source), title+": change of BOLD", figure.Axis{Label: "Change of the signal", Unit: "%"}))...)
	}
	return f
}

// rates averages the excerpts of each group's populations. A row is blank if the source lacks one of them.
func (g groups) rates(p sweep.Result, c sweep.Curves, source string, whole bool) figure.Panel {
	var shape sweep.Excerpt // which all of them share
	excerpts := map[string][]float32{}
	for _, e := range c.Excerpts {
		if e.Source == source && e.Whole == whole {
			shape, excerpts[e.Population] = e, e.Rate
		}
	}
	axis, unit := quantity.TimeAxis(shape.Start + shape.Step*float64(len(shape.Rate)))
	// Means over several samples show a common rhythm that the noise of single ones would hide.
	const maxColumns = 250
	length := len(shape.Rate)/(maxColumns+1) + 1
	times, cells := quantity.TraceSeries(shape, length, unit).X, make([][]float64, len(g.members))
	for i, member := range g.members {
		cells[i] = make([]float64, len(times))
		for k, weight := range member.Weights(p.Recipe.Network) {
			rates := excerpts[p.Recipe.Network.Populations[member.Populations[k]].Name]
			for j := range len(times) * length {
				if j >= len(rates) {
					cells[i][j/length] = math.NaN()
				} else {
					cells[i][j/length] += weight * float64(rates[j]) / float64(length)
				}
			}
		}
	}
	return g.picture("", axis, times, cells, quantity.RateAxis)
}

// bold is in percent.
func (g groups) bold(p sweep.Result, c sweep.Curves, source string) figure.Panel {
	at := slices.IndexFunc(c.Connectivity, func(s sweep.Connectivity) bool { return s.Source == source && len(s.Volumes) > 0 })
	if at < 0 || len(c.Regions) != len(g.members) {
		return figure.Panel{}
	}
	volumes := c.Connectivity[at].Volumes[0]
	times, cells := make([]float64, len(volumes)/len(g.members)), make([][]float64, len(g.members))
	for i := range times {
		times[i] = float64(i+1) * p.Recipe.RepetitionTime()
	}
	for i, x := range volumes {
		cells[i/len(times)] = append(cells[i/len(times)], 100*float64(x))
	}
	if len(times) < 2 {
		return figure.Panel{}
	}
	return g.picture("", figure.Axis{Label: "Time", Unit: "s"}, times, cells, figure.Axis{})
}

// changeOf takes each row's mean off a picture. Its colours span all but a hundredth of the values.
func changeOf(panel figure.Panel, title string, scale figure.Axis) figure.Panel {
	if !panel.HasData() {
		return figure.Panel{}
	}
	heat := *panel.Heat
	heat.Z = nil
	var sizes []float64
	for _, row := range panel.Heat.Z {
		known := slices.DeleteFunc(slices.Clone(row), math.IsNaN)
		var mean float64
		for _, x := range known {
			mean += x / float64(len(known))
		}
		for _, x := range known {
			sizes = append(sizes, math.Abs(x-mean))
		}
		changes := make([]float64, len(row))
		for i, x := range row {
			changes[i] = x - mean
		}
		heat.Z = append(heat.Z, changes)
	}
	slices.Sort(sizes)
	const rounding = 1e-6 // all that is left of a noise-free run at rest
	scale.Max = max(sizes[len(sizes)*99/100], sizes[len(sizes)-1]/10, rounding)
	scale.Min = -scale.Max
	heat.Scale = scale
	panel.Title, panel.Heat = title, &heat
	return panel
}
