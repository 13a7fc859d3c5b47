package assess

import (
	"math"

	"gonum.org/v1/gonum/stat"

	"github.com/mesosweep/mesosweep/analysis"
	"github.com/mesosweep/mesosweep/internal/sweep"
)

func (p *point) summary() sweep.Summary {
	summary := sweep.Summary{
		Status: sweep.Done, Revision: sweep.AnalysisRevision, NoFixedPoint: !p.hasFixedPoint(), Pole: p.theory.pole, FC: p.fc,
	}
	for i, pop := range p.populations {
		s := sweep.Population{Name: pop.Name, N: pop.N, Sources: []sweep.Source{}, Comparison: p.compare(i)}
		if p.hasFixedPoint() {
			s.FixedPoint = p.resolved.FixedPoint[i]
		}
		if p.theory.spectra != nil {
			if peak, found := highestPeak(p.theory.spectra[i]); found {
				s.LinearPeakFreq, s.LinearPeakPower = sweep.Known(peak.Freq), sweep.Known(peak.Power/p.plateau(i))
			}
		}
		for _, m := range p.sources {
			if a := m.populations[i]; a != nil {
				s.Sources = append(s.Sources, p.summarise(m, a))
			}
		}
		summary.Populations = append(summary.Populations, s)
	}
	p.checkBursts(summary.Populations)
	summary.Warnings = p.warnings
	return summary
}

func (p *point) summarise(m *measuredSource, a *activity) sweep.Source {
	s := a.saved
	s.Name, s.Rate, s.Variance = m.name, a.spectrum.Rate, a.variance
	if !m.engine.NoiseFree {
		s.RateError = sweep.Known(a.spectrum.RateError)
		if p.theory.spectra != nil && len(a.spectrum.Power) > 0 && !a.silent {
			s.Linear = new(p.compareSpectra(a.spectrum, p.theory.spectra[a.Index]))
		}
	}
	// The peaks of a noise-free run that has come to rest are those of its rounding errors.
	atRest := m.engine.NoiseFree && math.Sqrt(s.Variance) < 1e-5*s.Rate
	peak, found := highestPeak(a.spectrum)
	if !found || atRest || a.silent {
		return s
	}
	plateau := p.plateau(a.Index)
	s.PeakFreq, s.PeakPower = sweep.Known(peak.Freq), sweep.Known(peak.Power/plateau)
	if len(a.peaks) > 1 {
		standardError := func(of func(analysis.Peak) float64) *float64 {
			var values []float64
			for _, single := range a.peaks {
				values = append(values, of(single))
			}
			// gonum's sums differ between processors in their last bits, which single precision drops.
			return sweep.Known(float64(float32(stat.StdErr(stat.StdDev(values, nil), float64(m.replicas)))))
		}
		s.PeakFreqError = standardError(func(single analysis.Peak) float64 { return single.Freq })
		s.PeakPowerError = standardError(func(single analysis.Peak) float64 { return single.Power / plateau })
	}
	return s
}
