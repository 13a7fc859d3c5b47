package assess

import (
	"fmt"
	"math"

	"github.com/mesosweep/mesosweep/analysis"
	"github.com/mesosweep/mesosweep/internal/sweep"
)

func (p *point) summarise(population int) sweep.Population {
	pop := p.resolved.Network.Populations[population]
	summary := sweep.Population{
		Name: pop.Name, N: pop.N, FixedPoint: p.resolved.FixedPoint[population],
		Sources: []sweep.Source{}, Comparison: p.compare(population),
	}
	for _, m := range p.sources {
		summary.Sources = append(summary.Sources, p.figures(m, population))
	}
	return summary
}

func (p *point) figures(m *measured, population int) sweep.Source {
	a := m.populations[population]
	s := sweep.Source{
		Name: m.name, Rate: a.spectrum.Rate, Variance: a.moments.Variance(),
		NegativeShare: float64(a.negative) / float64(max(m.bins, 1)),
		DwellLow:      dwell(a.stays[0]), DwellHigh: dwell(a.stays[1]),
	}
	if m.name != sweep.FP {
		s.RateError = known(a.spectrum.RateError)
		if p.theory.spectra != nil && len(a.spectrum.Power) > 0 && !a.silent {
			s.Linear = new(stored(analysis.Compare(a.spectrum, p.theory.spectra[population])))
		}
	}
	// The peaks of a noise-free run that has come to rest are those of its rounding errors.
	atRest := m.name == sweep.FP && math.Sqrt(s.Variance) < 1e-5*s.Rate
	peak, found := highestPeak(a.spectrum)
	if !found || atRest || a.silent {
		return s
	}
	s.PeakFreq, s.PeakPower = known(peak.Freq), known(peak.Power/p.plateau(population))
	if len(a.peaks) > 1 {
		var scatter analysis.Trials
		for _, single := range a.peaks {
			scatter.Add([]float32{float32(single.Freq), float32(single.Power / peak.Power)})
		}
		variance, n := scatter.Variance(), float64(m.replicas)
		s.PeakFreqError = known(math.Sqrt(variance[0] / n))
		s.PeakPowerError = known(math.Sqrt(variance[1]/n) * peak.Power / p.plateau(population))
	}
	return s
}

// compare sets the SFP against the SNN or, failing that, a recording.
func (p *point) compare(population int) sweep.Comparison {
	sfp, other := p.source(sweep.SFP), p.source(sweep.SNN, sweep.Recording)
	if sfp == nil || other == nil {
		missing := "the SNN"
		if sfp == nil {
			missing = "the SFP"
		}
		return inconclusive(fmt.Sprintf("There is nothing to compare: %s did not run, and a verdict sets the SFP against spiking neurons.", missing))
	}
	a, b := sfp.populations[population], other.populations[population]
	if a.silent && b.silent {
		return inconclusive("The population never fires, so there is nothing to compare.")
	}
	spectral := analysis.Compare(a.spectrum, b.spectrum)
	brief := min(a.spectrum.Segments, b.spectrum.Segments) < analysis.MinSegments && min(sfp.replicas, other.replicas) < analysis.MinTrials
	if spectral.Verdict == analysis.Differ && brief && (p.theory.several || p.theory.unstable()) {
		spectral.Verdict = analysis.Inconclusive
		spectral.Reason = "The mean rates differ, but the run is too short to tell: this network can be in different states by chance."
	}
	if spectral.Verdict == analysis.Differ && fewHops(a, b) {
		spectral.Verdict = analysis.Inconclusive
		spectral.Reason = "The runs differ, but the network hopped between its states too few times to tell that from chance."
	}
	c := stored(spectral)
	if min(a.trials.Count(), b.trials.Count()) < 2 {
		return c
	}
	trials := analysis.CompareTrials(&a.trials, &b.trials, p.quantum(population)/float64(p.trialBins()))
	c.TrialDistance = known(trials.Distance)
	if trials.VarianceRatio > 0 {
		c.TrialVarianceRatio = known(trials.VarianceRatio)
	}
	// Trials cannot see the colour of the noise, so they never overrule a difference.
	enough := min(a.trials.Count(), b.trials.Count()) >= analysis.MinTrials
	if spectral.Verdict != analysis.Differ && (enough || spectral.Verdict == analysis.Inconclusive) {
		c.Verdict, c.Reason = string(trials.Verdict), trials.Reason
	}
	return c
}

func inconclusive(reason string) sweep.Comparison {
	return sweep.Comparison{Verdict: string(analysis.Inconclusive), Reason: reason}
}

func stored(c analysis.Comparison) sweep.Comparison {
	s := sweep.Comparison{Verdict: string(c.Verdict), Reason: c.Reason}
	if c.Bands > 0 {
		s.Distance, s.NoiseFloor = known(c.Distance), known(c.NoiseFloor)
	}
	return s
}
