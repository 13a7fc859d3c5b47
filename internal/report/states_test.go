package report

import (
	"slices"
	"strings"
	"testing"

	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/internal/warning"
	"github.com/mesosweep/mesosweep/solver/model"
)

// hopping is a campaign over two axes that has dwell times and no peaks. In its first point no stay in the high state ends.
func hopping() Report {
	c := madeUp([]string{"A"}, steps("n", 100, 100, 3), steps("mu", 18, 1, 2))
	for i := range c.Points {
		c.Points[i].Recipe.Engines = []string{model.SFP, model.SNN}
		sources := c.Points[i].Summary.Populations[0].Sources
		for j := range sources {
			s := &sources[j]
			s.PeakFreq, s.PeakPower = nil, nil
			s.DwellLow, s.DwellHigh = &sweep.Dwell{Stays: 3, Mean: 72, Low: new(27.0), High: new(255.0)}, &sweep.Dwell{Stays: i, Mean: float64(i), Low: new(0.5)}
		}
	}
	c.Curves = func(int) (sweep.Curves, error) {
		origin := sweep.Origin{Population: "A", Source: model.SNN}
		stays := sweep.Stays{Origin: origin}
		for i := range 14 {
			stays.List = append(stays.List, sweep.Stay{High: i%2 == 1, Start: float64(i), Duration: float64(1 + i%3), CutStart: i == 0})
		}
		return sweep.Curves{Stays: []sweep.Stays{stays}, Spreads: []sweep.Spread{{Origin: origin, Rates: []float32{1, 2, 9}, CVs: []float32{0.5, 0.6, 1}}}}, nil
	}
	return c
}

func TestStatesAndSingleNeuronsAreShown(t *testing.T) {
	c := hopping()
	out, point := written(t, c), writtenPoint(t, c, 0)
	wantAll(t, out["figures/dwell-n.svg"], "low (Down) state", "high (Up) state", "mu = 19")
	wantAll(t, out["report.html"], "72 (27 to 255)", "more than 0.5", "--independent-noise")
	if got := columnOf(t, out["summary.csv"], "dwell_low_snn_max_s"); got[0] != "255" {
		t.Errorf("the upper bounds are %v", got)
	}
	wantAll(t, point["activity.svg"], "Stays in the low (Down) state", "SNN, 6 stays", "SNN, 7 stays", "Rates of single neurons", "CVs of single neurons")
	if got := columnOf(t, point["stays.csv"], "cut_start"); len(got) != 14 || got[0] != "true" {
		t.Errorf("the stays are cut as in %v", got)
	}
	if got := columnOf(t, point["neurons.csv"], "quantile"); !slices.Equal(got, []string{"0", "0.5", "1"}) {
		t.Errorf("the quantiles are %v", got)
	}
}

func TestAnOverviewHasNoEmptyPanel(t *testing.T) {
	figures := overview(hopping())
	for _, f := range figures {
		for _, panel := range f.Panels {
			if !panel.HasData() {
				t.Errorf("%s has the empty panel %q", f.Name, panel.Title)
			}
		}
	}
	wantAll(t, figures[0].Caption, noSpectrum)
}

func TestAFitLeadsItsReport(t *testing.T) {
	c := madeUp([]string{"E"})
	band := sweep.FittedBand{Freq: 10, Data: sweep.Interval{Value: 2, Low: 1, High: 3}, Model: sweep.Interval{Value: 2, Low: 1.9, High: 2.1}, SNN: new(2.2)}
	c.Fit = &sweep.Fit{
		Method: model.SFP, Network: "populations: [E]\n", Tables: map[string]string{"fitted-w.csv": "0,1\n1,0\n"}, Validation: &sweep.Misfit{},
		Parameters: []sweep.Estimate{{Name: "kj", Unit: "mV", Value: 5.0312, Low: 4.8, High: 5.2, Determined: true}, {Name: markupName, Value: 3, Low: 1, High: 9}},
		Spectra:    []sweep.FittedSpectrum{{Population: "E", Bands: []sweep.FittedBand{band}}},
		Warnings:   []warning.Warning{{Text: "Hold it fixed."}},
	}
	out := written(t, c)
	wantAll(t, out["report.html"], "<h1>The model fits with kj = 5.03 mV.</h1>", "4.80 to 5.20", "not determined", "Hold it fixed.", "figures/fit-E.svg")
	if strings.Contains(out["report.html"], markupName) || out[FittedNetworkFile] != c.Fit.Network || out["fitted-w.csv"] != c.Fit.Tables["fitted-w.csv"] {
		t.Error("a name became markup, or the network file is missing")
	}
	c.Fit.Best.Poor = true
	out = written(t, c)
	wantAll(t, out["report.html"], "<h1>No model in these ranges fits well.")
	if got := columnOf(t, out["fit.csv"], "fit"); got[0] != "poor" {
		t.Errorf("the fit is called %v", got)
	}
}
