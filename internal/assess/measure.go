package assess

import (
	"context"
	"math"
	"slices"

	"github.com/mesosweep/mesosweep/analysis"
	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/internal/warning"
	"github.com/mesosweep/mesosweep/solver/model"
)

const (
	// The peaks of this many replicas are enough to know how much a peak scatters.
	peakReplicas = 32
	// maxTrialSteps bounds a source's statistics over trials, summed over all populations, to 5 MB.
	// A longer run is compared in steps of several bins.
	maxTrialSteps = 1 << 18
)

// measured is what is kept of a source once its replicas have been read.
type measured struct {
	name        string
	engine      model.Engine // zero for a recording
	replicas    int
	bins        int         // of each population, over all replicas
	populations []*activity // nil where a recording lacks the population
	present     []*activity // the others, in the order of the estimator's traces
	coherences  [][]float64 // by pair; nil where there is none
	raster      raster
	reported    replicaWarnings // by the source itself
}

// activity is what one source says of one population.
type activity struct {
	population int
	neurons    int     // that the trace is the mean of
	quantum    float64 // what one spike adds to the rate of one bin
	oneSpike   float64 // what it adds to the mean rate

	moments   analysis.Moments
	histogram *analysis.Histogram
	negative  int // bins
	trials    analysis.Trials
	peaks     []analysis.Peak // of single replicas
	excerpts  []*excerpt
	states    *stateTracker          // nil unless the network can hop between states
	single    model.NeuronStatistics // of the first replica, if the source follows single neurons

	spectrum analysis.Spectrum
	variance float64
	silent   bool
}

func (p *point) measure(ctx context.Context, source Source) (*measured, error) {
	m := &measured{name: source.Name, engine: model.EngineNamed(source.Name), replicas: source.Replicas}
	m.populations = make([]*activity, len(p.populations))
	var welch *analysis.JointWelch
	var pairs []int
	for replica := range source.Replicas {
		reader := replicaReader{source: source, replica: replica}
		bins, means, err := p.findMeans(ctx, m, &reader)
		if err != nil {
			return nil, err
		}
		if replica == 0 {
			welch, pairs = p.newWelch(m)
			p.beginFirstReplica(m, bins)
			for i := range reader.diagnostics.Neurons {
				if a := m.populations[i]; a != nil {
					a.single = reader.diagnostics.Neurons[i]
				}
			}
		}
		if err := p.addReplica(ctx, m, &reader, welch, bins, means); err != nil {
			return nil, err
		}
		m.reported.add(warning.FromTexts(reader.diagnostics.Warnings, reader.diagnostics.WarningDetails))
		if reader.nonFinite {
			p.warn(warning.New(warning.NonFiniteRates, nil,
				"Some rates of %s are not finite and were taken as zero: do not trust this result.", phrase(m.name)).From(m.name))
		}
	}
	for trace, a := range m.present {
		if welch != nil {
			a.spectrum = welch.Spectrum(trace)
		}
		a.finish(m, subsetOf(source.Subsets, a.population))
	}
	m.coherences = make([][]float64, len(p.pairs))
	for i, pair := range pairs {
		// The coherence of anything is 1 over a single segment.
		const minSegments = 4
		a, b := m.populations[p.pairs[pair][0]], m.populations[p.pairs[pair][1]]
		if !a.silent && !b.silent && a.spectrum.Segments >= minSegments {
			m.coherences[pair] = welch.Coherence(i)
		}
	}
	return m, nil
}

// findMeans is the first pass over a replica. That over the first one also finds which populations
// the source has, and the levels of their states.
func (p *point) findMeans(ctx context.Context, m *measured, reader *replicaReader) (bins int, means []float64, err error) {
	sums := make([]float64, len(p.populations))
	err = reader.firstPass(ctx, func(piece model.Trace) {
		length := 0
		for i, rates := range piece.Rates {
			length = max(length, len(rates))
			for _, x := range rates {
				sums[i] += float64(x)
			}
			if reader.replica == 0 && len(rates) > 0 {
				if m.populations[i] == nil {
					m.populations[i] = p.newActivity(i, subsetOf(reader.source.Subsets, i))
				}
				m.populations[i].states.findLevels(rates)
			}
		}
		bins += length
	})
	m.present = slices.DeleteFunc(slices.Clone(m.populations), func(a *activity) bool { return a == nil })
	for _, a := range m.present {
		means = append(means, sums[a.population]/float64(max(bins, 1)))
	}
	return bins, means, err
}

func (p *point) newActivity(population int, subset *Subset) *activity {
	a := &activity{population: population, neurons: p.populations[population].N}
	if subset != nil {
		a.neurons = subset.Neurons
	}
	a.quantum = 1000 / (float64(a.neurons) * p.recipe.Run.Bin)
	a.histogram, a.states = analysis.NewHistogram(a.quantum), p.newStateTracker(a)
	return a
}

