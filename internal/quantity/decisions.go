package quantity

import (
	"fmt"
	"slices"

	"github.com/mesosweep/mesosweep/internal/figure"
	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/internal/table"
)

// decisions is which population first passes a threshold in each replica, and when.
var decisions = Quantity{
	Estimator: newDecisionEstimator,
	Columns: slices.Concat(
		estimateColumns("choice_share", "", choiceShare), estimateColumns("reaction_time", "_ms", reactionTime),
		[]Column{
			trialCount("decided", func(c *sweep.Choices) int { return c.Decided }),
			trialCount("undecided", func(c *sweep.Choices) int { return c.Undecided }),
		}),
	Table:   &Table{File: "decisions.csv", Columns: []string{"choice", "source", "replica", "reaction_time_ms", "early"}, Rows: decisionRows},
	Section: Response, Panels: reactionPanels, Numbers: choiceNumbers,
	Overview: &Overview{
		Name: "decisions", Title: "Choices and reaction times", Leads: true,
		Caption: "Both are over the decided trials, with 95% intervals.",
		Trends: []Trend{
			choiceTrend("Psychometric curve", figure.Axis{Label: "Share of the first choice", Min: -0.03, Max: 1.03}, choiceShare),
			choiceTrend("Chronometric curve", figure.Axis{Label: "Mean reaction time", Unit: "ms", Zero: true}, reactionTime),
		},
	},
}

func choiceShare(s *sweep.Source) *sweep.Measured {
	if s.Choices == nil {
		return nil
	}
	return &s.Choices.Share
}

func reactionTime(s *sweep.Source) *sweep.Measured {
	if s.Choices == nil {
		return nil
	}
	return &s.Choices.Time
}

func trialCount(name string, of func(*sweep.Choices) int) Column {
	return Column{Name: name + "_" + sourceMark, When: func(r Row) bool { return r.Source.Choices != nil }, Cell: func(r Row) table.Cell {
		if r.Source.Choices == nil {
			return table.Cell{}
		}
		return table.Int(of(r.Source.Choices))
	}}
}

// choiceTrend is drawn for the first of the competing populations alone.
func choiceTrend(title string, axis figure.Axis, of func(*sweep.Source) *sweep.Measured) Trend {
	return Trend{Title: title, Axis: axis, Read: func(pop sweep.Population, s *sweep.Source) sweep.Interval {
		if s.Choices == nil || s.Choices.First != pop.Name {
			return sweep.Measured{}.Interval()
		}
		return of(s).Interval()
	}}
}

func decisionRows(c sweep.Curves, add addRow) {
	for _, d := range c.Decisions {
		for replica, trial := range d.Trials {
			var time table.Cell
			if trial.Choice != "" {
				time = table.Single(trial.Time)
			}
			add(table.Text(trial.Choice), table.Text(d.Source), table.Int(replica), time, table.Bool(trial.Early))
		}
	}
}

func reactionPanels(v View) []figure.Panel {
	panel := figure.Panel{Title: "Reaction times", X: figure.Axis{Label: "Time from the stimulus", Unit: "ms", Zero: true}, Y: shareAxis("decided trials")}
	for _, d := range ofPopulation(v.Decisions, v.Population) {
		var times []float64
		for _, trial := range d.Trials {
			if trial.Choice != "" {
				times = append(times, trial.Time)
			}
		}
		slices.Sort(times)
		panel.Series = append(panel.Series, cumulative(d.Source, times, v.Samples/5))
	}
	return figure.WithData(panel)
}

func choiceNumbers(pop sweep.Population) table.Table {
	t := table.Table{Columns: []string{"Source", fmt.Sprintf("Share of the choices for %s, with its 95%% interval", pop.Name), "Mean reaction time (ms)", "Decided", "Undecided"}}
	for _, s := range pop.Sources {
		if c := s.Choices; c != nil && c.First == pop.Name {
			t.Add(table.Text(LookOf(s.Name).Title), table.Text(describeEstimate(c.Share)), table.Text(describeEstimate(c.Time)), table.Int(c.Decided), table.Int(c.Undecided))
		}
	}
	return t
}
