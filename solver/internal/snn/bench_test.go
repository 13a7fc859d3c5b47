//go:build unix

package snn

import (
	"context"
	"fmt"
	"runtime"
	"testing"

	"github.com/mesosweep/mesosweep/internal/dev/cputime"
	"github.com/mesosweep/mesosweep/internal/dev/reference"
	"github.com/mesosweep/mesosweep/solver/internal/kernel"
	"github.com/mesosweep/mesosweep/solver/model"
	"github.com/mesosweep/mesosweep/solver/theory"
)

// benchmarkRun reports CPU and wall seconds per simulated second, beside what Estimate expects.
func benchmarkRun(b *testing.B, net model.Network, threads int) {
	const seconds = 0.1
	r, err := theory.Resolve(context.Background(), net, 0)
	if err != nil {
		r = model.Resolved{Network: net}
	}
	e := must(New(r, usual, 0, Options{Threads: threads}))(b)
	rates := advance(b, e, usual.Bins(seconds))
	cpu := cputime.PerTurn(b, func() {
		if err := e.Advance(rates); err != nil {
			b.Fatal(err)
		}
	})
	expected, _, _ := Estimate(r, usual)
	b.ReportMetric(cpu/seconds, "cpu-s/sim-s")
	b.ReportMetric(b.Elapsed().Seconds()/seconds/float64(b.N), "wall-s/sim-s")
	b.ReportMetric(e.step, "step-ms")
	b.ReportMetric(expected, "estimate-s/sim-s")
}

func BenchmarkPaper(b *testing.B) {
	for _, c := range []struct{ n, threads int }{{1000, 1}, {10_000, 1}, {10_000, 2}, {100_000, 1}, {100_000, 2}} {
		b.Run(fmt.Sprintf("n=%d/threads=%d", c.n, c.threads), func(b *testing.B) { benchmarkRun(b, model.Paper(5, c.n), c.threads) })
	}
	b.Run("n=10000/purego", func(b *testing.B) {
		defer func(vector bool) { kernel.Vector = vector }(kernel.Vector)
		kernel.Vector = false
		benchmarkRun(b, model.Paper(5, 10_000), 1)
	})
}

func BenchmarkPublished(b *testing.B) {
	adapting := reference.Network("adapting")
	adapting.Populations[0].N = 10_000
	b.Run("brunel", func(b *testing.B) { benchmarkRun(b, reference.Brunel(5, 20_000), 1) })
	b.Run("coba", func(b *testing.B) { benchmarkRun(b, reference.COBA(), 1) })
	b.Run("cuba", func(b *testing.B) { benchmarkRun(b, reference.CUBA(), 1) })
	b.Run("adapting", func(b *testing.B) { benchmarkRun(b, adapting, 1) })
	b.Run("tenth", func(b *testing.B) { benchmarkRun(b, reference.Microcircuit(0.1), 1) })
	b.Run("microcircuit", func(b *testing.B) { benchmarkRun(b, reference.Microcircuit(1), 1) })
}

func BenchmarkOthers(b *testing.B) {
	slow := model.Paper(5, 10_000)
	slow.Projections[0].DelayTau = 20
	b.Run("uncoupled", func(b *testing.B) { benchmarkRun(b, model.Paper(0, 10_000), 1) })
	b.Run("long-delays", func(b *testing.B) { benchmarkRun(b, slow, 1) })
	b.Run("ring", func(b *testing.B) { benchmarkRun(b, ring(100, 100), 1) })
	for _, row := range reference.Table("other_neurons.csv") {
		b.Run(rowName(row), func(b *testing.B) { benchmarkRun(b, uncoupled(10_000, row.Neuron(), rowInput(row)), 1) })
	}
}

// BenchmarkBuild counts every byte allocated, which bounds the peak.
func BenchmarkBuild(b *testing.B) {
	for _, n := range []int{10_000, 100_000} {
		b.Run(fmt.Sprint("n=", n), func(b *testing.B) {
			r := resolve(b, model.Paper(5, n))
			var before, after runtime.MemStats
			runtime.ReadMemStats(&before)
			cpu := cputime.PerTurn(b, func() {
				e := must(New(r, usual, 0, Options{}))(b)
				if err := e.Restore(e.Snapshot()); err != nil {
					b.Fatal(err)
				}
			})
			b.ReportMetric(cpu, "cpu-s/op")
			runtime.ReadMemStats(&after)
			b.ReportMetric(float64(after.TotalAlloc-before.TotalAlloc)/float64(b.N*n)/1000, "B/synapse")
		})
	}
}
