package report

import (
	"cmp"
	"slices"

	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/internal/report/figure"
	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/internal/table"
	"github.com/mesosweep/mesosweep/solver/model"
)

// closureOf returns the closure that a point's result rests on or, until it has one, the chosen one.
func closureOf(p sweep.Result) model.Closure {
	if statusOf(p) == sweep.Done {
		return cmp.Or(p.Summary.Closure, model.White)
	}
	return cmp.Or(p.Recipe.Closure, model.White)
}

// closureColumns names the closure and, if any point was matched, says how well.
func closureColumns(points []sweep.Result) []column {
	columns := []column{{param.Closure.Name, func(p sweep.Result, _ *sweep.Population) table.Cell { return word(string(closureOf(p))) }}}
	if !slices.ContainsFunc(points, func(p sweep.Result) bool { return p.Summary.Closure != "" }) {
		return columns
	}
	ofMatch := func(name string, value func(*sweep.Match) float64) column {
		return column{name, func(_ sweep.Result, q *sweep.Population) table.Cell {
			if q.Match == nil {
				return table.Cell{}
			}
			return table.Number(value(q.Match))
		}}
	}
	return append(columns,
		column{"match_rounds", func(p sweep.Result, _ *sweep.Population) table.Cell {
			return cellIf(p.Summary.Closure != "", table.Int(p.Summary.MatchRounds))
		}},
		ofMatch("match_rate_error_hz", func(m *sweep.Match) float64 { return m.RateError }),
		ofMatch("match_spectrum_error_db", func(m *sweep.Match) float64 { return m.SpectrumError }),
		ofMatch("rate_white_hz", func(m *sweep.Match) float64 { return m.WhiteRate }),
	)
}

// neuronPanel sets the spectrum of a single neuron, as it was matched, against that under white noise.
func neuronPanel(c sweep.Curves, population string) []figure.Panel {
	panel := figure.Panel{Title: "Spectrum of a single neuron", X: FrequencyAxis, Y: figure.Axis{Label: "Power over the rate", Log: true}}
	for _, s := range c.NeuronSpectra {
		if s.Population != population {
			continue
		}
		series := figure.Series{Name: "Self-consistent input", Color: look(sweep.Linear).color, Style: figure.Line}
		if white := look(sweep.LinearWhite); s.Source == string(model.White) {
			series = figure.Series{Name: "White noise", Color: white.color, Style: white.line}
		}
		for i, freq := range s.Freq {
			series.Add(float64(freq), float64(s.Power[i]))
		}
		panel.Series = append(panel.Series, series)
	}
	if len(panel.Series) == 0 {
		return nil
	}
	return []figure.Panel{panel}
}

// neuronTable holds the spectra of single neurons.
func neuronTable(c sweep.Curves) namedTable {
	t := namedTable{"neuron-spectrum.csv", table.Table{Columns: []string{"population", "closure", "freq_hz", "normalised"}}}
	for _, s := range c.NeuronSpectra {
		for i, freq := range s.Freq {
			t.Add(table.Text(s.Population), table.Text(s.Source), table.Single(float64(freq)), table.Single(float64(s.Power[i])))
		}
	}
	return t
}
