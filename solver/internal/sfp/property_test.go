package sfp

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/mesosweep/mesosweep/solver/eta"
	"github.com/mesosweep/mesosweep/solver/model"
	"github.com/mesosweep/mesosweep/solver/theory"
)

var modelCount = flag.Int("models", 200, "number of random models to run")

func logUniform(random *rand.Rand, low, high float64) float64 {
	return low * math.Pow(high/low, random.Float64())
}

// sometimes returns x in half of the calls, and 0 in the others.
func sometimes(random *rand.Rand, x float64) float64 { return x * float64(random.IntN(2)) }

func randomPopulation(random *rand.Rand, name string) model.Population {
	kinds := model.Kinds()
	span, reset := logUniform(random, 5, 40), sometimes(random, -60)
	n := model.Neuron{
		Kind: kinds[random.IntN(len(kinds))], Tau: logUniform(random, 5, 40),
		Reset: reset, Threshold: reset + span, Refractory: sometimes(random, 4*random.Float64()),
	}
	mu := span * (1.3*random.Float64() - 0.9) // above the rheobase
	switch n.Kind {
	case model.LIF:
		mu += n.Threshold
	case model.EIF:
		n.VT, n.Delta = n.Threshold, logUniform(random, 0.5, 4)
		n.Threshold, mu = n.VT+n.Delta*logUniform(random, 2, 40), mu+n.VT
	case model.QIF:
		n.Delta, n.Threshold, n.Reset = span, span*logUniform(random, 1, 10), -span*logUniform(random, 0.2, 10)
	case model.PIF:
		if floor := reset - sometimes(random, span*random.Float64()); random.IntN(2) == 0 {
			n.Floor, mu = &floor, mu/3
		} else {
			mu = span * logUniform(random, 0.05, 1)
		}
	}
	input := model.Input{Total: true, Mu: mu, Sigma: span * logUniform(random, 0.07, 1)}
	return model.Population{Name: name, N: int(logUniform(random, 200, 1e6)), Neuron: n, Input: input}
}

func randomNetwork(random *rand.Rand) (net model.Network) {
	for i := range 1 + random.IntN(5)/3 {
		net.Populations = append(net.Populations, randomPopulation(random, fmt.Sprint("P", i)))
	}
	for _, from := range net.Populations {
		for _, to := range net.Populations {
			k := int(logUniform(random, 50, 2000))
			net.Projections = append(net.Projections, model.Projection{
				From: from.Name, To: to.Name, K: float64(k), J: (30*random.Float64() - 20) / float64(k),
				DelayMin: sometimes(random, 5*random.Float64()), DelayTau: sometimes(random, 5*random.Float64()),
			})
		}
	}
	return net
}

func TestRandomModels(t *testing.T) {
	agreed := 0
	for seed, valid := uint64(0), 0; valid < *modelCount; seed++ {
		r, err := theory.Resolve(context.Background(), randomNetwork(rand.New(rand.NewPCG(seed, 0))), 0)
		if _, invalid := errors.AsType[*model.InputError](err); invalid { // the coupling alone supplies more than sigma
			continue
		}
		valid++
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			if checkRandomModel(t, must(r, err), seed) {
				agreed++
			}
		})
	}
	if t.Logf("%d of %d models gave the rate of theory", agreed, *modelCount); agreed < *modelCount*3/4 {
		t.Error("too many models were excused")
	}
}

// checkRandomModel reports whether the rates are those of theory. If not, there must be a reason.
func checkRandomModel(t *testing.T, r model.Resolved, seed uint64) (agrees bool) {
	const seconds = 0.25
	var tables []*eta.Table
	for _, p := range r.Network.Populations {
		tables = append(tables, must(eta.NewTable(p.Neuron, eta.Fit)))
	}
	unstable := func() bool {
		pole, _ := must(theory.Linearise(r)).LeadingPole(context.Background())
		return pole != 0 && real(pole) > 0
	}
	e := must(New(r, model.Run{Bin: 0.5, Start: model.Stationary, Seed: seed}, tables, []int{0}))
	rates := buffers(e, immediate.Bins(seconds))
	if err := e.Advance(rates); err != nil {
		if !errors.Is(err, model.ErrRunaway) || !unstable() {
			t.Errorf("%v\n%+v", err, r)
		}
		return false
	}
	report := e.Diagnostics(0)
	if !(report.MassError < 1e-9) {
		t.Errorf("mass error %g", report.MassError)
	}
	for i, trace := range rates[0] {
		got, want, n := mean(trace), r.FixedPoint[i].Rate, float64(r.Network.Populations[i].N)
		if math.IsNaN(got) || math.IsInf(got, 0) {
			t.Fatalf("rate %g", got)
		}
		// The variance of the count is the spectrum at low frequency. That of a Poisson process allows
		// for the few spikes by which the ends of a regular train differ.
		power, _, _ := must(theory.Linearise(r)).Spectra(context.Background(), []float64{1 / (2 * seconds)}, nil)
		noise := math.Sqrt(max(power[i][0], want/n) / seconds)
		if math.Abs(got-want) > 0.01*(want+slowRate)+4*noise {
			if len(report.Warnings) == 0 && !unstable() {
				t.Errorf("population %d: %g Hz, want %g ± %.2g Hz\n%+v", i, got, want, noise, r)
			}
			return false
		}
	}
	return true
}
