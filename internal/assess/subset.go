package assess

import (
	"context"
	"sync"

	"github.com/mesosweep/mesosweep/analysis"
	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/solver/theory"
)

func subsetOf(subsets []*Subset, population int) *Subset {
	if len(subsets) == 0 || subsets[population] == nil || subsets[population].Neurons < 1 {
		return nil
	}
	return subsets[population]
}

// addSubsetNoise turns what the model says of whole populations into what it says of the recorded
// neurons: P_M = P_N + (1/M − 1/N) S. The cross-spectra stay as they are, so coherences fall.
func (p *point) addSubsetNoise(ctx context.Context, subsets []*Subset) {
	recording, trains := p.source(sweep.Recording), sync.OnceValue(func() [][]float64 { return p.trainSpectra(ctx) })
	for population := range subsets {
		subset := subsetOf(subsets, population)
		welch, err := analysis.NewWelch(p.recipe.Run.Bin, p.recipe.Segment)
		if subset == nil || recording == nil || recording.populations[population] == nil || err != nil || ctx.Err() != nil {
			continue
		}
		for _, trace := range subset.Noise {
			welch.Add(trace)
		}
		noise, variance := welch.Spectrum(), welch.Moments().Variance()
		if subset.Noise == nil {
			noise, variance = p.renewalNoise(trains(), population, subset.Neurons)
		}
		if !finite(variance) {
			continue
		}
		for _, m := range p.sources {
			if a := m.populations[population]; m.name != sweep.Recording && a != nil {
				a.variance += variance
				p.addNoise(population, &a.spectrum, m.coherences, noise)
			}
		}
		if p.theory.spectra != nil {
			p.addNoise(population, &p.theory.spectra[population], p.theory.coherences, noise)
		}
	}
}

// trainSpectra returns theory's normalised spectrum of a single spike train, by population and frequency, or nil.
func (p *point) trainSpectra(ctx context.Context) [][]float64 {
	if !p.hasFixedPoint() {
		return nil
	}
	linear, err := theory.Linearise(p.resolved)
	if err != nil {
		return nil
	}
	step, count := p.frequencies()
	spectra := make([][]float64, len(p.populations))
	for f := range count {
		if ctx.Err() != nil {
			return nil
		}
		for population, open := range linear.OpenLoop(float64(f+1) * step) {
			spectra[population] = append(spectra[population], open.Spectrum)
		}
	}
	return spectra
}

// renewalNoise stands in for the noise of a subset whose single neurons are not known. It takes
// their spike trains to be those of theory, and is empty where theory has none.
func (p *point) renewalNoise(trains [][]float64, population, recorded int) (noise analysis.Spectrum, variance float64) {
	if trains == nil {
		return noise, 0
	}
	step, count := p.frequencies()
	noise = analysis.Spectrum{Step: step, Power: make([]float64, count)}
	plateau := p.resolved.FixedPoint[population].Rate * (1/float64(recorded) - 1/float64(p.populations[population].N))
	for f, freq := range noise.Freqs() {
		noise.Power[f] = analysis.Binned(plateau*trains[population][f], plateau, freq, p.recipe.Run.Bin)
		variance += 2 * step * noise.Power[f] // the spectrum is two-sided
	}
	return noise, variance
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
