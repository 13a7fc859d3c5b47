package assess

import (
	"fmt"

	"github.com/mesosweep/mesosweep/analysis"
	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/solver/model"
)

// compare sets the SFP against the SNN or, failing that, a recording.
func (p *point) compare(population int) sweep.Comparison {
	sfp, other := p.source(model.SFP), p.source(model.SNN, sweep.Recording)
	if sfp == nil || other == nil {
		missing := model.SNN
		if sfp == nil {
			missing = model.SFP
		}
		return inconclusive(fmt.Sprintf("There is nothing to compare: %s did not run, and a verdict sets the SFP against spiking neurons.", phrase(missing)))
	}
	a, b := sfp.populations[population], other.populations[population]
	switch {
	case a == nil || b == nil:
		return sweep.Comparison{Reason: "The population was not recorded, so there is nothing to compare."}
	case a.silent && b.silent:
		return inconclusive("The population never fires, so there is nothing to compare.")
	case tooFewSpikes(a, b):
		return inconclusive(fmt.Sprintf("The population fires fewer than %d spikes, which are too few to compare. Run for longer.", fewSpikes))
	}
	c := p.compareSpectra(a.spectrum, b.spectrum)
	brief := min(a.spectrum.Segments, b.spectrum.Segments) < analysis.MinSegments && min(sfp.replicas, other.replicas) < analysis.MinTrials
	switch {
	case c.Verdict != sweep.Differ: // the other cases ask whether chance explains a difference
	case fewHops(a.saved, b.saved):
		c.Verdict = sweep.Inconclusive
		c.Reason = "The runs differ, but the network hopped between its states too few times to tell that from chance."
	case brief && (p.theory.several || p.theory.unstable()):
		c.Verdict = sweep.Inconclusive
		c.Reason = "The mean rates differ, but the run is too short to tell: this network can be in different states by chance."
	}
	for i, e := range a.estimators {
		if check := b.estimators[i]; e != nil && check != nil {
			e.Judge(check, &c)
		}
	}
	return c
}

// tooFewSpikes reports whether a source has too few for a spectrum, unless the other has so many that the rates surely differ.
func tooFewSpikes(a, b *activity) bool {
	first, second := a.spectrum.Rate/a.oneSpike, b.spectrum.Rate/b.oneSpike
	return min(first, second) < fewSpikes && max(first, second) < 4*fewSpikes
}

// fewHops reports whether two sources hop between states, but too rarely to average over them. The
// scatter within a run then understates that between runs.
func fewHops(a, b sweep.Source) bool {
	const enough = 20
	return (a.VisitedBothStates() || b.VisitedBothStates()) && max(a.Hops(), b.Hops()) < enough
}

// compareSpectra judges the bands from 2 Hz on and, in a slow model, those below. The slow bands
// hold too few frequencies to confirm agreement in a run of ordinary length, but they can deny it.
func (p *point) compareSpectra(a, b analysis.Spectrum) sweep.Comparison {
	fast := analysis.Compare(a, b)
	c := sweep.Comparison{Verdict: string(fast.Verdict), Reason: fast.Reason}
	if fast.Bands > 0 {
		c.Distance, c.NoiseFloor = sweep.Known(fast.Distance), sweep.Known(fast.NoiseFloor)
	}
	slow := analysis.CompareSlow(a, b)
	if !p.isSlow() || slow.Bands == 0 {
		return c
	}
	c.SlowDistance, c.SlowNoiseFloor = sweep.Known(slow.Distance), sweep.Known(slow.NoiseFloor)
	// Chance takes the distance over the usual six bands beyond twice its floor once in a thousand runs.
	suspect := slow.Verdict == analysis.Inconclusive && slow.Distance > 2*slow.NoiseFloor
	if fast.Verdict != analysis.Differ && slow.Verdict == analysis.Differ || fast.Verdict == analysis.Agree && suspect {
		c.Verdict, c.Reason = string(slow.Verdict), slow.Reason
	}
	return c
}

func inconclusive(reason string) sweep.Comparison {
	return sweep.Comparison{Verdict: sweep.Inconclusive, Reason: reason}
}
