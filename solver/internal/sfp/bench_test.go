//go:build unix

package sfp

import (
	"fmt"
	"testing"

	"github.com/mesosweep/mesosweep/internal/dev/cputime"
	"github.com/mesosweep/mesosweep/internal/dev/reference"
	"github.com/mesosweep/mesosweep/solver/model"
)

// benchmarkRun reports CPU time per simulated second and replica, and Estimate's guess at it.
func benchmarkRun(b *testing.B, net model.Network, count int) {
	replicas := make([]int, count)
	for i := range replicas {
		replicas[i] = i
	}
	e := noisy(net, standard, replicas...)
	rates := advance(e, standard.Bins(1))
	b.ReportAllocs()
	seconds := cputime.PerTurn(b, func() { must(rates, e.Advance(rates)) })
	estimate := Estimate(resolve(net), standard, count).CPUPerSecond
	b.ReportMetric(1000*seconds/float64(count), "cpu-ms/s")
	b.ReportMetric(1000*estimate/float64(count), "estimated-ms/s")
}

func BenchmarkPaper(b *testing.B) {
	for _, kj := range []float64{5, 12} {
		for _, replicas := range []int{1, 8} {
			b.Run(fmt.Sprintf("kj=%g/replicas=%d", kj, replicas), func(b *testing.B) { benchmarkRun(b, model.Paper(kj, 10_000), replicas) })
		}
	}
}

func BenchmarkBrunel(b *testing.B) { benchmarkRun(b, reference.Brunel(5, 20_000), 1) }

func BenchmarkMicrocircuit(b *testing.B) { benchmarkRun(b, reference.Microcircuit(1), 1) }

// BenchmarkDelays shows how the cost follows the populations, the projections and the form of their delays.
func BenchmarkDelays(b *testing.B) {
	for _, populations := range []int{20, 50, 160} {
		for _, name := range []string{"sharp", "exponential", "normal"} {
			b.Run(fmt.Sprintf("populations=%d/%s", populations, name), func(b *testing.B) { benchmarkRun(b, large(populations, forms[name]), 1) })
		}
	}
}

// BenchmarkRing gives each of the paper's populations its input from so many of its neighbours.
func BenchmarkRing(b *testing.B) {
	for _, c := range []struct{ populations, sources int }{{10, 2}, {100, 2}, {10, 10}, {100, 10}, {100, 100}} {
		b.Run(fmt.Sprintf("populations=%d/projections=%d", c.populations, c.populations*c.sources), func(b *testing.B) {
			paper := model.Paper(5, 10_000)
			var ring model.Network
			for i := range c.populations {
				population, projection := paper.Populations[0], paper.Projections[0]
				population.Name, projection.K = fmt.Sprint(i), projection.K/float64(c.sources)
				ring.Populations = append(ring.Populations, population)
				for distance := range c.sources {
					projection.From, projection.To = fmt.Sprint((i+distance)%c.populations), population.Name
					ring.Projections = append(ring.Projections, projection)
				}
			}
			benchmarkRun(b, ring, 1)
		})
	}
}

// BenchmarkNew builds an engine from a table that is already matched, as a sweep does.
func BenchmarkNew(b *testing.B) {
	net := model.Paper(5, 10_000)
	r, tables := resolve(net), fitted(net)
	build := func() { must(New(r, standard, tables, []int{0})) }
	build()
	b.ReportAllocs()
	b.ReportMetric(1e6*cputime.PerTurn(b, build), "cpu-µs")
}

// BenchmarkKernel sets the solve beside its limit, in CPU time per cell. Each cell waits for its
// neighbour's multiply, add, divide and multiply on the way in, and a multiply and add on the way
// out; "latency" runs that chain and nothing else.
func BenchmarkKernel(b *testing.B) {
	const steps = 1000
	e := noiseFree(model.Paper(5, 10_000), standard)
	advance(e, 1)
	d := &e.replicas[0].states[0].densities[0]
	gain, y := 0.5, 1.0
	chain := func() {
		g, v := gain, y
		for range d.cells {
			g = 0.7 * (-1 / (2.1 + float64(0.9*g)))
		}
		v += g
		for range d.cells {
			v = float64(g*v) + 0.3
		}
		gain, y = v, v
	}
	for _, kernel := range []struct {
		name string
		step func()
	}{
		{"four-lanes", d.block.step},
		{"portable-one-lane", d.block.stepPortable},
		{"latency", chain},
	} {
		b.Run(kernel.name, func(b *testing.B) {
			seconds := cputime.PerTurn(b, func() {
				for range steps {
					kernel.step()
				}
			})
			b.ReportMetric(1e9*seconds/float64(steps*len(d.cells)), "cpu-ns/cell")
		})
	}
}
