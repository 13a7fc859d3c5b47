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
	maxTrialPoints = 2000
	maxPairs       = 15
)

func (p *point) curves() sweep.Curves {
	var c sweep.Curves
	for i := range p.populations {
		for _, m := range p.sources {
			if a := m.populations[i]; a != nil {
				p.addActivity(&c, m.name, a)
			}
		}
		if p.theory.spectra != nil {
			p.addSpectrum(&c, i, sweep.Linear, p.theory.spectra[i])
		}
	}
	for i, pair := range p.pairs {
		add := func(source string, value []float64) {
			if len(value) > 0 {
				step, _ := p.frequencies()
				c.Coherences = append(c.Coherences, sweep.Coherence{
					Origin: p.origin(pair[0], source), With: p.populations[pair[1]].Name, FreqStep: step, Value: singles(value),
				})
			}
		}
		for _, m := range p.sources {
			add(m.name, m.coherences[i])
		}
		if p.theory.spectra != nil {
			add(sweep.Linear, p.theory.coherences[i])
		}
	}
	for _, m := range p.sources {
		if c.Raster == nil {
			c.Raster = m.raster.spikes
		}
	}
	return c
}

func (p *point) addActivity(c *sweep.Curves, source string, a *activity) {
	origin := p.origin(a.population, source)
	p.addSpectrum(c, a.population, source, a.spectrum)
	for _, e := range a.excerpts {
		c.Excerpts = append(c.Excerpts, e.Excerpt)
	}
	if low, width, density := a.histogram.Density(); len(density) > 0 {
		c.Histograms = append(c.Histograms, sweep.Histogram{Origin: origin, Low: low, Width: width, Density: singles(density)})
	}
	if mean := a.trials.Mean(); len(mean) > 0 {
		factor := ceilDiv(len(mean), maxTrialPoints)
		c.Trials = append(c.Trials, sweep.Trial{
			Origin: origin, Replicas: a.trials.Count(), Step: p.recipe.Run.Bin * float64(p.binsPerTrialStep()*factor),
			Mean: analysis.Coarsen(mean, factor), Variance: analysis.Coarsen(singles(a.trials.Variance()), factor),
		})
	}
	if a.single.Count > 0 {
		c.Spreads = append(c.Spreads, sweep.Spread{Origin: origin, Rates: a.single.RateQuantiles, CVs: a.single.CVQuantiles})
	}
	if a.states != nil && len(a.states.stays) > 0 {
		c.Stays = append(c.Stays, sweep.Stays{Origin: origin, List: a.states.stays})
	}
}

func (p *point) addSpectrum(c *sweep.Curves, population int, source string, s analysis.Spectrum) {
	if len(s.Power) == 0 {
		return
	}
	low, high := s.Confidence()
	c.Spectra = append(c.Spectra, sweep.Spectrum{
		Origin: p.origin(population, source), FreqStep: s.Step, Power: singles(s.Power),
		Plateau: p.plateau(population), LowFactor: low, HighFactor: high,
	})
}

// singles rounds values that are never negative to single precision, without overflow.
func singles(values []float64) []float32 {
	rounded := make([]float32, len(values))
	for i, x := range values {
		rounded[i] = float32(min(x, math.MaxFloat32))
	}
	return rounded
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
