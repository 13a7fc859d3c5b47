package quantity

import (
	"cmp"

	"github.com/mesosweep/mesosweep/internal/figure"
	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/internal/table"
	"github.com/mesosweep/mesosweep/solver/model"
)

// match is what the self-consistent closure found. It is measured before the run, in single neurons.
var match = Quantity{
	Columns: []Column{
		{Name: "closure", Cell: func(r Row) table.Cell { return table.Text(string(closureOf(r.Result))) }},
		{Name: "match_rounds", When: matched, Cell: func(r Row) table.Cell { return table.Int(r.Summary.MatchRounds).If(matched(r)) }},
		matchColumn("match_rate_error_hz", func(m *sweep.Match) float64 { return m.RateError }),
		matchColumn("match_spectrum_error_db", func(m *sweep.Match) float64 { return m.SpectrumError }),
		matchColumn("rate_white_hz", func(m *sweep.Match) float64 { return m.WhiteRate }),
	},
	Table:   &Table{File: "neuron-spectrum.csv", Columns: []string{"population", "closure", "freq_hz", "normalised"}, Rows: matchRows},
	Section: Spectra, Panels: matchPanel,
}

// closureOf returns the closure that a point's result rests on or, until it has one, the chosen one.
func closureOf(p *sweep.Result) model.Closure {
	if p.Summary.Status == sweep.Done {
		return cmp.Or(p.Summary.Closure, model.White)
	}
	return cmp.Or(p.Recipe.Closure, model.White)
}

func matched(r Row) bool { return r.Summary.Closure != "" }

func matchColumn(name string, of func(*sweep.Match) float64) Column {
	return Column{Name: name, When: matched, Cell: func(r Row) table.Cell {
		if r.Population.Match == nil {
			return table.Cell{}
		}
		return table.Number(of(r.Population.Match))
	}}
}

func matchRows(c sweep.Curves, add addRow) {
	for _, s := range c.NeuronSpectra {
		for i, freq := range s.Freq {
			add.of(s.Origin, table.Single(float64(freq)), table.Single(float64(s.Power[i])))
		}
	}
}

// matchPanel sets the spectrum of a single neuron, as it was matched, against that under white noise.
func matchPanel(v View) []figure.Panel {
	panel := figure.Panel{Title: "Spectrum of a single neuron", X: FrequencyAxis, Y: figure.Axis{Label: "Power over the rate", Log: true}}
	for _, s := range ofPopulation(v.NeuronSpectra, v.Population) {
		series := figure.Series{Name: "Self-consistent input", Color: LookOf(sweep.Linear).Color, Style: figure.Line}
		if white := LookOf(sweep.LinearWhite); s.Source == string(model.White) {
			series = figure.Series{Name: "White noise", Color: white.Color, Style: white.Line}
		}
		for i, freq := range s.Freq {
			series.Add(float64(freq), float64(s.Power[i]))
		}
		panel.Series = append(panel.Series, series)
	}
	return figure.WithData(panel)
}
