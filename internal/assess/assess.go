// Package assess turns the traces of one point into its result: numbers, curves, a verdict for each
// population, and the reasons why any of it may be wrong. It reads the traces in pieces, so its
// memory does not depend on the length of a run.
package assess

import (
	"cmp"
	"context"
	"math"
	"slices"
	"sync"

	"github.com/mesosweep/mesosweep/internal/parallel"
	"github.com/mesosweep/mesosweep/internal/predict"
	"github.com/mesosweep/mesosweep/internal/quantity"
	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/internal/warning"
	"github.com/mesosweep/mesosweep/solver/model"
	"github.com/mesosweep/mesosweep/solver/synapse"
)

// point is an analysis in progress.
type point struct {
	recipe      model.Recipe
	resolved    model.Resolved // without a FixedPoint if the network has none
	populations []model.Population
	regions     []model.Region
	incoming    func() [][]synapse.Link // by target; only the white closure's warnings need them
	pairs       [][2]int                // the populations whose coherence is shown
	setOf       [][]int                 // by population: those that are interchangeable with it
	timing      *quantity.Timing
	slowestTime float64 // ms; the longest time constant of the model
	stimulated  bool

	sources  []*measuredSource
	saved    sweep.Curves // by the estimators
	fc       []sweep.FC
	theory   expectation
	warnings []warning.Warning
}

// Analyze returns the result of one point. Without sources, that is what theory says of it. The same
// input gives the same result, and the only errors are those of the sources and of the context.
func Analyze(ctx context.Context, recipe model.Recipe, predicted predict.Prediction, sources []Source) (sweep.Summary, sweep.Curves, error) {
	// This goes through all projections several times, which in a large network takes seconds.
	p, err := parallel.UnlessCancelled(ctx, func() (*point, error) { return newPoint(recipe, predicted), nil })
	if err != nil {
		return sweep.Summary{}, sweep.Curves{}, err
	}
	for _, source := range sources {
		if source.Replicas < 1 {
			continue
		}
		m, err := p.measure(ctx, source)
		if err != nil {
			return sweep.Summary{}, sweep.Curves{}, err
		}
		p.sources = append(p.sources, m)
	}
	p.saveQuantities()
	p.addLinearFC(predicted)
	p.expectSpectra(predicted.Spectra)
	for _, source := range sources {
		p.addSubsetNoise(ctx, source.Subsets)
	}
	if err := ctx.Err(); err != nil {
		return sweep.Summary{}, sweep.Curves{}, err
	}
	p.checkResult(predicted.Incomplete)
	summary, curves := p.summary(), p.curves()
	p.addMatch(&summary, &curves, predicted)
	return summary, curves, ctx.Err()
}

func newPoint(recipe model.Recipe, predicted predict.Prediction) *point {
	net := predicted.Network
	p := &point{
		recipe: recipe, resolved: predicted.Resolved, theory: expectationOf(predicted), populations: net.Populations, regions: recipe.Network.Regions(), pairs: predict.CoherentPairs(net),
		incoming: sync.OnceValue(func() [][]synapse.Link { return synapse.Incoming(net) }), setOf: make([][]int, len(net.Populations)),
		timing: quantity.NewTiming(recipe), slowestTime: predict.SlowestTime(net), stimulated: net.IsStimulated(),
	}
	for _, set := range recipe.Network.Interchangeable() {
		for _, population := range set {
			p.setOf[population] = set
		}
	}
	for _, region := range p.regions {
		p.saved.Regions = append(p.saved.Regions, region.Name)
	}
	return p
}

func (p *point) hasFixedPoint() bool { return len(p.resolved.FixedPoint) > 0 }

// isSlow reports whether the model can have rhythms below 2 Hz. A feedback loop oscillates with a
// period of up to about ten times its time constant.
func (p *point) isSlow() bool {
	const slowTime = 50 // ms
	return p.slowestTime >= slowTime
}

// source returns the first of the named sources that is present, or nil.
func (p *point) source(names ...string) *measuredSource {
	for _, name := range names {
		if i := slices.IndexFunc(p.sources, func(m *measuredSource) bool { return m.name == name }); i >= 0 {
			return p.sources[i]
		}
	}
	return nil
}

// plateau returns ν₀/N, by which a population's spectra are normalised, or 0 if it is too quiet for
// that. Without a fixed point, ν₀ is the measured rate. For a recorded subset, N is its size.
func (p *point) plateau(population int) float64 {
	const silent = 1e-9 // Hz
	var rate float64
	neurons := p.populations[population].N
	for _, m := range p.sources {
		if a := m.populations[population]; a != nil {
			rate, neurons = cmp.Or(rate, a.spectrum.Rate), min(neurons, a.Neurons)
		}
	}
	if p.hasFixedPoint() {
		rate = p.resolved.FixedPoint[population].Rate
	}
	if rate < silent {
		return 0
	}
	return rate / float64(neurons)
}

// phrase names a source in a sentence.
func phrase(source string) string { return cmp.Or(model.EngineNamed(source).Phrase, "the "+source) }

func finite(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }
