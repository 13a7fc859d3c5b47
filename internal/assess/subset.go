package assess

import (
	"github.com/mesosweep/mesosweep/analysis"
	"github.com/mesosweep/mesosweep/internal/sweep"
)

func subsetOf(subsets []*Subset, population int) *Subset {
	if len(subsets) == 0 {
		return nil
	}
	return subsets[population]
}

// addSubsetNoise turns what the model says of whole populations into what it says of the recorded
// neurons: P_M = P_N + (1/M − 1/N) S. The cross-spectra stay as they are, so coherences fall.
func (p *point) addSubsetNoise(subsets []*Subset) {
	for population, subset := range subsets {
		welch, err := analysis.NewWelch(p.recipe.Run.Bin, p.recipe.Segment)
		if subset == nil || err != nil {
			continue
		}
		for _, trace := range subset.Noise {
			welch.Add(trace)
		}
		noise := welch.Spectrum()
		for _, m := range p.sources {
			if a := m.populations[population]; m.name != sweep.Recording && a != nil {
				a.variance += welch.Moments().Variance()
				p.addNoise(population, &a.spectrum, m.coherences, noise)
			}
		}
		if p.theory.spectra != nil {
			p.addNoise(population, &p.theory.spectra[population], p.theory.coherences, noise)
		}
	}
}

func (p *point) addNoise(population int, spectrum *analysis.Spectrum, coherences [][]float64, noise analysis.Spectrum) {
	if len(spectrum.Power) != len(noise.Power) {
		return // one of them is shorter than a segment
	}
	sum := spectrum.Plus(noise)
	for i, pair := range p.pairs {
		for f := range coherences[i] {
			if (pair[0] == population || pair[1] == population) && sum.Power[f] > 0 {
				coherences[i][f] *= spectrum.Power[f] / sum.Power[f]
			}
		}
	}
	*spectrum = sum
}
