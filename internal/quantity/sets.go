package quantity

import (
	"fmt"
	"slices"

	"github.com/mesosweep/mesosweep/internal/figure"
	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/internal/table"
)

// sets is how many of several interchangeable populations are active, and for how long. Which ones they are is
// chance, so a verdict on a single one would mean nothing.
var sets = Quantity{
	Estimator: newSetEstimator,
	Columns:   slices.Concat(estimateColumns("active", "", activeCount), estimateColumns("lifetime", "_s", lifetime)),
	Numbers:   setNumbers,
	Overview: &Overview{
		Name: "active", Title: "Active populations", Caption: "Of the populations that are interchangeable with this one, with 95% intervals.",
		Trends: []Trend{
			setTrend("Number", figure.Axis{Label: "Mean number that are active", Zero: true}, activeCount),
			setTrend("Lifetime", figure.Axis{Label: "Mean lifetime", Unit: "s", Log: true}, lifetime),
		},
	},
}

func activeCount(s *sweep.Source) *sweep.Measured {
	if s.Set == nil {
		return nil
	}
	return &s.Set.Active
}

func lifetime(s *sweep.Source) *sweep.Measured {
	if s.Set == nil {
		return nil
	}
	return new(estimateOf(s.Set.Lifetime))
}

func setTrend(title string, axis figure.Axis, of func(*sweep.Source) *sweep.Measured) Trend {
	return Trend{Title: title, Axis: axis, Read: func(pop sweep.Population, s *sweep.Source) sweep.Interval {
		if s.Set == nil || s.Set.First != pop.Name {
			return sweep.Measured{}.Interval()
		}
		return of(s).Interval()
	}}
}

func setNumbers(pop sweep.Population) table.Table {
	t := table.Table{Columns: []string{"Source", "", "Mean lifetime (s)", "Exits"}}
	for _, s := range pop.Sources {
		if s.Set != nil {
			t.Columns[1] = fmt.Sprintf("Active among the %d interchangeable populations, with the 95%% interval", s.Set.Members)
			t.Add(table.Text(LookOf(s.Name).Title), table.Text(describeEstimate(s.Set.Active)), table.Text(describeDwell(s.Set.Lifetime)), table.Int(s.Set.Lifetime.Stays))
		}
	}
	return t
}
