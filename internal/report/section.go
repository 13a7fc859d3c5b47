package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/mesosweep/mesosweep/internal/figure"
	"github.com/mesosweep/mesosweep/internal/quantity"
	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/internal/table"
)

type pointView struct {
	pointLink
	Outcome, Key, Folder, Stability, Note string
	Summary                               sweep.Summary
	Warnings                              []string
	WarningsAbove                         int
	Network                               []figureView
	Populations                           []populationView
	All                                   table.Table // a row for each of many populations
	Params                                string
}

type populationView struct {
	sweep.Population
	Named, Folded, Compared bool
	State                   string
	Tables                  []table.Table
	Figure                  []figureView
}

// viewOf lays out a point; without curves, it has its numbers alone.
func (c Report) viewOf(index int, curves *sweep.Curves, d quantity.Detail) pointView {
	p := c.Points[index]
	view := pointView{pointLink: pointLink{anchor(index), p.Label}, Outcome: outcomeOf(p), Key: p.Key, Folder: c.folders[index], Summary: p.Summary}
	view.Warnings, view.WarningsAbove = c.warningsAt(index)
	if pole := p.Summary.Pole; pole != nil {
		view.Stability = fmt.Sprintf("The fixed point is %s: its leading pole has a real part of %s/s, at %s Hz.",
			stabilityWord(p), figure.Number(pole.Re, 3), figure.Number(poleFrequency(p), 4))
	}
	var params []string
	for _, param := range p.Params {
		if param.Value != "" && len(params) < 100 {
			params = append(params, param.Name+"="+param.Value)
		}
	}
	view.Params = strings.Join(params, "  ")

	var each []figure.Figure
	if curves != nil && d.Populations > 0 {
		var whole []figure.Figure
		whole, each = pointFigures(p, *curves, d)
		if len(c.Points) > 1 { // those of a lone point lead the page
			whole = append(matrixFigures(p, *curves, d), whole...)
		}
		view.Network = figureViews(whole)
	} else {
		d = quantity.Detail{Populations: 1}
	}
	all := p.Summary.Populations
	isMany := len(all) > sweep.ManyPopulations
	if isMany && d.Populations > 2 {
		view.All = populationTable(p)
	}
	for i, at := range shownPopulations(p, d) {
		pop := populationView{Population: all[at], Named: len(all) > 1, Folded: len(all) > 4 && i > 0 || isMany, Compared: compared(all[at]), Tables: []table.Table{sourceTable(all[at])}}
		pop.State = fmt.Sprintf("%d neurons; fixed point at %s Hz with mu = %s mV and sigma = %s mV.", pop.N,
			figure.Number(pop.FixedPoint.Rate, 5), figure.Number(pop.FixedPoint.Mu, 4), figure.Number(pop.FixedPoint.Sigma, 4))
		if lacksAnEngine(p) {
			pop.Comparison.Reason = "" // it would repeat the cause
		}
		if p.Summary.NoFixedPoint && p.Summary.IsBeyondMethod() {
			pop.State = fmt.Sprintf("%d neurons; theory gives no number.", pop.N)
		} else if p.Summary.NoFixedPoint {
			pop.State = fmt.Sprintf("%d neurons; theory finds no fixed point.", pop.N)
		}
		for _, q := range quantity.All {
			if q.Sentence != nil {
				pop.State = strings.TrimSpace(pop.State + " " + q.Sentence(all[at]))
			}
			if q.Numbers != nil {
				pop.Tables = append(pop.Tables, q.Numbers(all[at]))
			}
		}
		if each != nil {
			pop.Figure = figureViews(each[i : i+1])
		}
		view.Populations = append(view.Populations, pop)
	}
	if isMany {
		view.Note = fmt.Sprintf("Of the %d populations, only a few have figures of their own. The rows of summary.csv and the point's folder under points/ have the data of all.", len(all))
	} else if len(all) > 0 && (len(each) < len(all) || d.Samples == 0) {
		view.Note = "To keep this page small, not all of this point's figures are in it. Its rows of summary.csv and its folder under points/ have the data."
	}
	return view
}

func sourceTable(pop sweep.Population) table.Table {
	t := table.Table{Columns: []string{"Source", "Rate (Hz)", "Variance (Hz²)", "Peak (Hz)", "Peak power, normalised", "From linear theory (dB)"}}
	for _, s := range pop.Sources {
		theory := unknown
		if c := s.AgainstLinear(); c.Distance != nil {
			theory = twoDecimals(c.Distance) + ", " + c.Verdict
		}
		t.AddTexts(quantity.LookOf(s.Name).Title, withError(s.Rate, sweep.OrNaN(s.RateError)), figure.Number(s.Variance, 4),
			withError(sweep.OrNaN(s.PeakFreq), sweep.OrNaN(s.PeakFreqError)), withError(sweep.OrNaN(s.PeakPower), sweep.OrNaN(s.PeakPowerError)), theory)
	}
	return t
}

// populationTable stands in for the sections of many populations.
func populationTable(p sweep.Result) table.Table {
	sources := sourcesOf([]sweep.Result{p})
	slices.Reverse(sources)
	t := table.Table{Columns: []string{"Population", "Neurons", "Fixed point (Hz)"}}
	for _, name := range sources {
		t.Columns = append(t.Columns, quantity.LookOf(name).Title+" rate (Hz)")
	}
	t.Columns = append(t.Columns, "Distance (dB)", "Verdict")
	for _, pop := range p.Summary.Populations {
		row := []table.Cell{table.Text(pop.Name), table.Int(pop.N), table.Text(figure.Number(pop.FixedPoint.Rate, 4)).If(!p.Summary.NoFixedPoint)}
		for _, name := range sources {
			s := cmp.Or(pop.Source(name), &sweep.Source{Rate: math.NaN()})
			row = append(row, table.Text(withError(s.Rate, sweep.OrNaN(s.RateError))))
		}
		t.Add(append(row, table.Text(twoDecimals(pop.Comparison.Distance)).If(compared(pop)), table.Text(pop.Comparison.Verdict).If(compared(pop)))...)
	}
	return t.Select(t.Columns...)
}
