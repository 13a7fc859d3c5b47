//go:build linux

package main

import (
	"context"

	"github.com/mesosweep/mesosweep/analysis"
	"github.com/mesosweep/mesosweep/internal/dev/example"
	"github.com/mesosweep/mesosweep/internal/dev/reference"
	"github.com/mesosweep/mesosweep/solver/engine"
	"github.com/mesosweep/mesosweep/solver/eta"
	"github.com/mesosweep/mesosweep/solver/model"
	"github.com/mesosweep/mesosweep/solver/synapse"
	"github.com/mesosweep/mesosweep/solver/theory"
)

const (
	coupling = 5 // mV, the KJ of the paper's network
	repeats  = 5
)

// benchmark is a network that brian.py knows by the same name.
type benchmark struct {
	name, title string
	network     model.Network
	seconds     float64 // that Brian2 simulates, and the SNN in all
	withSFP     bool
}

func benchmarks() []benchmark {
	adapting := reference.Network("adapting")
	adapting.Populations[0].N = 10_000
	return []benchmark{
		{"paper", "the paper's, N = 10⁴", model.Paper(coupling, 1e4), 2, true},
		{"brunel", "Brunel's, g = 5", reference.Brunel(5, 20_000), 1, true},
		{"synchrony", "Brunel's, g = 3", reference.Brunel(3, 20_000), 0.5, false},
		{"coba", "COBA", reference.COBA(), 10, false},
		{"cuba", "CUBA", reference.CUBA(), 10, false},
		{"adapting", "adapting exponential neurons, N = 10⁴", adapting, 1, false},
		{"microcircuit", "a tenth of the microcircuit", reference.Microcircuit(0.1), 1, false},
		{"decision", "Wang's decision network", atRest("decision"), 4, false},
		{"memory", "Mongillo's working memory", atRest("working-memory"), 2, false},
	}
}

// atRest returns an example's network without its stimuli.
func atRest(name string) model.Network {
	net := must(example.Recipe(name, "")).Network
	for i := range net.Populations {
		net.Populations[i].Input.Stimuli = nil
	}
	return net
}

// measurements each run in a process of their own, which gives each its own peak of memory.
func measurements() map[string]func() figures {
	paper := model.Paper(coupling, 1e4)
	all := map[string]func() figures{
		"snn-large": func() figures { return start(model.SNN, model.Paper(coupling, 1e5), 1).onTwoThreadsToo(1) },
		"snn-full":  func() figures { return start(model.SNN, reference.Microcircuit(1), 1).onTwoThreadsToo(1) },
		"snn-areas": func() figures {
			return start(model.SNN, must(example.File(*multiArea, "")).Network, 1).onTwoThreadsToo(0.125)
		},
		"sfp-full": func() figures { return start(model.SFP, reference.Microcircuit(1), 1).measure(10) },
		"sfp-cortex": func() figures {
			return startRecipe(model.SFP, must(example.Recipe("cortex", "")), 1).onTwoThreadsToo(10)
		},
		"sfp-areas": func() figures {
			return start(model.SFP, must(example.File(*multiArea, "")).Network, 1).onTwoThreadsToo(2.5)
		},
		"sfp-replicas": func() figures { return start(model.SFP, paper, 8).measure(100) },
		"eta-table":    func() figures { return median(etaTable) },
		"spectrum":     func() figures { return median(spectrum) },
	}
	for _, b := range benchmarks() {
		all["snn/"+b.name] = func() figures { return start(model.SNN, b.network, 1).measure(b.seconds) }
		all["sfp/"+b.name] = func() figures { return start(model.SFP, b.network, 1).measure(10) }
	}
	return all
}

// run is an engine at its default settings, which is driven the way that a worker drives it. The
// closure is matched before anything is timed.
type run struct {
	*engine.Simulation
	job          model.Job
	replicas     int
	solve, build float64 // CPU seconds
}

func start(name string, net model.Network, replicas int) run {
	return startRecipe(name, model.Recipe{Network: net, Run: model.Run{Bin: 0.5, Seed: 1}, Eta: string(eta.Fit), Closure: model.AutoClosure}, replicas)
}

func startRecipe(name string, recipe model.Recipe, replicas int) run {
	recipe.Engines, recipe.Run.Warmup = []string{name}, 0
	r := run{job: recipe.Job(name), replicas: replicas}
	var resolved model.Resolved
	r.solve = timed(func() { resolved = must(engine.Resolve(context.Background(), r.job, engine.FindMatch)) }).CPU
	tables := must(engine.Tables(r.job, eta.NewTable))
	numbers := make([]int, replicas)
	for i := range numbers {
		numbers[i] = i
	}
	r.build = timed(func() { r.Simulation = must(engine.Start(r.job, resolved, tables, numbers, 1)) }).CPU
	return r
}

// measure simulates the given time in equal parts, and goes by the median part.
func (r run) measure(seconds float64) figures {
	r.Forget()
	part := r.job.Run.Bins(seconds / repeats)
	f := median(func() {
		for end := r.Position() + part; r.Position() < end; {
			check(r.Stride(end))
		}
	})
	simulated := r.job.Seconds(part) * float64(r.replicas)
	f.CPU, f.Wall, f.Build, f.Synapses = f.CPU/simulated, f.Wall/simulated, r.build, float64(r.Diagnostics(0).Synapses)

	f.Solve = r.solve

	populations, neurons := r.job.Network.Populations, 0.0
	rates := make([]float64, len(populations))
	for i, trace := range r.Traces()[0].Rates {
		var moments analysis.Moments
		moments.Add(trace)
		rates[i] = moments.Mean()
		f.Rate, neurons = f.Rate+rates[i]*float64(populations[i].N), neurons+float64(populations[i].N)
	}
	f.Rate /= neurons
	for _, link := range synapse.Links(r.job.Network) {
		f.Events += rates[link.From] * link.InDegree * float64(populations[link.To].N)
	}
	return f
}

func (r run) onTwoThreadsToo(seconds float64) figures {
	f := r.measure(seconds)
	r.SetThreads(2)
	f.TwoThreads = r.measure(seconds).Wall
	return f
}

func etaTable() {
	table := must(eta.NewTable(model.Paper(coupling, 1e4).Populations[0].Neuron, eta.Fit))
	for _, kj := range []float64{5, 10, 12} {
		for _, tile := range table.Tiles(eta.Reaches(must(theory.Resolve(context.Background(), model.Paper(kj, 1e4), 0)))[0]) {
			must(table.Export(tile))
		}
	}
}

func spectrum() {
	freqs := make([]float64, 1000)
	for i := range freqs {
		freqs[i] = 0.5 * float64(i+1)
	}
	_, _, err := must(theory.Linearise(must(theory.Resolve(context.Background(), model.Paper(coupling, 1e4), 0)))).Spectra(context.Background(), freqs, nil)
	check(err)
}