// newWelch returns the estimator of a source's spectra, and the index in p.pairs of each of its
// pairs. It is nil if the segment does not suit the bins, which checkSegment reports.
func (p *point) newWelch(m *measured) (*analysis.JointWelch, []int) {
	var indices []int
	var traces [][2]int
	for i, pair := range p.pairs {
		a, b := slices.Index(m.present, m.populations[pair[0]]), slices.Index(m.present, m.populations[pair[1]])
		if a >= 0 && b >= 0 && !m.engine.NoiseFree {
			indices, traces = append(indices, i), append(traces, [2]int{a, b})
		}
	}
	welch, err := analysis.NewJointWelch(p.recipe.Run.Bin, p.recipe.Segment, len(m.present), traces)
	if err != nil {
		return nil, nil
	}
	return welch, indices
}

// beginFirstReplica prepares the views that are taken from the first replica alone.
func (p *point) beginFirstReplica(m *measured, bins int) {
	first, end := p.closeUp(bins)
	m.raster = raster{from: float64(first) * p.recipe.Run.Bin, to: float64(end) * p.recipe.Run.Bin, maxNeuron: math.MaxInt32}
	for _, a := range m.present {
		origin := p.origin(a.population, m.name)
		a.excerpts = []*excerpt{p.newExcerpt(origin, first, end, false)}
		if end-first < bins {
			a.excerpts = append(a.excerpts, p.newExcerpt(origin, 0, bins, true))
		}
		if !a.states.chooseThresholds() {
			a.states = nil
		}
	}
}

// addReplica is the second pass over a replica.
func (p *point) addReplica(ctx context.Context, m *measured, reader *replicaReader, welch *analysis.JointWelch, bins int, means []float64) error {
	m.bins += bins
	if welch != nil {
		welch.Begin(means...)
	}
	keepsTrials := p.stimulated && m.replicas > 1
	traces, trials, smoothers := make([][]float32, len(m.present)), make([][]float32, len(m.present)), make([]smoother, len(m.present))
	for i, a := range m.present {
		a.moments.Begin(bins, means[i])
		smoothers[i].factor = p.binsPerTrialStep()
	}
	err := reader.secondPass(ctx, func(piece model.Trace) {
		if reader.replica == 0 {
			m.raster.add(piece.Spikes)
		}
		if len(piece.Rates) == 0 {
			return
		}
		for i, a := range m.present {
			traces[i] = piece.Rates[a.population]
			a.write(traces[i])
			if keepsTrials {
				smoothers[i].write(traces[i], func(mean float32) { trials[i] = append(trials[i], mean) })
			}
		}
		if welch != nil {
			welch.Write(traces...)
		}
	})
	for i, a := range m.present {
		a.states.endReplica()
		if keepsTrials {
			a.trials.Add(trials[i])
		}
		if welch != nil && m.replicas > 1 && reader.replica < peakReplicas {
			if peak, found := highestPeak(welch.ReplicaSpectrum(i)); found {
				a.peaks = append(a.peaks, peak)
			}
		}
	}
	return err
}

func (a *activity) write(rates []float32) {
	a.moments.Write(rates)
	a.histogram.Add(rates)
	a.states.write(rates)
	for _, e := range a.excerpts {
		e.write(rates)
	}
	for _, x := range rates {
		if x < 0 {
			a.negative++
		}
	}
}

func (a *activity) finish(m *measured, subset *Subset) {
	a.oneSpike = a.quantum / float64(max(m.bins, 1))
	a.variance, a.spectrum.Rate, a.spectrum.RateError = a.moments.Variance(), a.moments.Mean(), a.moments.StandardError()
	a.silent = a.spectrum.Rate < a.oneSpike/2
	if a.silent {
		a.spectrum.Rate = max(a.spectrum.Rate, 0) // the SFP's noise can leave it just below
	}
	if !m.engine.NoiseFree {
		// A count of spikes is never known to better than one, even if every block has none.
		a.spectrum.RateError = max(a.spectrum.RateError, a.oneSpike)
	}
	if subset != nil {
		a.spectrum.RateError = math.Hypot(a.spectrum.RateError, subset.RateError)
	}
}

func (p *point) binsPerTrialStep() int {
	return max(ceilDiv(p.recipe.Bins()*len(p.populations), maxTrialSteps), 1)
}

func (p *point) origin(population int, source string) sweep.Origin {
	return sweep.Origin{Population: p.populations[population].Name, Source: source}
}

func highestPeak(s analysis.Spectrum) (analysis.Peak, bool) { return s.Peak(0, math.Inf(1)) }
