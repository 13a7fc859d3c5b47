package assess

import (
	"math"
	"slices"

	"github.com/mesosweep/mesosweep/analysis"
	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/solver/model"
)

// Limits on what is kept for figures.
const (
	closeUpSpan     = 500.0 // ms
	minCloseUpBins  = 200
	maxCurvePoints  = 1000
	wholeRunPoints  = 500
	maxTrialPoints  = 2000
	maxRasterSpikes = 20_000
	maxPairs        = 15
	// The coherence of anything is 1 over a single segment.
	minCoherentSegments = 4
)

func (p *point) origin(population int, source string) sweep.Origin {
	return sweep.Origin{Population: p.resolved.Network.Populations[population].Name, Source: source}
}

func (p *point) curves() sweep.Curves {
	var c sweep.Curves
	for i := range p.resolved.Network.Populations {
		for _, m := range p.sources {
			p.addActivity(&c, i, m)
		}
		if p.theory.spectra != nil {
			p.addSpectrum(&c, i, sweep.Linear, p.theory.spectra[i])
		}
	}
	for i, pair := range p.pairs {
		add := func(source string, step float64, value []float64) {
			c.Coherences = append(c.Coherences, sweep.Coherence{
				Origin: p.origin(pair[0], source), With: p.resolved.Network.Populations[pair[1]].Name,
				FreqStep: step, Value: narrow(value),
			})
		}
		for _, m := range p.sources {
			silent := m.populations[p.pairs[i][0]].silent || m.populations[p.pairs[i][1]].silent
			if len(m.cross) > 0 && !silent && m.populations[0].spectrum.Segments >= minCoherentSegments {
				add(m.name, m.cross[i].Step(), m.cross[i].Coherence())
			}
		}
		if p.theory.spectra != nil {
			add(sweep.Linear, p.theory.spectra[0].Step, p.theory.coherences[i])
		}
	}
	for _, m := range p.sources {
		if c.Raster == nil {
			c.Raster = m.raster
		}
	}
	return c
}

func (p *point) addActivity(c *sweep.Curves, population int, m *measured) {
	a, origin := m.populations[population], p.origin(population, m.name)
	p.addSpectrum(c, population, m.name, a.spectrum)
	c.Excerpts = append(c.Excerpts, a.excerpts...)
	if low, width, density := a.histogram.Density(); len(density) > 0 {
		c.Histograms = append(c.Histograms, sweep.Histogram{Origin: origin, Low: low, Width: width, Density: narrow(density)})
	}
	if mean := a.trials.Mean(); len(mean) > 0 {
		factor := ceilDiv(len(mean), maxTrialPoints)
		c.Trials = append(c.Trials, sweep.Trial{
			Origin: origin, Replicas: a.trials.Count(), Step: p.recipe.Run.Bin * float64(p.trialBins()*factor),
			Mean: analysis.Coarsen(mean, factor), Variance: analysis.Coarsen(narrow(a.trials.Variance()), factor),
		})
	}
}

func (p *point) addSpectrum(c *sweep.Curves, population int, source string, s analysis.Spectrum) {
	if len(s.Power) == 0 {
		return
	}
	low, high := s.Confidence()
	c.Spectra = append(c.Spectra, sweep.Spectrum{
		Origin: p.origin(population, source), FreqStep: s.Step, Power: narrow(s.Power),
		Plateau: p.plateau(population), LowFactor: low, HighFactor: high,
	})
}

// narrow rounds values that are never negative to single precision, without overflow.
func narrow(values []float64) []float32 {
	narrowed := make([]float32, len(values))
	for i, x := range values {
		narrowed[i] = float32(min(x, math.MaxFloat32))
	}
	return narrowed
}

// closeUp returns the bins that the close-up shows: the run's beginning, or its first step or pulse.
func (p *point) closeUp(bins int) (first, end int) {
	bin := p.recipe.Run.Bin
	length := min(max(int(closeUpSpan/bin), minCloseUpBins), bins)
	onset := math.Inf(1)
	for _, pop := range p.resolved.Network.Populations {
		for _, s := range pop.Input.Stimuli {
			if s.Shape == model.Step || s.Shape == model.Pulse {
				onset = min(onset, s.Onset)
			}
		}
	}
	if at := onset / bin; at > 0 && at < float64(bins) {
		first = min(max(int(at)-length/5, 0), bins-length)
	}
	return first, first + length
}

func (p *point) excerpts(origin sweep.Origin, trace []float32) []sweep.Excerpt {
	if len(trace) == 0 {
		return nil
	}
	view := func(first, end, points int, whole bool) sweep.Excerpt {
		bin, factor := p.recipe.Run.Bin, ceilDiv(end-first, points)
		return sweep.Excerpt{
			Origin: origin, Start: float64(first) * bin, Step: float64(factor) * bin,
			Rate: analysis.Coarsen(trace[first:end], factor), Whole: whole,
		}
	}
	first, end := p.closeUp(len(trace))
	excerpts := []sweep.Excerpt{view(first, end, maxCurvePoints, false)}
	if end-first < len(trace) {
		excerpts = append(excerpts, view(0, len(trace), wholeRunPoints, true))
	}
	return excerpts
}

// raster returns the spikes in the close-up; if they are too many, those of the first neurons.
func (p *point) raster(spikes []model.Spike, bins int) []model.Spike {
	first, end := p.closeUp(bins)
	from, to := float64(first)*p.recipe.Run.Bin, float64(end)*p.recipe.Run.Bin
	var shown []model.Spike
	var neurons int32
	for _, spike := range spikes {
		if spike.Time >= from && spike.Time < to {
			shown = append(shown, spike)
			neurons = max(neurons, spike.Neuron)
		}
	}
	for len(shown) > maxRasterSpikes && neurons > 0 {
		neurons /= 2
		shown = slices.DeleteFunc(shown, func(s model.Spike) bool { return s.Neuron > neurons })
	}
	return shown[:min(len(shown), maxRasterSpikes)]
}

// coherentPairs returns every pair of populations or, if those are too many, an even sample of
// the pairs that a projection joins.
func coherentPairs(net model.Network) [][2]int {
	var pairs [][2]int
	if n := len(net.Populations); n*(n-1)/2 <= maxPairs {
		for a := range n {
			for b := a + 1; b < n; b++ {
				pairs = append(pairs, [2]int{a, b})
			}
		}
		return pairs
	}
	for _, projection := range net.Projections {
		if a, b := net.Index(projection.From), net.Index(projection.To); a != b {
			pairs = append(pairs, [2]int{min(a, b), max(a, b)})
		}
	}
	slices.SortFunc(pairs, func(a, b [2]int) int { return slices.Compare(a[:], b[:]) })
	pairs = slices.Compact(pairs)
	sample := make([][2]int, min(len(pairs), maxPairs))
	for i := range sample {
		sample[i] = pairs[i*len(pairs)/len(sample)]
	}
	return sample
}
