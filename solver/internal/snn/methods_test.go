package snn

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/mesosweep/mesosweep/analysis"
	"github.com/mesosweep/mesosweep/internal/dev/reference"
	"github.com/mesosweep/mesosweep/solver/model"
)

// firing is what the replicas of one method did in one population.
type firing struct {
	rates, cvs []float64
	welch      *analysis.Welch
}

func firingOf(t *testing.T, m method, r model.Resolved, start model.Start, replicas int, seconds float64) []firing {
	run := model.Run{Bin: 0.5, Warmup: 0.3, Start: start, Seed: 1}
	all := make([]firing, len(r.Network.Populations))
	for i := range all {
		all[i].welch = must(analysis.NewWelch(0.5, 0.5))(t)
	}
	for replica := range replicas {
		e := must(newBy(m)(r, run, replica, Options{Threads: 2}))(t)
		advance(t, e, run.Bins(run.Warmup))
		for i, trace := range advance(t, e, run.Bins(seconds)) {
			var moments analysis.Moments
			moments.Add(trace)
			f := &all[i]
			f.welch.Add(trace)
			f.rates, f.cvs = append(f.rates, moments.Mean()), append(f.cvs, e.Diagnostics().Neurons[i].CVMean)
		}
	}
	return all
}

// Each replica has other synapses, so the scatter between replicas holds all the noise of a rate or a CV.
func TestGeneratedAndStoredSynapsesFireAlike(t *testing.T) {
	compare := func(t *testing.T, r model.Resolved, start model.Start, replicas int, seconds float64) {
		stored, generated := firingOf(t, method{}, r, start, replicas, seconds), firingOf(t, method{generate: true}, r, start, replicas, seconds)
		limit := distuv.StudentsT{Sigma: 1, Nu: float64(2*replicas - 2)}.Quantile(0.9995)
		for i, p := range r.Network.Populations {
			for what, values := range map[string][2][]float64{"rate": {stored[i].rates, generated[i].rates}, "CV": {stored[i].cvs, generated[i].cvs}} {
				want, wantVariance := stat.MeanVariance(values[0], nil)
				got, gotVariance := stat.MeanVariance(values[1], nil)
				noise := math.Sqrt((wantVariance + gotVariance) / float64(replicas))
				if t.Logf("%s: %s %.4g against %.4g ± %.2g", p.Name, what, got, want, noise); !(math.Abs(got-want) <= limit*noise) {
					t.Errorf("the %s of %s differs", what, p.Name)
				}
			}
			distance, floor, _ := analysis.Distance(generated[i].welch.Spectrum().Bands(), stored[i].welch.Spectrum().Bands())
			if t.Logf("%s: %.2f dB at a floor of %.2f", p.Name, distance, floor); !(distance < 2*floor) {
				t.Errorf("the spectrum of %s differs", p.Name)
			}
		}
	}
	t.Run("COBA", func(t *testing.T) {
		compare(t, model.Resolved{Network: reference.COBA()}, model.Uniform, length(5, 40), length(2, 4.0))
	})
	if *full {
		t.Run("microcircuit", func(t *testing.T) { compare(t, resolve(t, reference.Microcircuit(1)), model.Stationary, 3, 3) })
	}
}

// The sources fire alike under both methods. The step is chosen as if they were silent, so that it holds about 150 jumps.
func TestHalvingAStepGivesTheRateOfSortingItsJumps(t *testing.T) {
	net := uncoupled(256, model.Neuron{Kind: model.LIF, Tau: 20, Threshold: 20, Reset: 15, Refractory: 1.2}, model.Input{})
	net.Populations = append(net.Populations, model.Population{Name: "source", N: 4000, Neuron: lif, Input: model.Input{PoissonRate: 400, PoissonWeight: 21}})
	net.Projections = []model.Projection{{From: "source", To: "E", K: 1200, J: 0.1, DelayMin: 3}, {From: "source", To: "E", K: 300, J: -0.38, DelayMin: 3}}
	var rates [2][]float32
	for i, revision := range []uint8{jumpRevision, halvingRevision} {
		e := must(New(assume(net), fromReset, 0, Options{}))(t)
		e.setRevision(revision)
		rates[i] = advance(t, e, fromReset.Bins(length(1, 20.0)))[0]
	}
	var sorted, difference analysis.Moments
	sorted.Add(rates[0])
	for bin := range rates[1] {
		rates[1][bin] -= rates[0][bin]
	}
	difference.Add(rates[1])
	t.Logf("%.4g Hz, and %+.3g ± %.2g", sorted.Mean(), difference.Mean(), difference.StandardError())
	if noise := difference.StandardError(); !(noise > 0 && noise < 0.005*sorted.Mean() && math.Abs(difference.Mean()) < 4*noise) {
		t.Error("the rates differ, or the comparison says nothing")
	}
}
