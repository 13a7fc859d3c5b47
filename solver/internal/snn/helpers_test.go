package snn

import (
	"context"
	"flag"
	"fmt"
	"math"
	"testing"

	"github.com/mesosweep/mesosweep/analysis"
	"github.com/mesosweep/mesosweep/solver/model"
	"github.com/mesosweep/mesosweep/solver/theory"
)

var full = flag.Bool("full", false, "run the accuracy tests at full length")

var (
	usual = model.Run{Bin: 0.5, Start: model.Stationary, Seed: 1}
	lif   = model.Neuron{Kind: model.LIF, Tau: 20, Threshold: 20}
)

// length picks the size of an accuracy test.
func length[T any](short, long T) T {
	if *full {
		return long
	}
	return short
}

func must[T any](value T, err error) func(testing.TB) T {
	return func(t testing.TB) T {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		return value
	}
}

func resolve(t testing.TB, net model.Network) model.Resolved {
	t.Helper()
	return must(theory.Resolve(context.Background(), net, 0))(t)
}

// assume skips theory, for a network that it cannot resolve or whose rate does not matter.
func assume(net model.Network) model.Resolved {
	return model.Resolved{Network: net, FixedPoint: make([]model.State, len(net.Populations))}
}

func uncoupled(n int, neuron model.Neuron, input model.Input) model.Network {
	return model.Network{Populations: []model.Population{{Name: "E", N: n, Neuron: neuron, Input: input}}}
}

func newRates(populations, bins int) [][]float32 {
	rates := make([][]float32, populations)
	for i := range rates {
		rates[i] = make([]float32, bins)
	}
	return rates
}

func advance(t testing.TB, e *Engine, bins int) [][]float32 {
	t.Helper()
	rates := newRates(len(e.populations), bins)
	if err := e.Advance(rates); err != nil {
		t.Fatal(err)
	}
	return rates
}

// simulate returns the rates after the warm-up.
func simulate(t testing.TB, r model.Resolved, run model.Run, seconds float64) [][]float32 {
	t.Helper()
	e := must(New(r, run, 0, Options{}))(t)
	advance(t, e, run.Bins(run.Warmup))
	return advance(t, e, run.Bins(seconds))
}

// checkRate allows a share of the wanted rate and four standard errors: their sum in a short run, and
// the larger in a full one.
func checkRate(t *testing.T, trace []float32, want, share float64) {
	t.Helper()
	var m analysis.Moments
	m.Add(trace)
	t.Logf("rate %.5g Hz: %+.3f%% ± %.3f%%", m.Mean(), 100*(m.Mean()/want-1), 100*m.StandardError()/want)
	noise := 4 * m.StandardError()
	if limit := length(share*want+noise, max(share*want, noise)); !(math.Abs(m.Mean()-want) <= limit) {
		t.Errorf("the rate is %.5g Hz, want %.5g ± %.2g", m.Mean(), want, limit)
	}
}

// bands returns the spectrum of a trace in bins of 0.5 ms, divided by its plateau.
func bands(t *testing.T, trace []float32, plateau float64) analysis.Bands {
	t.Helper()
	welch := must(analysis.NewWelch(0.5, 4))(t)
	welch.Add(trace)
	return welch.Spectrum().Bands().Scaled(1 / plateau)
}

// exactBands returns what the estimator makes of a normalised spectrum.
func exactBands(power func(freq float64) float64) analysis.Bands {
	s := analysis.Spectrum{Step: 0.25, Power: make([]float64, 2048)}
	for i, freq := range s.Freqs() {
		s.Power[i] = analysis.Binned(power(freq), 1, freq, 0.5)
	}
	return s.Bands()
}

// checkBands allows the given distance in dB and, in a short run, twice the noise floor.
func checkBands(t *testing.T, got, want analysis.Bands, limit float64) {
	t.Helper()
	distance, floor, used := analysis.Distance(got, want)
	t.Logf("distance %.3f dB, noise floor %.3f dB", distance, floor)
	if limit = math.Hypot(limit, length(2, 0.0)*floor); used != analysis.BandCount || !(distance <= limit) {
		t.Errorf("the distance is %.3f dB in %d bands, want at most %.3f", distance, used, limit)
	}
}

// ring excites each population from its two neighbours and inhibits it from itself.
func ring(populations, n int) (net model.Network) {
	name := func(i int) string { return fmt.Sprint("P", (i+populations)%populations) }
	for i := range populations {
		net.Populations = append(net.Populations, model.Population{Name: name(i), N: n, Neuron: lif, Input: model.Input{Total: true, Mu: 21, Sigma: 2.665}})
		net.Projections = append(net.Projections,
			model.Projection{From: name(i - 1), To: name(i), K: 200, J: 0.01, DelayMin: 2, DelayTau: 1},
			model.Projection{From: name(i + 1), To: name(i), K: 200, J: 0.01, DelayMin: 2, DelayTau: 1},
			model.Projection{From: name(i), To: name(i), K: 100, J: -0.02, DelayMin: 1.6})
	}
	return net
}
