package report

import (
	"encoding/json"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/mesosweep/mesosweep/internal/figure"
	"github.com/mesosweep/mesosweep/internal/quantity"
	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/internal/table"
	"github.com/mesosweep/mesosweep/solver/model"
)

// FittedNetworkFile is the name under which a fit's network is written.
const FittedNetworkFile = "fitted.yaml"

// FitTable returns the rows of fit.csv, one for each free parameter.
func FitTable(f sweep.Fit) table.Table {
	t := table.Table{Columns: []string{"parameter", "value", "low", "high", "unit", "determined", "fit"}}
	quality := "good"
	if f.Best.Poor {
		quality = "poor"
	}
	for _, e := range f.Parameters {
		t.Add(table.Text(e.Name), table.Number(e.Value), table.Number(e.Low), table.Number(e.High), table.Word(e.Unit), table.Bool(e.Determined), table.Text(quality))
	}
	if f.FC != nil {
		t.Columns = append(t.Columns, "fc_r")
		for i := range t.Rows {
			t.Rows[i] = append(t.Rows[i], table.Optional(f.FC.R))
		}
	}
	return t
}

// FitSummary says in sentences which model was fitted, how well it fits, and what the spiking network does.
func FitSummary(f sweep.Fit) []string {
	method := "The fit rests on the SFP, which ran at " + plural(f.SFPPoints, "point") + "."
	switch {
	case f.FC != nil:
		method = "The fit rests on linear theory with the " + string(f.FC.Closure) + " closure."
	case f.Method == sweep.Linear && f.SFPPoints == 0:
		method = "The fit rests on linear theory with the white closure, and no simulation has checked that it holds."
	case f.Method == sweep.Linear:
		method = "The fit rests on linear theory, which the SFP confirms at the best values."
	}
	sentences := []string{method + " " + f.Best.Reason}
	switch v := f.Validation; {
	case v == nil:
	case v.Poor:
		sentences = append(sentences, "The spiking network at these values does not fit. "+v.Reason)
	default:
		sentences = append(sentences, "The spiking network at these values fits too. "+v.Reason)
	}
	return sentences
}

func writeFit(f sweep.Fit, sink Sink) error {
	if err := writeTable("fit.csv", FitTable(f), sink); err != nil {
		return err
	}
	if err := sink(FittedNetworkFile, []byte(f.Network)); err != nil {
		return err
	}
	for _, name := range slices.Sorted(maps.Keys(f.Tables)) {
		if err := sink(name, []byte(f.Tables[name])); err != nil {
			return err
		}
	}
	f.Tables = nil
	text, err := json.MarshalIndent(f, "", "  ")
	if err != nil {
		return err
	}
	return sink("fit.json", append(text, '\n'))
}

// fitAnswer is the top of the page of a fit.
func fitAnswer(f sweep.Fit) answer {
	const maxInHeadline = 4
	var values []string
	for _, e := range f.Parameters {
		if e.Determined {
			values = append(values, strings.TrimSpace(fmt.Sprintf("%s = %s %s", e.Name, toInterval(e.Value, e), e.Unit)))
		}
	}
	a := answer{Details: append([]string{f.Data}, FitSummary(f)...)}
	switch {
	case f.Best.Poor:
		a.Headline = "No model in these ranges fits well."
	case len(values) == 0:
		a.Headline = "The model fits, but its free parameters are not determined."
	case len(values) > maxInHeadline:
		a.Headline = fmt.Sprintf("The model fits, and %d of its %d free parameters are determined.", len(values), len(f.Parameters))
	default:
		a.Headline = "The model fits with " + strings.Join(values, ", ") + "."
	}
	return a
}

// toInterval writes a number to the digits that an estimate's interval leaves.
func toInterval(x float64, e sweep.Estimate) string {
	if decimals := math.Ceil(-math.Log10((e.High - e.Low) / 10)); decimals < 7 {
		return fmt.Sprintf("%.*f", int(max(decimals, 0)), x)
	}
	return figure.Number(x, 6)
}

// fitView holds the tables of a fit.
type fitView struct {
	sweep.Fit
	Parameters, Values table.Table
}

func fitViewOf(f *sweep.Fit) *fitView {
	if f == nil {
		return nil
	}
	view := &fitView{Fit: *f}
	view.Parameters.Columns = []string{"Parameter", "Best value", "95% interval", "Range searched"}
	view.Values.Columns = []string{"Quantity", "Target", "Fit", "SNN"}
	for _, e := range f.Parameters {
		name, interval := figure.Axis{Label: e.Name, Unit: e.Unit}.Title(), "not determined"
		if e.Determined {
			interval = toInterval(e.Low, e) + " to " + toInterval(e.High, e)
		}
		view.Parameters.AddTexts(name, toInterval(e.Value, e), interval, figure.Number(e.From, 6)+" to "+figure.Number(e.To, 6))
	}
	for _, v := range f.Values {
		name, origin := figure.Axis{Label: v.Name, Unit: v.Unit}.Title(), "measured"
		if v.Wanted {
			origin = "wanted"
		}
		view.Values.AddTexts(name+", "+origin, figure.Number(v.Data, 4), figure.Number(v.Model, 4), withError(sweep.OrNaN(v.SNN), 0))
	}
	return view
}

// fitFigures draws the fit over each population's data, beside their ratio.
func fitFigures(f sweep.Fit) (figures []figure.Figure) {
	for _, s := range f.Spectra {
		spectrum := figure.Panel{Title: "Power spectrum", X: quantity.FrequencyAxis, Y: figure.Axis{Label: "Power", Unit: "Hz²/Hz", Log: true}}
		spectrum.Series = fitSeries(f, s, func(power float64, _ sweep.FittedBand) float64 { return power })
		ratio := figure.Panel{Title: "Relative to the fit", X: quantity.FrequencyAxis, Y: figure.Axis{Label: "Ratio of powers", Unit: "dB"}}
		ratio.Series = fitSeries(f, s, func(power float64, b sweep.FittedBand) float64 { return 10 * math.Log10(power/b.Model.Value) })
		figures = append(figures, figure.Figure{
			Name: "fit-" + s.Population, Title: "The fit over the data of population " + s.Population, Panels: []figure.Panel{spectrum, ratio},
			Caption: "The data are means over the bands that were fitted, with 95% intervals. The band around the fit follows from the intervals of the parameters. " +
				"The spiking network ran at the fitted values, with noise of its own.",
		})
	}
	return figures
}

func fitSeries(f sweep.Fit, s sweep.FittedSpectrum, shown func(power float64, b sweep.FittedBand) float64) []figure.Series {
	data := figure.Series{Name: "Data", Style: figure.Rings, Color: quantity.LookOf(sweep.Recording).Color}
	fitted := figure.Series{Name: "Fit (" + quantity.LookOf(f.Method).Title + ")", Style: figure.Line, Color: quantity.LookOf(f.Method).Color}
	spiking := quantity.LookOf(model.SNN).Series(figure.Thin)
	for _, b := range s.Bands {
		data.AddRange(b.Freq, shown(b.Data.Value, b), shown(b.Data.Low, b), shown(b.Data.High, b))
		fitted.AddRange(b.Freq, shown(b.Model.Value, b), shown(b.Model.Low, b), shown(b.Model.High, b))
		if b.SNN != nil {
			spiking.Add(b.Freq, shown(*b.SNN, b))
		}
	}
	if len(spiking.X) == 0 {
		return []figure.Series{fitted, data}
	}
	return []figure.Series{spiking, fitted, data}
}
