package fit

import (
	"fmt"
	"math"
	"strings"

	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/internal/portable"
	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/solver/model"
)

// answer puts the result together. spiking has no rates if the spiking network did not run.
func (s *search) answer(best model.Recipe, spiking behaviour) (a sweep.Fit, err error) {
	var noise float64
	if s.Method == model.SFP {
		noise = s.noise()
	}
	t := *s.Tangent
	u := s.likelihood().uncertainty(t, noise)
	a = sweep.Fit{Data: s.Data, Method: s.Method, Best: s.judge(t.Prediction, noise), SFPPoints: s.SFPPoints}
	for k, f := range s.Free {
		e := sweep.Estimate{Name: f.Name, Unit: f.Unit, Value: f.valueAt(t.At[k]), Low: f.Low, High: f.High, From: f.Low, To: f.High}
		if e.Determined = u.isDetermined(k); e.Determined {
			e.Low, e.High = f.valueAt(max(t.At[k]-u.halfWidth(k), 0)), f.valueAt(min(t.At[k]+u.halfWidth(k), 1))
		}
		a.Parameters = append(a.Parameters, e)
	}
	var validation prediction
	if spiking.rates != nil {
		validation = s.Target.predict(spiking)
	}
	if validation != nil {
		a.Validation = new(s.judge(validation, s.noiseOf(best.Duration*float64(best.Replicas))))
	}
	s.addCurves(&a, u, validation)
	a.Warnings = s.warnings(a, t.At, u.information(u.slopes), s.Unproven)
	a.Network, a.Tables, err = s.networkFile(t.At, a.Parameters)
	return a, err
}

// networkFile writes the fitted network, below a comment with the estimates, and the tables that it names.
func (q Question) networkFile(at position, fitted []sweep.Estimate) (network string, tables map[string]string, err error) {
	family, err := q.family(q.Model)
	if err != nil {
		return "", nil, err
	}
	var text strings.Builder
	text.WriteString("# The network that `starter fit` found. Use it with --network, and change it with --set.\n")
	for _, e := range fitted {
		fmt.Fprintf(&text, "#   %s = %s (95%%: %s to %s)\n", e.Name, param.Spec{Unit: e.Unit}.Quantity(e.Value), param.Format(e.Low), param.Format(e.High))
	}
	tables, err = family.WriteNetwork(&text, "fitted-", q.values(at)...)
	return text.String(), tables, err
}

// addCurves sets each observation beside what the fitted model and the spiking network make of it.
func (s *search) addCurves(a *sweep.Fit, u uncertainty, validation prediction) {
	round := func(x float64) float64 { return portable.Significant(x, digits) }
	around := func(value, halfWidth float64) sweep.Interval {
		halfWidth = min(halfWidth, 10) // more would only spoil the figure
		return sweep.Interval{Value: round(value), Low: round(value * math.Exp(-halfWidth)), High: round(value * math.Exp(halfWidth))}
	}
	for i, o := range s.Target.Observations {
		fitted := o.valueOf(s.Tangent.Prediction[i])
		var spiking *float64
		if validation != nil && o.Quantity != decayRate { // a decay is theory's in any case
			spiking = new(round(o.valueOf(validation[i])))
		}
		if o.Quantity != bandPower {
			name, unit := s.nameAndUnit(o)
			a.Values = append(a.Values, sweep.FittedValue{Name: name, Unit: unit, Wanted: o.Wanted, Data: round(o.Value), Model: round(fitted), SNN: spiking})
			continue
		}
		if o.First == firstFreqIndex {
			a.Spectra = append(a.Spectra, sweep.FittedSpectrum{Population: s.start.Network.Populations[o.Population].Name})
		}
		spectrum := &a.Spectra[len(a.Spectra)-1]
		spectrum.Bands = append(spectrum.Bands, sweep.FittedBand{
			Freq: round(float64(o.First+1+o.End) / 2 * s.Target.FreqStep), SNN: spiking,
			Data: around(o.Value, z95*math.Sqrt(max(o.Variance, o.scatter()))), Model: around(fitted, u.predictionHalfWidth(i)),
		})
	}
}
