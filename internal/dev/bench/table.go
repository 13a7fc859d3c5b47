//go:build linux

package main

import (
	"fmt"
	"slices"

	"github.com/dustin/go-humanize"

	"github.com/mesosweep/mesosweep/internal/portable"
)

// table prints its rows as they are measured.
type table struct {
	brunel figures // Brian2's, whose CPU time is the unit B
}

func newTable() table {
	all := benchmarks()
	fmt.Println("| what | CPU time | in B | compared |\n|---|---|---|---|")
	return table{timeBrian(all[slices.IndexFunc(all, func(b benchmark) bool { return b.name == "brunel" })])}
}

func (t table) row(what string, cpu float64, format string, args ...any) {
	fmt.Printf("| %s | %s | %s | %s |\n", what, timeOf(cpu), digits(cpu/t.brunel.CPU, 2), fmt.Sprintf(format, args...))
}

func rough(x float64) string { return digits(x, 2) }

func digits(x float64, count int) string { return humanize.Commaf(portable.Significant(x, count)) }

func timeOf(seconds float64) string {
	if seconds < 1 {
		return digits(1000*seconds, 3) + " ms"
	}
	return digits(seconds, 3) + " s"
}

func peak(f figures) string { return digits(f.PeakBytes/(1<<20), 2) + " MiB" }

func (t table) compare(b benchmark) {
	brian := t.brunel
	if b.name != "brunel" {
		brian = timeBrian(b)
	}
	snn, plain := ours("snn/"+b.name), ours("snn/"+b.name, "GODEBUG=cpu.avx2=off")
	t.row(b.title+", SNN", snn.CPU, "%s times as fast as Brian2 (%s), and %s without AVX2; rates of %s and %s Hz",
		rough(brian.CPU/snn.CPU), timeOf(brian.CPU), rough(brian.CPU/plain.CPU), rough(snn.Rate), rough(brian.Rate))
	if b.withSFP {
		sfp := ours("sfp/" + b.name)
		t.row(b.title+", SFP", sfp.CPU, "%s times as fast as Brian2", rough(brian.CPU/sfp.CPU))
	}
	if b.name == "coba" {
		whole := command("simulate", "--config", absolute("examples/coba.yaml"), "--engine", "snn", "--duration", "10", "--threads", "1")
		t.row("the whole of `simulate` for 10 s of COBA", whole.CPU, "%s times as fast as Brian2's run alone", rough(10*brian.CPU/whole.CPU))
	}
}

func (t table) addMicrocircuit() {
	const simulated = 1.5 // s, with the example's warm-up
	snn, sfp := ours("snn-full"), ours("sfp-full")
	t.row("the full microcircuit, SNN", snn.CPU, "%s ns for each spike at a synapse, all included; %s times as fast on two threads",
		rough(1e9*snn.CPU/snn.Events), digits(snn.Wall/snn.TwoThreads, 3))
	whole := command("simulate", "--config", absolute("examples/microcircuit.yaml"), "--engine", "snn", "--duration", "1", "--threads", "1")
	t.row("the whole of `simulate` for 1 s of it, after 0.5 s", whole.CPU, "%s B beyond the simulated time; a peak of %s",
		rough(max(whole.CPU-simulated*snn.CPU, 0)/t.brunel.CPU), peak(whole))
	t.row("the full microcircuit, SFP", sfp.CPU, "%s times as fast as the SNN, after %s for theory and the match", rough(snn.CPU/sfp.CPU), timeOf(sfp.Solve))
}

func (t table) addCortex() {
	t.addLargeSFP("80 regions of two adapting populations", ours("sfp-cortex"))
}

func (t table) addLargeSFP(title string, sfp figures) {
	t.row(title+", SFP", sfp.CPU, "%s times as fast on two threads; a peak of %s", rough(sfp.Wall/sfp.TwoThreads), peak(sfp))
	t.row("its fixed point and its match", sfp.Solve, "as much as %s simulated seconds", rough(sfp.Solve/sfp.CPU))
}

func (t table) addAreas() {
	if *multiArea == "" {
		return
	}
	t.addLargeSFP("the multi-area model's ground state", ours("sfp-areas"))
	snn := ours("snn-areas")
	t.row("the multi-area model's ground state, SNN", snn.CPU, "%s times as fast on two threads; %s to build; a peak of %s",
		digits(snn.Wall/snn.TwoThreads, 3), timeOf(snn.Build), peak(snn))
}

// addScaling concerns the paper's network.
func (t table) addScaling() {
	snn, large, sfp, lanes := ours("snn/paper"), ours("snn-large"), ours("sfp/paper"), ours("sfp-replicas")
	t.row("the paper's, SFP, each of 8 replicas", lanes.CPU, "%s times as fast as a single run", rough(sfp.CPU/lanes.CPU))
	t.row("the paper's, N = 10⁵, SNN", large.CPU, "%s times the cost per neuron at 10⁴; %s times as fast on two threads; %s to build; %s bytes a synapse",
		rough(large.CPU/10/snn.CPU), digits(large.Wall/large.TwoThreads, 3), timeOf(large.Build), rough(large.PeakBytes/large.Synapses))
	tiles, theory := ours("eta-table"), ours("spectrum")
	t.row("matching eta for the default sweep", tiles.CPU, "as much as %s simulated seconds of the SNN", rough(tiles.CPU/snn.CPU))
	t.row("a theory spectrum of 1,000 frequencies", theory.CPU, "as much as %s simulated seconds of the SFP", rough(theory.CPU/sfp.CPU))
	whole := command("sweep", "--kj", "5,10,12")
	t.row("the whole of `sweep --kj 5,10,12`", whole.CPU, "%s on two cores; a peak of %s", timeOf(whole.Wall), peak(whole))
}
