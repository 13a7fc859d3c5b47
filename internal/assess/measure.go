package assess

import (
	"context"
	"math"
	"slices"

	"github.com/mesosweep/mesosweep/analysis"
	"github.com/mesosweep/mesosweep/internal/quantity"
	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/internal/warning"
	"github.com/mesosweep/mesosweep/solver/model"
)

// The peaks of this many replicas are enough to know how much a peak scatters.
const peakReplicas = 32

// measuredSource is what is kept of a source once its replicas have been read.
type measuredSource struct {
	name        string
	engine      model.Engine // zero for a recording
	replicas    int
	bins        int         // of each population, over all replicas
	populations []*activity // nil where a recording lacks the population
	present     []*activity // the others, in the order of the estimator's traces
	coherences  [][]float64 // by pair; nil where there is none
	joint       quantity.Joint
	regions     *regionEstimator // nil without regions, and once it is finished
	reported    replicaWarnings  // by the source itself
}

// activity is what one source says of one population.
type activity struct {
	quantity.Trace
	estimators []quantity.Estimator // one for each of quantity.All; nil where it does not apply
	saved      sweep.Source         // what they have saved

	oneSpike float64 // what one spike adds to the mean rate
	moments  analysis.Moments
	peaks    []analysis.Peak // of single replicas
	spectrum analysis.Spectrum
	variance float64
	silent   bool
}

// measure reads each replica of a source twice: for its means, and then for everything else.
func (p *point) measure(ctx context.Context, source Source) (*measuredSource, error) {
	m := &measuredSource{name: source.Name, engine: model.EngineNamed(source.Name), replicas: source.Replicas, joint: quantity.Joint{}}
	m.populations, m.regions = make([]*activity, len(p.populations)), p.newRegionEstimator(m.engine)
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
		}
		if err := m.addReplica(ctx, &reader, welch, bins, means); err != nil {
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
		a.finish(m, subsetOf(source.Subsets, a.Index))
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
	if regions := m.regions; regions != nil {
		m.regions = nil
		return m, p.finishRegions(ctx, m.name, regions)
	}
	return m, nil
}

// findMeans is the first pass over a replica. That over the first one also finds which populations
// the source has, and lets the estimators survey them.
func (p *point) findMeans(ctx context.Context, m *measuredSource, reader *replicaReader) (bins int, means []float64, err error) {
	sums := make([]float64, len(p.populations))
	err = reader.firstPass(ctx, func(piece model.Trace) {
		if m.regions != nil {
			m.regions.survey(piece)
		}
		for i, rates := range piece.Rates {
			for _, x := range rates {
				sums[i] += float64(x)
			}
			if reader.replica == 0 && len(rates) > 0 {
				if m.populations[i] == nil {
					m.populations[i] = p.newActivity(m, i, subsetOf(reader.source.Subsets, i))
				}
				m.populations[i].each(func(e quantity.Estimator) { e.Survey(piece) })
			}
		}
		bins += binsOf(piece)
	})
	m.present = slices.DeleteFunc(slices.Clone(m.populations), func(a *activity) bool { return a == nil })
	for _, a := range m.present {
		means = append(means, sums[a.Index]/float64(max(bins, 1)))
	}
	return bins, means, err
}

func (p *point) newActivity(m *measuredSource, population int, subset *Subset) *activity {
	t := quantity.Trace{
		Origin: p.origin(population, m.name), Recipe: p.recipe, Index: population, Neurons: p.populations[population].N, Replicas: m.replicas,
		First:  !slices.ContainsFunc(m.populations, func(a *activity) bool { return a != nil }),
		Timing: p.timing, Slow: p.isSlow(), SlowestTime: p.slowestTime, Set: p.setOf[population], Joint: m.joint,
	}
	if subset != nil {
		t.Neurons = subset.Neurons
	}
	for _, states := range p.theory.stable {
		t.StableRates = append(t.StableRates, states[population].Rate)
	}
	a := &activity{Trace: t, estimators: make([]quantity.Estimator, len(quantity.All))}
	for i, q := range quantity.All {
		if q.Estimator != nil {
			a.estimators[i] = q.Estimator(t)
		}
	}
	return a
}

// each visits the estimators that apply.
func (a *activity) each(visit func(quantity.Estimator)) {
	for _, e := range a.estimators {
		if e != nil {
			visit(e)
		}
	}
}

// newWelch returns the estimator of a source's spectra, and the index in p.pairs of each of its
// pairs. It is nil if the segment does not suit the bins, which checkSegment reports.
func (p *point) newWelch(m *measuredSource) (*analysis.JointWelch, []int) {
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

// addReplica is the second pass over a replica.
func (m *measuredSource) addReplica(ctx context.Context, reader *replicaReader, welch *analysis.JointWelch, bins int, means []float64) error {
	m.bins += bins
	if welch != nil {
		welch.Begin(means...)
	}
	replica := quantity.Replica{Index: reader.replica, Bins: bins, Diagnostics: reader.diagnostics}
	for i, a := range m.present {
		a.moments.Begin(bins, means[i])
		a.each(func(e quantity.Estimator) { e.Begin(replica) })
	}
	if m.regions != nil {
		m.regions.begin()
	}
	traces := make([][]float32, len(m.present))
	err := reader.secondPass(ctx, func(piece model.Trace) {
		for _, a := range m.present {
			a.each(func(e quantity.Estimator) { e.Write(piece) })
		}
		if len(piece.Rates) == 0 {
			return
		}
		for i, a := range m.present {
			traces[i] = piece.Rates[a.Index]
			a.moments.Write(traces[i])
		}
		if welch != nil {
			welch.Write(traces...)
		}
		if m.regions != nil {
			m.regions.write(piece)
		}
	})
	if err != nil {
		return err
	}
	if m.regions != nil {
		m.regions.end(bins)
	}
	for i, a := range m.present {
		a.each(quantity.Estimator.End)
		if welch != nil && m.replicas > 1 && reader.replica < peakReplicas {
			if peak, found := highestPeak(welch.ReplicaSpectrum(i)); found {
				a.peaks = append(a.peaks, peak)
			}
		}
	}
	return nil
}

// finish sets the mean rate, its error and the variance, once all replicas have been read.
func (a *activity) finish(m *measuredSource, subset *Subset) {
	a.oneSpike = a.Quantum() / float64(max(m.bins, 1))
	a.variance, a.spectrum.Rate, a.spectrum.RateError = a.moments.Variance(), a.moments.Mean(), a.moments.StandardError()
	a.silent = a.spectrum.Rate < a.oneSpike/2
	if a.silent {
		a.spectrum.Rate = max(a.spectrum.Rate, 0) // the SFP's noise can leave it just below
	}
	if !m.engine.NoiseFree {
		// A count of spikes is never known to better than one, even if every block has none.
		a.spectrum.RateError = max(a.spectrum.RateError, a.oneSpike)
	}
	if subset != nil && finite(subset.RateError) {
		a.spectrum.RateError = math.Hypot(a.spectrum.RateError, subset.RateError)
	}
}

// saveQuantities gathers what the estimators have measured, in the order of the populations.
func (p *point) saveQuantities() {
	for i := range p.populations {
		for _, m := range p.sources {
			if a := m.populations[i]; a != nil {
				a.each(func(e quantity.Estimator) { e.Save(&a.saved, &p.saved) })
			}
		}
	}
}

func (p *point) origin(population int, source string) sweep.Origin {
	return sweep.Origin{Population: p.populations[population].Name, Source: source}
}

func highestPeak(s analysis.Spectrum) (analysis.Peak, bool) { return s.Peak(0, math.Inf(1)) }
