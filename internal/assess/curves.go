package assess

import (
	"github.com/mesosweep/mesosweep/analysis"
	"github.com/mesosweep/mesosweep/internal/sweep"
)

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
