package sfp

import (
	"context"
	"math"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/mesosweep/mesosweep/analysis"
	"github.com/mesosweep/mesosweep/internal/dev/reference"
	"github.com/mesosweep/mesosweep/solver/eta"
	"github.com/mesosweep/mesosweep/solver/model"
	"github.com/mesosweep/mesosweep/solver/theory"
)

var (
	standard  = model.Run{Bin: 0.5, Warmup: 2, Start: model.Stationary, Seed: 1}
	immediate = model.Run{Bin: 0.5, Start: model.Stationary, Seed: 1}
	fromReset = model.Run{Bin: 0.5, Start: model.AtReset}
	paperLIF  = model.Paper(0, 1).Populations[0].Neuron
)

func uncoupled(n model.Neuron, mu, sigma float64, stimuli ...model.Stimulus) model.Network {
	return model.Network{Populations: []model.Population{
		{Name: "E", N: 10_000, Neuron: n, Input: model.Input{Mu: mu, Sigma: sigma, Stimuli: stimuli}},
	}}
}

func networkOf(row reference.Row, stimuli ...model.Stimulus) model.Network {
	return uncoupled(row.Neuron(), row.Float("mu"), row.Float("sigma"), stimuli...)
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func resolve(net model.Network) model.Resolved {
	return must(theory.Resolve(context.Background(), net, 0))
}

var sharedTables sync.Map

// fitted returns the default tables, which tests share as a sweep would.
func fitted(net model.Network) (tables []*eta.Table) {
	for _, p := range net.Populations {
		table, _ := sharedTables.LoadOrStore(p.Neuron, must(eta.NewTable(p.Neuron, eta.Fit)))
		tables = append(tables, table.(*eta.Table))
	}
	return tables
}

func noisy(net model.Network, run model.Run, replicas ...int) *Engine {
	if replicas == nil {
		replicas = []int{0}
	}
	return must(New(resolve(net), run, fitted(net), replicas))
}

func noiseFree(net model.Network, run model.Run) *Engine {
	return must(New(resolve(net), run, nil, []int{0}))
}

func buffers(e *Engine, bins int) [][][]float32 {
	rates := make([][][]float32, len(e.replicas))
	for slot := range rates {
		for range e.layout.populations {
			rates[slot] = append(rates[slot], make([]float32, bins))
		}
	}
	return rates
}

func advance(e *Engine, bins int) [][][]float32 {
	rates := buffers(e, bins)
	return must(rates, e.Advance(rates))
}

// record returns the first slot's traces after the warm-up.
func record(e *Engine, seconds float64) [][]float32 {
	run := e.layout.run
	advance(e, run.Bins(run.Warmup))
	return advance(e, run.Bins(seconds))[0]
}

func sameTraces(a, b [][]float32) bool { return slices.EqualFunc(a, b, slices.Equal) }

func mean(trace []float32) (sum float64) {
	for _, x := range trace {
		sum += float64(x)
	}
	return sum / float64(len(trace))
}

// fourReplicas cost about as much as one.
var fourReplicas = []int{0, 1, 2, 3}

// spectrumOf returns the spectrum of the populations' mean rate, from 400 s shared among the
// slots. The estimator's own noise is then about 0.12 dB.
func spectrumOf(e *Engine) analysis.Spectrum {
	run, welch := e.layout.run, must(analysis.NewWelch(0.5, 4))
	advance(e, run.Bins(run.Warmup))
	for _, traces := range advance(e, run.Bins(400)/len(e.replicas)) {
		pooled := make([]float32, len(traces[0]))
		for _, trace := range traces {
			for bin, rate := range trace {
				pooled[bin] += rate / float32(len(traces))
			}
		}
		welch.Add(pooled)
	}
	return welch.Spectrum()
}

// linearBands returns linear theory for the first population, as bins of 0.5 ms see it.
func linearBands(net model.Network) analysis.Bands {
	r := resolve(net)
	s := analysis.Spectrum{Step: 0.25, Power: make([]float64, 2048)}
	power, _, _ := must(theory.Linearise(r)).Spectra(context.Background(), s.Freqs(), nil)
	for i, freq := range s.Freqs() {
		s.Power[i] = analysis.Binned(power[0][i], r.FixedPoint[0].Rate/float64(net.Populations[0].N), freq, 0.5)
	}
	return s.Bands()
}

func wantDistance(t *testing.T, got, want analysis.Bands, limit float64) {
	t.Helper()
	distance, floor, used := analysis.Distance(got, want)
	t.Logf("distance %.3f dB, noise floor %.3f dB", distance, floor)
	if !(distance <= limit) || used != analysis.BandCount {
		t.Errorf("distance %.3f dB over %d bands, want at most %g dB", distance, used, limit)
	}
}

func wantClose(t *testing.T, what string, got, want, share float64) {
	t.Helper()
	t.Logf("%s %.6g against %.6g", what, got, want)
	if !(math.Abs(got-want) <= share*math.Abs(want)) {
		t.Errorf("%s = %.8g, want %.8g within %g%%", what, got, want, 100*share)
	}
}

func wantNoWarning(t *testing.T, e *Engine) {
	t.Helper()
	d := e.Diagnostics(0)
	t.Logf("%d cells, step %.3g ms, mass error %.2g", d.Grids[0].Cells, d.Step, d.MassError)
	if len(d.Warnings) > 0 || !(d.MassError < 1e-11) {
		t.Errorf("mass error %g, warnings %q", d.MassError, d.Warnings)
	}
}

func wantWarning(t *testing.T, e *Engine, text string) {
	t.Helper()
	if warnings := e.Diagnostics(0).Warnings; !strings.Contains(strings.Join(warnings, "\n"), text) {
		t.Errorf("warnings %q do not mention %q", warnings, text)
	}
}
