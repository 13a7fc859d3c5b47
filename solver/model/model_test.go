package model_test

import (
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/mesosweep/mesosweep/solver/model"
)

func check(t *testing.T, what string, got, want float64) {
	t.Helper()
	if within := math.Abs(got-want) <= 1e-12*(1+math.Abs(want)); !within {
		t.Errorf("%s = %g, want %g", what, got, want)
	}
}

func TestDrifts(t *testing.T) {
	cases := []struct {
		neuron     model.Neuron
		at18, leak float64
		linear     bool
	}{
		{model.Neuron{Kind: model.EIF, VT: 15, Delta: 1.5}, 1.5*math.Exp(2) - 18, 0, false},
		{model.Neuron{Kind: model.LIF}, -18, 1, true},
		{model.Neuron{Kind: model.PIF}, 0, 0, true},
		{model.Neuron{Kind: model.QIF, Delta: 9}, 36, 0, false},
	}
	for _, c := range cases {
		kind := c.neuron.Kind
		check(t, fmt.Sprint("drift of ", kind), c.neuron.Drift()(18), c.at18)
		if leak, linear := c.neuron.Leak(); leak != c.leak || linear != c.linear {
			t.Errorf("%s: leak %g, linear %t", kind, leak, linear)
		}
		if !slices.Contains(model.Kinds(), kind) {
			t.Errorf("%s is not among %s", kind, model.Kinds())
		}
	}
	if drift := (model.Neuron{Kind: model.EIF, Delta: 0.01}).Drift()(1000); math.IsInf(drift, 0) {
		t.Error("the upswing overflows")
	}
}

func TestStimuli(t *testing.T) {
	cases := []struct {
		stimulus  model.Stimulus
		at        map[float64]float64
		low, high float64
	}{
		{model.Stimulus{Shape: model.Step, Amplitude: 2, Onset: 5}, map[float64]float64{-1: 0, 4.9: 0, 5: 2, 1e6: 2}, 0, 2},
		{model.Stimulus{Shape: model.Pulse, Amplitude: -3, Onset: 5, Width: 2}, map[float64]float64{4.9: 0, 5: -3, 6.9: -3, 7: 0}, -3, 0},
		{model.Stimulus{Shape: model.Sine, Amplitude: -2, Frequency: 10}, map[float64]float64{-25: 2, 0: 0, 25: -2}, -2, 2},
		{
			model.Stimulus{Shape: model.Table, Times: []float64{0, 10, 10, 20}, Values: []float64{1, 3, -4, 6}},
			map[float64]float64{-5: 1, 5: 2, 10: -4, 15: 1, 99: 6}, -4, 6,
		},
	}
	for _, c := range cases {
		for time, want := range c.at {
			check(t, fmt.Sprint(c.stimulus.Shape, " at ", time), c.stimulus.At(time), want)
		}
		if low, high := c.stimulus.Span(); low != c.low || high != c.high {
			t.Errorf("%s spans %g to %g", c.stimulus.Shape, low, high)
		}
	}
}

func TestStimuliAddToTheirTargets(t *testing.T) {
	step := func(target model.Target, amplitude float64) model.Stimulus {
		return model.Stimulus{Shape: model.Step, Target: target, Amplitude: amplitude}
	}
	in := model.Input{Mu: 1, Sigma: 2, PoissonRate: 300, Stimuli: []model.Stimulus{
		step(model.TargetMu, -5), step(model.TargetMu, 1), step(model.TargetSigma, -3), step(model.TargetPoissonRate, 50),
	}}
	if mu, sigma, rate := in.At(0); mu != -3 || sigma != 0 || rate != 350 {
		t.Errorf("got mu %g, sigma %g, rate %g", mu, sigma, rate)
	}
}

func TestMoments(t *testing.T) {
	mu, variance := model.Input{PoissonWeight: 0.1}.PoissonMoments(20e3, 20)
	check(t, "Poisson mu", mu, 40)
	check(t, "Poisson variance", variance, 4)
}

func TestInDegrees(t *testing.T) {
	for rule, want := range map[model.Rule][2]float64{
		model.FixedInDegree: {2087, 0},
		model.Bernoulli:     {2086.9147, 2086.9147 * 0.8991},
		model.FixedTotal:    {2199.87, 2199.87 - 2199.87/20683}, // L23E onto itself in the cortical microcircuit
	} {
		mean, variance := model.Projection{P: 0.1009, Rule: rule}.InDegree(20683, 20683)
		if !(math.Abs(mean-want[0])+math.Abs(variance-want[1]) < 0.02) {
			t.Errorf("%s: mean %g and variance %g, want %g", rule, mean, variance, want)
		}
	}
}

func TestPotentialsCanBeCountedFromRest(t *testing.T) {
	neuron := model.Neuron{Kind: model.EIF, Rest: -70.6, Threshold: -40, Reset: -75, VT: -55.3, Delta: 2, Shunt: 0.5}
	net := model.Network{
		Populations: []model.Population{{Name: "E", Neuron: neuron}},
		Projections: []model.Projection{{From: "E", To: "E", Conductance: 0.1}},
	}
	shifted := net.FromRest()
	want := model.Neuron{Kind: model.EIF, Threshold: 30.6, Reset: -4.4, VT: 15.3, Delta: 2, Shunt: 0.5}
	if shifted.Populations[0].Neuron != want || shifted.Projections[0].Reversal != 70.6 || net.Populations[0].Neuron != neuron {
		t.Errorf("%+v became %+v", net, shifted)
	}
	check(t, "the drift 16 mV above rest", neuron.Drift()(-54.6), 2*math.Exp(0.35)-1.5*16)
}

func TestTheWarmupIsAWholeNumberOfBins(t *testing.T) {
	run := model.Run{Bin: 0.3, Warmup: 2}
	check(t, "bins in 0.9 s", float64(run.Bins(0.9)), 3000)
	check(t, "origin", run.Origin(), -2000.1)
}

// The keys of stored results hash this text.
func TestTheJSONFormIsStable(t *testing.T) {
	const want = `{"populations":[{"name":"E","n":100,"neuron":{"kind":"lif","tau":20,"threshold":20,"reset":0},` +
		`"input":{"total":true,"mu":21,"sigma":2.665}}],"projections":[{"from":"E","to":"E","k":1000,"j":0.005,"delay_min":2,"delay_tau":1}]}`
	if got, err := json.Marshal(model.Paper(5, 100)); err != nil || string(got) != want {
		t.Errorf("got %s, %v", got, err)
	}
}

func ExampleNetwork_Validate() {
	network := model.Paper(5, 10000)
	network.Populations[0].Neuron.Reset = 25
	fmt.Println(network.Validate())
	// Output: reset = 25 mV is out of range: it must lie below the threshold, 20 mV
}
