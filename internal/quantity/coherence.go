package quantity

import (
	"slices"

	"github.com/mesosweep/mesosweep/internal/figure"
	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/internal/table"
)

// coherence is estimated with the spectra.
var coherence = Quantity{
	Table:         &Table{File: "coherence.csv", Columns: []string{"population", "source", "with", "freq_hz", "coherence"}, Rows: coherenceRows},
	NetworkPanels: coherencePanels,
}

func coherenceRows(c sweep.Curves, add addRow) {
	for _, s := range c.Coherences {
		for i, v := range s.Value {
			add.of(s.Origin, table.Text(s.With), table.Number(float64(i+1)*s.FreqStep), table.Single(float64(v)))
		}
	}
}

// coherencePanels draws a panel per pair of populations.
func coherencePanels(v View) []figure.Panel {
	var panels []figure.Panel
	place := map[[2]string]int{}
	byRank := func(a, b sweep.Coherence) int { return Rank(a.Source) - Rank(b.Source) }
	for _, c := range slices.SortedStableFunc(slices.Values(v.Coherences), byRank) {
		pair := [2]string{c.Population, c.With}
		if _, seen := place[pair]; !seen {
			if len(panels) == v.Populations {
				continue
			}
			place[pair] = len(panels)
			panels = append(panels, figure.Panel{
				Title: "Coherence of " + c.Population + " and " + c.With,
				X:     FrequencyAxis, Y: figure.Axis{Label: "Squared coherence", Zero: true},
			})
		}
		panel := &panels[place[pair]]
		panel.Series = append(panel.Series, coherenceSeries(c, v.PerDecade/2))
	}
	return panels
}

func coherenceSeries(c sweep.Coherence, perDecade int) figure.Series {
	style := LookOf(c.Source)
	series := style.Series(style.Line)
	logGroups(len(c.Value), perDecade, func(from, to int, centre float64) {
		series.Add(centre*c.FreqStep, mean(c.Value[from:to]))
	})
	return series
}
