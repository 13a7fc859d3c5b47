package assess

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/internal/warning"
	"github.com/mesosweep/mesosweep/solver/model"
)

// driven is a balanced network whose Poisson input a stimulus doubles. Under the white closure, the
// SFP's trials then vary about a quarter less than the SNN's.
func driven(stimulus model.Stimulus) model.Recipe {
	stimulus.Target = model.TargetPoissonRate
	var net model.Network
	for i, name := range []string{"E", "I"} {
		net.Populations = append(net.Populations, model.Population{
			Name: name, N: []int{2000, 500}[i], Neuron: model.Paper(0, 1).Populations[0].Neuron,
			Input: model.Input{PoissonRate: 5000, PoissonWeight: 0.25, Stimuli: []model.Stimulus{stimulus}},
		})
		net.Populations[i].Neuron.Reset, net.Populations[i].Neuron.Refractory = 10, 2
		net.Projections = append(net.Projections,
			model.Projection{From: "E", To: name, K: 200, J: 0.25, DelayMin: 0.5, DelayTau: 1.5},
			model.Projection{From: "I", To: name, K: 50, J: -1.5, DelayMin: 0.5, DelayTau: 1.5})
	}
	return model.Recipe{Network: net, Run: model.Run{Bin: 2, Warmup: 0.1}, Duration: 0.45, Segment: 4, Closure: model.White}
}

// counted returns the rate of Poisson neurons at 20 Hz.
func counted(r model.Recipe, seed uint64) []float32 {
	random, neurons := rand.New(rand.NewPCG(seed, 1)), float64(r.Network.Populations[0].N)
	rates := make([]float32, r.Bins())
	for ms := 0.0; ms < 1000*r.Duration; ms += random.ExpFloat64() * 1000 / (20 * neurons) {
		rates[int(ms/r.Run.Bin)] += float32(1000 / (neurons * r.Run.Bin))
	}
	return rates[1:]
}

func TestABurstIsNamedAndNeverAgrees(t *testing.T) {
	for _, neurons := range []int{1, 10, 1000} {
		r := recipeOf(model.Paper(0, neurons), 40)
		compare := func(rates []float32) sweep.Summary {
			summary, _ := assessed(t, r, fake(model.SFP, r, steady(20)), InMemory(sweep.Recording, []model.Trace{{Rates: [][]float32{rates}}}))
			return summary
		}
		hasWarning := func(s sweep.Summary) bool {
			return slices.ContainsFunc(s.Warnings, func(w warning.Warning) bool { return w.Code == warning.RecordingBurst })
		}
		for seed := range uint64(5) {
			if clean := compare(counted(r, seed)); clean.Populations[0].Comparison.Burst != nil || hasWarning(clean) {
				t.Errorf("%d neurons without a burst: %+v", neurons, clean.Populations[0].Comparison)
			}
		}
		// It adds 4% to the mean rate, which is within the tolerance.
		for _, bin := range []int{0, 9000, r.Bins() - 2} {
			rates := counted(r, 1)
			rates[bin] += float32(0.04 * 20 * float64(r.Bins()))
			summary := compare(rates)
			c := summary.Populations[0].Comparison
			if c.Verdict == sweep.Agree || !strings.Contains(c.Reason, "burst") || !hasWarning(summary) || math.Abs(c.Burst.Start-float64(bin)*r.Run.Bin) > c.Burst.Length {
				t.Errorf("%d neurons, in bin %d: %+v", neurons, bin, c)
			}
		}
		rates := counted(r, 2)
		for i := range rates {
			rates[i] *= 10
		}
		if c := compare(rates).Populations[0].Comparison; c.Verdict != sweep.Differ || c.Burst != nil {
			t.Errorf("%d neurons at ten times the rate: %+v", neurons, c)
		}
	}
}

// assessed fails on a result that JSON cannot hold.
func TestAnySourceGivesFiniteNumbers(t *testing.T) {
	r := driven(model.Stimulus{Shape: model.Step, Amplitude: 1, Onset: 100})
	r.Duration, r.Segment, r.Replicas = 0.4, 0.05, 6
	unstimulated := r
	unstimulated.Network.Populations = slices.Clone(r.Network.Populations)
	for i := range unstimulated.Network.Populations {
		unstimulated.Network.Populations[i].Input.Stimuli = nil
	}
	random, nan := rand.New(rand.NewPCG(1, 2)), float32(math.NaN())
	trace := func(bins int) []float32 {
		value := []float32{0, 20, -5, nan, float32(math.Inf(1)), math.MaxFloat32, -math.MaxFloat32, 1e-40}[random.IntN(8)]
		rates := slices.Repeat([]float32{value}, bins)
		for range random.IntN(2) * bins / 2 {
			rates[random.IntN(bins)] = 40 * random.Float32()
		}
		return rates
	}
	for range 150 {
		recipe, bins, missing := []model.Recipe{r, unstimulated}[random.IntN(2)], []int{1, 3, 200}[random.IntN(3)], random.IntN(3)
		replicas := make([]model.Trace, 1+5*random.IntN(2))
		for i := range replicas {
			if replicas[i].Rates = [][]float32{trace(bins), trace(bins)}; missing < 2 {
				replicas[i].Rates[missing] = nil
			}
		}
		recording := InMemory(sweep.Recording, replicas)
		for range 2 {
			subsets := []*Subset{nil, {}, {Neurons: 10}, {Neurons: 10, RateError: math.NaN(), Noise: [][]float32{trace(200)}}}
			recording.Subsets = append(recording.Subsets, subsets[random.IntN(len(subsets))])
		}
		summary, _ := assessed(t, recipe, fake(model.SFP, recipe, steady(20)), recording)
		if missing < 2 && summary.Populations[missing].Comparison.Verdict != "" {
			t.Errorf("an unrecorded population has %+v", summary.Populations[missing].Comparison)
		}
	}
}
