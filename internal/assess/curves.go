package assess

import (
	"slices"

	"github.com/mesosweep/mesosweep/analysis"
	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/solver/model"
)

// maxPairs bounds the coherences that are kept.
const maxPairs = 15

// curves adds the spectra and the coherences to those of the other quantities.
func (p *point) curves() sweep.Curves {
	c := p.saved
	for i := range p.populations {
		for _, m := range p.sources {
			if a := m.populations[i]; a != nil {
				p.addSpectrum(&c, i, m.name, a.spectrum)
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
					Origin: p.origin(pair[0], source), With: p.populations[pair[1]].Name, FreqStep: step, Value: sweep.Singles(value),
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
	return c
}

func (p *point) addSpectrum(c *sweep.Curves, population int, source string, s analysis.Spectrum) {
	if len(s.Power) == 0 {
		return
	}
	low, high := s.Confidence()
	c.Spectra = append(c.Spectra, sweep.Spectrum{
		Origin: p.origin(population, source), FreqStep: s.Step, Power: sweep.Singles(s.Power),
		Plateau: p.plateau(population), LowFactor: low, HighFactor: high,
	})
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
