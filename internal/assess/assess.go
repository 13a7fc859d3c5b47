// Package assess turns the traces of one point into its result: figures, curves, a verdict for each
// population, and the reasons why any of it may be wrong.
package assess

import (
	"math"
	"slices"

	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/internal/warning"
	"github.com/mesosweep/mesosweep/solver/model"
)

// Run is one replica.
type Run struct {
	Rates       [][]float32 // [population][bin], without the warm-up
	Diagnostics model.Diagnostics
	Spikes      []model.Spike
}

// Source is an engine or a recording, binned as the recipe says. Sources may differ in length.
type Source struct {
	Name     string // sweep.SFP, sweep.SNN, sweep.FP or sweep.Recording
	Replicas int
	Load     func(replica int) (Run, error)
}

// point is an assessment in progress.
type point struct {
	recipe   sweep.Recipe
	resolved model.Resolved
	pairs    [][2]int // the populations whose coherence is shown
	sources  []*measured
	theory   prediction
	fanos    []float64 // by population; filled on first use
	warnings []warning.Warning
}

// Point assesses one point, with one replica in memory at a time. The same input gives the same
// result, and the only errors are those of Load.
func Point(recipe sweep.Recipe, resolved model.Resolved, sources []Source) (sweep.Summary, sweep.Curves, error) {
	p := point{recipe: recipe, resolved: resolved, pairs: coherentPairs(resolved.Network)}
	p.theory.stability = stabilities.get(recipe.Network, resolved)
	for _, source := range sources {
		if source.Replicas < 1 {
			continue
		}
		m, err := p.measure(source)
		if err != nil {
			return sweep.Summary{}, sweep.Curves{}, err
		}
		p.sources = append(p.sources, m)
	}
	p.predict()
	p.checkResult()

	summary := sweep.Summary{Status: sweep.Done, Pole: p.theory.pole, Warnings: p.warnings}
	for i := range resolved.Network.Populations {
		summary.Populations = append(summary.Populations, p.summarise(i))
	}
	return summary, p.curves(), nil
}

// source returns the first of the named sources that is present, or nil.
func (p *point) source(names ...string) *measured {
	for _, name := range names {
		if i := slices.IndexFunc(p.sources, func(m *measured) bool { return m.name == name }); i >= 0 {
			return p.sources[i]
		}
	}
	return nil
}

func (p *point) stimulated() bool {
	return slices.ContainsFunc(p.resolved.Network.Populations, func(pop model.Population) bool {
		return len(pop.Input.Stimuli) > 0
	})
}

// quantum returns what one spike adds to a population's rate in one bin.
func (p *point) quantum(population int) float64 {
	return 1000 / (float64(p.resolved.Network.Populations[population].N) * p.recipe.Run.Bin)
}

// oneSpike returns what one spike adds to a population's mean rate in a source.
func (p *point) oneSpike(m *measured, population int) float64 {
	return p.quantum(population) / float64(max(m.bins, 1))
}

// plateau returns ν₀/N, or 0 if the fixed point is too quiet to normalise by.
func (p *point) plateau(population int) float64 {
	const silent = 1e-9 // Hz
	rate := p.resolved.FixedPoint[population].Rate
	if rate < silent {
		return 0
	}
	return rate / float64(p.resolved.Network.Populations[population].N)
}

// title names a source in a sentence.
func title(source string) string {
	switch source {
	case sweep.SFP:
		return "the SFP"
	case sweep.SNN:
		return "the SNN"
	case sweep.FP:
		return "the noise-free run"
	}
	return "the " + source
}

func finite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }

// known returns x as an optional number.
func known(x float64) *float64 {
	if !finite(x) {
		return nil
	}
	return &x
}

func ceilDiv(a, b int) int { return (a + b - 1) / b }
