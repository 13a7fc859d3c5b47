package assess

import (
	"math"
	"slices"

	"github.com/mesosweep/mesosweep/analysis"
	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/internal/warning"
	"github.com/mesosweep/mesosweep/solver/model"
)

const (
	// peakReplicas are enough to know how much a peak scatters; each costs a second spectrum.
	peakReplicas = 32
	// maxTrialCells bounds a source's trial statistics, over all populations, to 64 MB.
	maxTrialCells = 1 << 22
)

// measured is what is kept of a source once its replicas have been read.
type measured struct {
	name        string
	replicas    int
	bins        int // of each population, over all replicas
	populations []*activity
	cross       []*analysis.CrossWelch // by pair; empty if there are no spectra
	raster      []model.Spike
	reported    []warning.Warning // by the source itself, over all replicas
}

// activity is what one source says of one population.
type activity struct {
	welch     *analysis.Welch // nil if a segment holds too few bins
	moments   *analysis.Moments
	histogram *analysis.Histogram
	trials    analysis.Trials
	peaks     []analysis.Peak // of single replicas
	excerpts  []sweep.Excerpt
	negative  int
	stays     [2][]float64 // s, in the lowest and the highest stable state
	hopped    bool         // it has been in both
	spectrum  analysis.Spectrum
	silent    bool
}

func (p *point) measure(source Source) (*measured, error) {
	m := p.newMeasured(source)
	for replica := range source.Replicas {
		run, err := source.Load(replica)
		if err != nil {
			return nil, err
		}
		m.reported = append(m.reported, warning.FromTexts(run.Diagnostics.Warnings, run.Diagnostics.WarningDetails)...)
		rates := p.usableRates(source.Name, run.Rates)
		m.bins += len(rates[0])
		for i, trace := range rates {
			p.addTrace(m, i, replica, trace)
		}
		for i, cross := range m.cross {
			cross.Add(rates[p.pairs[i][0]], rates[p.pairs[i][1]])
		}
		if replica == 0 {
			m.raster = p.raster(run.Spikes, len(rates[0]))
		}
	}
	for i, a := range m.populations {
		a.spectrum = analysis.Spectrum{Rate: a.moments.Mean(), RateError: a.moments.StandardError()}
		if a.welch != nil {
			a.spectrum, a.welch = a.welch.Spectrum(), nil
		}
		// A count of spikes is never known to better than one, even if every block has none.
		oneSpike := p.oneSpike(m, i)
		if a.silent = a.spectrum.Rate < oneSpike/2; a.silent {
			a.spectrum.Rate = max(a.spectrum.Rate, 0) // the SFP's noise can leave it just below
		}
		if m.name != sweep.FP {
			a.spectrum.RateError = max(a.spectrum.RateError, oneSpike)
		}
	}
	return m, nil
}

func (p *point) newMeasured(source Source) *measured {
	m := &measured{name: source.Name, replicas: source.Replicas}
	for i := range p.resolved.Network.Populations {
		a := &activity{welch: p.newWelch(), moments: &analysis.Moments{}, histogram: analysis.NewHistogram(p.quantum(i))}
		if a.welch != nil {
			a.moments = a.welch.Moments()
		}
		m.populations = append(m.populations, a)
	}
	for range p.pairs {
		if cross, err := analysis.NewCrossWelch(p.recipe.Run.Bin, p.recipe.Segment); err == nil && m.name != sweep.FP {
			m.cross = append(m.cross, cross)
		}
	}
	return m
}

// newWelch returns nil if the segment does not suit the bins, which warnShort reports.
func (p *point) newWelch() *analysis.Welch {
	welch, _ := analysis.NewWelch(p.recipe.Run.Bin, p.recipe.Segment)
	return welch
}

// usableRates returns one trace for each population, with zeros for whatever is not finite.
func (p *point) usableRates(source string, rates [][]float32) [][]float32 {
	usable := make([][]float32, len(p.resolved.Network.Populations))
	copy(usable, rates)
	broken := func(x float32) bool { return !finite(float64(x)) }
	for i, trace := range usable {
		if !slices.ContainsFunc(trace, broken) {
			continue
		}
		usable[i] = slices.Clone(trace)
		for bin, x := range trace {
			if broken(x) {
				usable[i][bin] = 0
			}
		}
		p.warn(warning.New(warning.NonFiniteRates, nil,
			"Some rates of %s are not finite and were taken as zero: do not trust this result.", title(source)).From(source))
	}
	return usable
}

func (p *point) addTrace(m *measured, population, replica int, trace []float32) {
	a := m.populations[population]
	if a.welch != nil {
		a.welch.Add(trace)
	} else {
		a.moments.Add(trace)
	}
	a.histogram.Add(trace)
	p.addStays(a, population, trace)
	for _, x := range trace {
		if x < 0 {
			a.negative++
		}
	}
	if replica == 0 {
		a.excerpts = p.excerpts(p.origin(population, m.name), trace)
	}
	if m.replicas == 1 {
		return
	}
	if p.stimulated() {
		a.trials.Add(analysis.Coarsen(trace, p.trialBins()))
	}
	if a.welch != nil && replica < peakReplicas {
		alone := p.newWelch()
		alone.Add(trace)
		if peak, found := highestPeak(alone.Spectrum()); found {
			a.peaks = append(a.peaks, peak)
		}
	}
}

// trialBins returns how many bins make one step of the trial statistics.
func (p *point) trialBins() int {
	return ceilDiv(p.recipe.Bins()*len(p.resolved.Network.Populations), maxTrialCells)
}

func highestPeak(s analysis.Spectrum) (analysis.Peak, bool) { return s.Peak(0, math.Inf(1)) }
