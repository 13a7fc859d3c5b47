package solver_test

import (
	"context"
	"fmt"
	"log"

	"github.com/mesosweep/mesosweep/analysis"
	"github.com/mesosweep/mesosweep/solver"
	"github.com/mesosweep/mesosweep/solver/model"
)

// The paper's network near its Hopf point rings at 15 Hz.
func ExampleSimulate() {
	job := solver.Job{Engine: solver.SFP, Network: model.Paper(10, 10_000), Run: model.Run{Bin: 0.5, Warmup: 2, Seed: 1}}
	results, err := solver.Simulate(context.Background(), job, 40, 4)
	if err != nil {
		log.Fatal(err)
	}
	welch, err := analysis.NewWelch(job.Run.Bin, 4)
	if err != nil {
		log.Fatal(err)
	}
	for _, replica := range results {
		welch.Add(replica.Rates[0])
	}
	spectrum := welch.Spectrum()
	peak, _ := spectrum.Peak(2, 100)
	fmt.Printf("rate %.0f Hz, peak between %d and %d Hz\n", spectrum.Rate, int(peak.Freq), int(peak.Freq)+1)
	// Output: rate 20 Hz, peak between 15 and 16 Hz
}

// Two populations, described once and run by both engines.
func ExampleSimulate_populations() {
	neuron := model.Neuron{Kind: model.LIF, Tau: 20, Threshold: 20}
	input := model.Input{Total: true, Mu: 21, Sigma: 2.665}
	network := model.Network{
		Populations: []model.Population{{Name: "E", N: 800, Neuron: neuron, Input: input}, {Name: "I", N: 200, Neuron: neuron, Input: input}},
		Projections: []model.Projection{
			{From: "E", To: "I", K: 100, J: 0.03, DelayMin: 2, DelayTau: 1},
			{From: "I", To: "E", K: 50, J: -0.06, DelayMin: 1},
		},
	}
	for _, engine := range []string{solver.SFP, solver.SNN} {
		results, err := solver.Simulate(context.Background(), solver.Job{Engine: engine, Network: network}, 4, 1)
		if err != nil {
			log.Fatal(err)
		}
		var e, i analysis.Moments
		e.Add(results[0].Rates[0])
		i.Add(results[0].Rates[1])
		fmt.Printf("%s: E %.0f Hz, I %.0f Hz\n", engine, e.Mean(), i.Mean())
	}
	// Output:
	// sfp: E 20 Hz, I 20 Hz
	// snn: E 20 Hz, I 20 Hz
}

// A model as papers state it: absolute potentials, conductances, adaptation and a probability of
// connection. The library takes mV and ms, so 0.4 nS that decay in 5 ms, on 200 pF, are 0.4 · 5 / 200.
func ExampleSimulate_conductances() {
	neuron := model.Neuron{Kind: model.LIF, Tau: 20, Rest: -60, Threshold: -50, Reset: -60, Refractory: 5, AdaptB: 0.5, AdaptTau: 100}
	network := model.Network{
		Populations: []model.Population{{Name: "I", N: 500, Neuron: neuron, Input: model.Input{Mu: 14, Sigma: 4}}},
		Projections: []model.Projection{
			{From: "I", To: "I", P: 0.2, Rule: model.Bernoulli, Conductance: 0.4 * 5 / 200, Reversal: -80, TauSyn: 5, DelayMin: 1},
		},
	}
	for _, engine := range []string{solver.SFP, solver.SNN} {
		results, err := solver.Simulate(context.Background(), solver.Job{Engine: engine, Network: network, Run: model.Run{Warmup: 0.5}}, 2, 1)
		if err != nil {
			log.Fatal(err)
		}
		var rate analysis.Moments
		rate.Add(results[0].Rates[0])
		fmt.Printf("%s: %.0f Hz\n", engine, rate.Mean())
	}
	// Output:
	// sfp: 12 Hz
	// snn: 12 Hz
}
