//go:build linux

package main

import (
	"context"
	"runtime"
	"slices"
	"syscall"
	"time"

	"github.com/mesosweep/mesosweep/internal/engine"
	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/solver"
	"github.com/mesosweep/mesosweep/solver/eta"
	"github.com/mesosweep/mesosweep/solver/model"
	"github.com/mesosweep/mesosweep/solver/theory"
)

const (
	coupling = 5
	repeats  = 5
)

// figures are in seconds and bytes. CPU and Wall are per simulated second and replica, where
// something is simulated.
type figures struct {
	CPU, Wall      float64
	Build, Restore float64
	PeakBytes      float64
}

// measurements each run in a process of their own, which gives each its own peak of memory.
var measurements = map[string]func() figures{
	"idle":         func() figures { return figures{} },
	"snn":          func() figures { return steps(sweep.SNN, 1e4, 1, 1, 2) },
	"snn-large":    func() figures { return steps(sweep.SNN, 1e5, 1, 1, 0.5) },
	"snn-threads":  func() figures { return steps(sweep.SNN, 1e5, 1, 2, 0.5) },
	"sfp":          func() figures { return steps(sweep.SFP, 1e4, 1, 1, 100) },
	"sfp-replicas": func() figures { return steps(sweep.SFP, 1e4, 8, 1, 50) },
	"short-run":    func() figures { return wholeRun(1000) },
	"long-run":     func() figures { return wholeRun(10_000) },
	"eta-table":    func() figures { return median(etaTable) },
	"spectrum":     func() figures { return median(spectrum) },
}

func must[T any](value T, err error) T {
	check(err)
	return value
}

func check(err error) {
	if err != nil {
		panic(err)
	}
}

func usage() (cpu, peakBytes float64) {
	var u syscall.Rusage
	check(syscall.Getrusage(syscall.RUSAGE_SELF, &u))
	return time.Duration(u.Utime.Nano() + u.Stime.Nano()).Seconds(), float64(u.Maxrss) * 1024
}

func timed(work func()) figures {
	before, _ := usage()
	began := time.Now()
	work()
	after, peak := usage()
	return figures{CPU: after - before, Wall: time.Since(began).Seconds(), PeakBytes: peak}
}

func median(work func()) figures {
	var cpu, wall []float64
	var last figures
	for range repeats {
		last = timed(work)
		cpu, wall = append(cpu, last.CPU), append(wall, last.Wall)
	}
	slices.Sort(cpu)
	slices.Sort(wall)
	return figures{CPU: cpu[repeats/2], Wall: wall[repeats/2], PeakBytes: last.PeakBytes}
}

// steps times an engine at its default settings, the way that a worker drives it.
func steps(name string, neurons, replicas, threads int, seconds float64) figures {
	job := engine.JobOf(sweep.Recipe{Network: model.Paper(coupling, neurons), Run: model.Run{Bin: 0.5, Seed: 1}, Eta: string(eta.Fit)}, name)
	resolved, tables := must(theory.Resolve(job.Network, 0)), must(job.Tables(eta.NewTable))
	numbers := make([]int, replicas)
	for i := range numbers {
		numbers[i] = i
	}
	var sim *engine.Simulation
	start := func() { sim = must(engine.Start(job, resolved, tables, numbers, threads)) }
	build := timed(start)
	f := median(func() {
		for end := sim.Position() + job.Run.Bins(seconds); sim.Position() < end; {
			check(sim.Stride(end))
		}
		sim.Forget()
	})
	f.CPU, f.Wall, f.Build = f.CPU/seconds/float64(replicas), f.Wall/seconds/float64(replicas), build.CPU
	if replicas == 1 {
		position, state := sim.Position(), sim.Snapshot(0)
		sim = nil
		runtime.GC()
		f.Restore = timed(func() { start(); check(sim.Resume(position, [][]byte{state})) }).CPU
	}
	return f
}

func wholeRun(seconds float64) figures {
	job := solver.Job{Engine: solver.SFP, Network: model.Paper(coupling, 1e4), Threads: 1}
	return timed(func() { must(solver.Simulate(context.Background(), job, seconds, 1)) })
}

func etaTable() {
	table := must(eta.NewTable(model.Paper(coupling, 1e4).Populations[0].Neuron, eta.Fit))
	for _, kj := range []float64{5, 10, 12} {
		for _, tile := range table.Tiles(eta.Reach(must(theory.Resolve(model.Paper(kj, 1e4), 0)), 0)) {
			must(table.Export(tile))
		}
	}
}

func spectrum() {
	freqs := make([]float64, 1000)
	for i := range freqs {
		freqs[i] = 0.5 * float64(i+1)
	}
	must(theory.Linearise(must(theory.Resolve(model.Paper(coupling, 1e4), 0)))).Spectra(freqs, nil)
}
