package quantity

import (
	"github.com/mesosweep/mesosweep/internal/figure"
	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/internal/table"
	"github.com/mesosweep/mesosweep/solver/model"
)

// neurons is how the rates and the CVs of single neurons are distributed, in the first replica of a
// source that follows them.
var neurons = Quantity{
	Estimator: func(t Trace) Estimator { return &neuronEstimator{Trace: t} },
	Columns: []Column{
		rareNumber("neuron_rate_sd_<source>_hz", func(r Row) *float64 { return r.Source.NeuronRateSD }),
		rareNumber("neuron_cv_<source>", func(r Row) *float64 { return r.Source.NeuronCV }),
	},
	Table:   &Table{File: "neurons.csv", Columns: []string{"population", "source", "quantile", "rate_hz", "cv"}, Rows: neuronRows},
	Section: Details, Panels: neuronPanels, Sentence: neuronSentence,
}

type neuronEstimator struct {
	baseEstimator
	Trace
	found model.NeuronStatistics
}

func (e *neuronEstimator) Begin(r Replica) {
	if r.Index == 0 && e.Index < len(r.Diagnostics.Neurons) {
		e.found = r.Diagnostics.Neurons[e.Index]
	}
}

func (e *neuronEstimator) Save(s *sweep.Source, c *sweep.Curves) {
	if e.found.Count > 0 {
		s.NeuronRateSD = sweep.Known(e.found.RateSD)
		c.Spreads = append(c.Spreads, sweep.Spread{Origin: e.Origin, Rates: e.found.RateQuantiles, CVs: e.found.CVQuantiles})
	}
	if e.found.CVCount > 0 {
		s.NeuronCV = sweep.Known(e.found.CVMean)
	}
}

func neuronRows(c sweep.Curves, add addRow) {
	for _, s := range c.Spreads {
		for i, rate := range s.Rates {
			var cv table.Cell
			if i < len(s.CVs) {
				cv = table.Single(float64(s.CVs[i]))
			}
			add.of(s.Origin, table.Number(float64(i)/float64(len(s.Rates)-1)), table.Single(float64(rate)), cv)
		}
	}
}

func neuronPanels(v View) []figure.Panel {
	if v.Populations <= 2 {
		return nil // a page that is short of room leaves them to the table
	}
	rates := figure.Panel{Title: "Rates of single neurons", X: figure.Axis{Label: "Rate", Unit: "Hz", Spread: 0.2}, Y: shareAxis("neurons")}
	cvs := figure.Panel{Title: "CVs of single neurons", X: figure.Axis{Label: "CV of the intervals", Spread: 0.2}, Y: shareAxis("neurons")}
	for _, s := range ofPopulation(v.Spreads, v.Population) {
		rates.Series = append(rates.Series, cumulative(s.Source, s.Rates, len(s.Rates)))
		cvs.Series = append(cvs.Series, cumulative(s.Source, s.CVs, len(s.CVs)))
	}
	return figure.WithData(rates, cvs)
}

func neuronSentence(pop sweep.Population) string {
	s := pop.Source(model.SNN)
	if s == nil || s.NeuronRateSD == nil {
		return ""
	}
	text := "In the SNN, the rates of single neurons have a standard deviation of " + figure.Number(*s.NeuronRateSD, 3) + " Hz"
	if s.NeuronCV != nil {
		text += ", and their mean CV is " + figure.Number(*s.NeuronCV, 3)
	}
	return text + "."
}
