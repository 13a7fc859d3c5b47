package validation

import (
	"cmp"
	"context"
	"encoding/json"
	"strings"
	"sync"

	"github.com/mesosweep/mesosweep/analysis"
	"github.com/mesosweep/mesosweep/internal/assess"
	"github.com/mesosweep/mesosweep/internal/predict"
	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/solver"
	"github.com/mesosweep/mesosweep/solver/eta"
	"github.com/mesosweep/mesosweep/solver/model"
	"github.com/mesosweep/mesosweep/solver/theory"
)

// The defaults of the commands.
const (
	bin     = 0.5 // ms
	segment = 4.0 // s
	warmup  = 2.0 // s
)

var engines = []string{solver.SFP, solver.SNN}

func upper(engine string) string { return strings.ToUpper(engine) }

// longRun returns the seconds that a spectrum rests on.
func (v *validator) longRun() float64 { return choose(v, 400.0, 20) }

func newRecipe(net model.Network, seconds float64) model.Recipe {
	return model.Recipe{
		Network: net, Run: model.Run{Bin: bin, Warmup: warmup, Seed: 1}, Eta: string(eta.Fit),
		Engines: engines, Duration: seconds, Segment: segment, Replicas: 1,
	}
}

// runCache lets checks share their simulations.
type runCache struct{ entries sync.Map }

func (v *validator) simulate(engine string, r model.Recipe) []solver.Result {
	return must(v.trySimulate(engine, r))
}

func (v *validator) trySimulate(engine string, r model.Recipe) ([]solver.Result, error) {
	if engine == solver.SNN {
		r.Eta, r.Closure = "", ""
	}
	job := solver.Job{Engine: engine, Network: r.Network, Run: r.Run, Eta: eta.Mode(r.Eta), Closure: cmp.Or(r.Closure, model.White), Threads: 1}
	once, _ := v.runs.entries.LoadOrStore(engine+string(must(json.Marshal(r))), sync.OnceValues(func() ([]solver.Result, error) {
		return solver.Simulate(v.ctx, job, r.Duration, r.Replicas)
	}))
	return once.(func() ([]solver.Result, error))()
}

// spectra returns that of each population in a long run.
func (v *validator) spectra(engine string, net model.Network) []analysis.Spectrum {
	var spectra []analysis.Spectrum
	for _, trace := range v.simulate(engine, newRecipe(net, v.longRun()))[0].Rates {
		spectra = append(spectra, spectrumOf(trace))
	}
	return spectra
}

func spectrumOf(trace []float32) analysis.Spectrum {
	welch := must(analysis.NewWelch(bin, segment))
	welch.Add(trace)
	return welch.Spectrum()
}

// assess runs both engines and judges them as a sweep does.
func (v *validator) assess(r model.Recipe) sweep.Summary {
	var sources []assess.Source
	for _, name := range r.Engines {
		var traces []model.Trace
		for _, run := range v.simulate(name, r) {
			traces = append(traces, model.Trace(run))
		}
		sources = append(sources, assess.InMemory(name, traces))
	}
	summary, _, err := assess.Analyze(v.ctx, r, must(predict.New(nil).Predict(v.ctx, r, func(float64) {})), sources)
	return must(summary, err)
}

func resolve(net model.Network) model.Resolved {
	return must(theory.Resolve(context.Background(), net, 0))
}

func linearise(net model.Network) *theory.Linear { return must(theory.Linearise(resolve(net))) }

// emptySpectrum has the estimator's frequencies, up to the last band.
func emptySpectrum() analysis.Spectrum {
	_, top := analysis.BandEdges(analysis.BandCount - 1)
	return analysis.Spectrum{Step: 1 / segment, Power: make([]float64, int(top*segment))}
}

// linearSpectra returns theory's spectrum of each population, as the bins see it. Without coupling
// it is the renewal spectrum.
func linearSpectra(net model.Network) []analysis.Spectrum {
	freqs := emptySpectrum().Freqs()
	power, _, _ := linearise(net).Spectra(context.Background(), freqs, nil)
	var spectra []analysis.Spectrum
	for i, state := range resolve(net).FixedPoint {
		s := emptySpectrum()
		s.Rate = state.Rate
		for f, freq := range freqs {
			s.Power[f] = analysis.Binned(power[i][f], state.Rate/float64(net.Populations[i].N), freq, bin)
		}
		spectra = append(spectra, s)
	}
	return spectra
}
