package report

import (
	"cmp"
	"math"
	"slices"

	"github.com/mesosweep/mesosweep/internal/report/figure"
	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/internal/table"
)

// dwellState is one of the two states between which a population hops.
type dwellState struct {
	name, title string
	pick        func(s *sweep.Source) *sweep.Dwell
}

var dwellStates = []dwellState{
	{"low", "low (Down) state", func(s *sweep.Source) *sweep.Dwell { return s.DwellLow }},
	{"high", "high (Up) state", func(s *sweep.Source) *sweep.Dwell { return s.DwellHigh }},
}

func (d dwellState) of(s *sweep.Source) sweep.Dwell {
	if s == nil {
		return sweep.Dwell{}
	}
	return *cmp.Or(d.pick(s), &sweep.Dwell{})
}

func (d dwellState) holds(stay sweep.Stay) bool { return stay.High == (d.name == "high") }

// hops reports whether a point has states between which it could hop.
func hops(p sweep.Result) bool {
	return slices.ContainsFunc(p.Summary.Populations, func(pop sweep.Population) bool {
		return slices.ContainsFunc(pop.Sources, func(s sweep.Source) bool { return s.DwellLow != nil || s.DwellHigh != nil })
	})
}

// dwellTimes draws the mean stay in each state along an axis, for one or several families of points.
func (s overviewPlotter) dwellTimes(families []slice, axis sweepAxis) []figure.Figure {
	f := figure.Figure{Name: "dwell-" + axis.Name, Title: "Dwell times against " + axis.Name,
		Caption: "The time spent in a state over the number of exits from it, with its 95% interval. " +
			"A point at which no stay ended is left out; summary.csv gives its lower bound."}
	for _, state := range dwellStates {
		panel := figure.Panel{Title: "In the " + state.title, X: axis.scale, Y: figure.Axis{Label: "Mean dwell time", Unit: "s", Log: true}}
		for i, family := range families {
			var all []figure.Series
			for _, source := range s.sources {
				all = append(all, state.series(s.samples(family.points, axis), source, len(axis.scale.Words) == 0))
			}
			if len(families) > 1 {
				all = asFamily(all, family.name, i, len(families))
			}
			panel.Series = append(panel.Series, all...)
		}
		f.Panels = append(f.Panels, panel)
	}
	if f.Panels = withData(f.Panels); len(f.Panels) == 0 {
		return nil
	}
	f.Caption += s.familyMarks(families)
	return []figure.Figure{f}
}

func (d dwellState) series(samples []sample, source string, joined bool) figure.Series {
	series := look(source).series(look(source).marks)
	if joined {
		series.Style = look(source).joined
	}
	for _, at := range samples {
		dwell, mean := d.of(at.population.Source(source)), math.NaN()
		if dwell.Stays > 0 {
			mean = dwell.Mean
		}
		series.AddRange(at.x, mean, value(dwell.Low), value(dwell.High))
	}
	return series
}

// stayPanels draws, for each state, the share of a population's whole stays that are no longer than a duration.
func stayPanels(c sweep.Curves, population string, limit int) (panels []figure.Panel) {
	const minStays = 5 // fewer have no distribution to show
	for _, state := range dwellStates {
		panel := figure.Panel{
			Title: "Stays in the " + state.title, X: figure.Axis{Label: "Duration", Unit: "s", Zero: true}, Y: shareAxis("stays"),
		}
		for _, stays := range ofPopulation(c.Stays, population, func(s sweep.Stays) sweep.Origin { return s.Origin }) {
			var durations []float64
			for _, stay := range stays.List {
				if state.holds(stay) && !stay.CutStart && !stay.CutEnd {
					durations = append(durations, stay.Duration)
				}
			}
			if len(durations) >= minStays {
				series := cumulative(stays.Source, slices.Sorted(slices.Values(durations)), limit)
				series.Name += ", " + plural(len(durations), "stay")
				panel.Series = append(panel.Series, series)
			}
		}
		panels = append(panels, panel)
	}
	return withData(panels)
}

// dwellRows returns a row for each source that has states: its mean stay in each, with the interval and the count.
func dwellRows(pop sweep.Population) (rows [][]string) {
	for _, s := range pop.Sources {
		if s.DwellLow == nil && s.DwellHigh == nil {
			continue
		}
		row := []string{look(s.Name).title}
		for _, state := range dwellStates {
			d, mean := state.of(&s), "–"
			switch {
			case d.Stays > 0 && d.High != nil:
				mean = figure.Number(d.Mean, 3) + " (" + figure.Number(value(d.Low), 3) + " to " + figure.Number(*d.High, 3) + ")"
			case d.Stays > 0:
				mean = figure.Number(d.Mean, 3)
			case d.Low != nil:
				mean = "more than " + figure.Number(*d.Low, 3)
			}
			row = append(row, mean, table.Int(d.Stays).String())
		}
		rows = append(rows, row)
	}
	return rows
}

// stayTable lists every stay.
func stayTable(c sweep.Curves) namedTable {
	t := namedTable{"stays.csv", table.Table{Columns: []string{"population", "source", "replica", "state", "start_s", "duration_s", "cut_start", "cut_end"}}}
	for _, stays := range c.Stays {
		for _, s := range stays.List {
			state := dwellStates[slices.IndexFunc(dwellStates, func(d dwellState) bool { return d.holds(s) })]
			t.Add(table.Text(stays.Population), table.Text(stays.Source), table.Int(s.Replica), table.Text(state.name),
				table.Number(s.Start), table.Number(s.Duration), table.Bool(s.CutStart), table.Bool(s.CutEnd))
		}
	}
	return t
}
