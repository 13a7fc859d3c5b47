package quantity

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/mesosweep/mesosweep/internal/figure"
	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/internal/table"
)

// stays is how long a population remains in each of two states.
var stays = Quantity{
	Estimator: newStayEstimator,
	Columns:   slices.Concat(lowState.columns(), highState.columns()),
	Table: &Table{
		File: "stays.csv", Columns: []string{"population", "source", "replica", "state", "start_s", "duration_s", "cut_start", "cut_end"}, Rows: stayRows,
	},
	Section: Details, Numbers: dwellNumbers,
	Panels: func(v View) []figure.Panel { return figure.WithData(lowState.panel(v), highState.panel(v)) },
	Overview: &Overview{
		Name: "dwell", Title: "Dwell times", Trends: []Trend{lowState.trend(), highState.trend()},
		Caption: "The time spent in a state over the number of exits from it, with its 95% interval. " +
			"A point at which no stay ended is left out; summary.csv gives its lower bound.",
	},
}

// state is one of the two between which a population hops.
type state struct {
	name, title string
	high        bool
}

var (
	lowState  = state{"low", "low (Down) state", false}
	highState = state{"high", "high (Up) state", true}
)

// of returns a source's dwell time, which is zero if it has none.
func (st state) of(s *sweep.Source) sweep.Dwell {
	if st.high {
		return *cmp.Or(s.DwellHigh, &sweep.Dwell{})
	}
	return *cmp.Or(s.DwellLow, &sweep.Dwell{})
}

// mean returns nil if no stay ended.
func (st state) mean(s *sweep.Source) *float64 {
	if d := st.of(s); d.Stays > 0 {
		return &d.Mean
	}
	return nil
}

func hasStates(s sweep.Source) bool { return s.DwellLow != nil || s.DwellHigh != nil }

func (st state) columns() []Column {
	hops := func(r Row) bool { return slices.ContainsFunc(r.Population.Sources, hasStates) }
	return []Column{
		Number("dwell_"+st.name+"_<source>_s", func(r Row) *float64 { return st.mean(r.Source) }).If(hops),
		Number("dwell_"+st.name+"_<source>_min_s", func(r Row) *float64 { return st.of(r.Source).Low }).If(hops),
		Number("dwell_"+st.name+"_<source>_max_s", func(r Row) *float64 { return st.of(r.Source).High }).If(hops),
		{Name: "stays_" + st.name + "_<source>", When: hops, Cell: func(r Row) table.Cell { return table.Int(st.of(r.Source).Stays) }},
	}
}

func (st state) trend() Trend {
	return Trend{
		Title: "In the " + st.title, Axis: figure.Axis{Label: "Mean dwell time", Unit: "s", Log: true},
		Read: func(_ sweep.Population, s *sweep.Source) sweep.Interval {
			return sweep.Interval{Value: sweep.OrNaN(st.mean(s)), Low: sweep.OrNaN(st.of(s).Low), High: sweep.OrNaN(st.of(s).High)}
		},
	}
}

// panel draws the share of a population's whole stays that are no longer than a duration.
func (st state) panel(v View) figure.Panel {
	const minStays = 5 // fewer have no distribution to show
	panel := figure.Panel{Title: "Stays in the " + st.title, X: figure.Axis{Label: "Duration", Unit: "s", Zero: true}, Y: shareAxis("stays")}
	for _, stays := range ofPopulation(v.Stays, v.Population) {
		var durations []float64
		for _, stay := range stays.List {
			if stay.High == st.high && !stay.CutStart && !stay.CutEnd {
				durations = append(durations, stay.Duration)
			}
		}
		if len(durations) >= minStays {
			slices.Sort(durations)
			series := cumulative(stays.Source, durations, v.Samples/5)
			series.Name += fmt.Sprintf(", %d stays", len(durations))
			panel.Series = append(panel.Series, series)
		}
	}
	return panel
}

// dwellNumbers has a row for each source that has states.
func dwellNumbers(pop sweep.Population) table.Table {
	t := table.Table{Columns: []string{"Source", "Mean stay in the low (Down) state (s), with its 95% interval", "Exits", "In the high (Up) state (s)", "Exits"}}
	for _, s := range pop.Sources {
		if low, high := lowState.of(&s), highState.of(&s); hasStates(s) {
			t.Add(table.Text(LookOf(s.Name).Title), table.Text(describeDwell(low)), table.Int(low.Stays), table.Text(describeDwell(high)), table.Int(high.Stays))
		}
	}
	return t
}

func describeDwell(d sweep.Dwell) string {
	if d.Stays == 0 && d.Low != nil {
		return "more than " + figure.Number(*d.Low, 3)
	}
	return describeEstimate(estimateOf(d))
}

// estimateOf has no value if no stay ended.
func estimateOf(d sweep.Dwell) sweep.Measured {
	if d.Stays == 0 {
		return sweep.Measured{Low: d.Low}
	}
	return sweep.Measured{Value: &d.Mean, Low: d.Low, High: d.High}
}

func stayRows(c sweep.Curves, add addRow) {
	for _, stays := range c.Stays {
		for _, s := range stays.List {
			st := lowState
			if s.High {
				st = highState
			}
			if !add.of(stays.Origin, table.Int(s.Replica), table.Text(st.name), table.Number(s.Start), table.Number(s.Duration), table.Bool(s.CutStart), table.Bool(s.CutEnd)) {
				return
			}
		}
	}
}
