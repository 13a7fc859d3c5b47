package eta

import (
	"math/rand/v2"
	"testing"

	"github.com/mesosweep/mesosweep/solver/model"
)

func BenchmarkNext(b *testing.B) {
	const step, steps = 0.25, 1280
	random := rand.New(rand.NewPCG(1, 2))
	for _, c := range []struct {
		name  string
		input func(i int) model.State
	}{
		{"at rest", func(int) model.State { return paperState }},
		{"fluctuating", func(int) model.State { return model.State{Mu: 21 + 0.1*random.NormFloat64(), Sigma: 2.665} }},
		{"oscillating", cycle(step)},
	} {
		var inputs [steps]model.State
		var white [steps]float64
		for i := range steps {
			inputs[i], white[i] = c.input(i), random.NormFloat64()
		}
		b.Run(c.name, func(b *testing.B) {
			f := must(must(NewTable(lif, Fit)).NewFilter(paperState, everywhere, step))
			for i := uint(0); b.Loop(); i++ {
				f.Next(inputs[i%steps].Mu, inputs[i%steps].Sigma, white[i%steps])
			}
		})
	}
}

func BenchmarkTableForTheDefaultSweep(b *testing.B) {
	ranges := []Range{paperRange(5, 10000), paperRange(10, 10000), paperRange(12, 10000)}
	for b.Loop() {
		table := must(NewTable(lif, Fit))
		for _, expected := range ranges {
			for _, tile := range table.Tiles(expected) {
				must(table.Export(tile))
			}
		}
		b.ReportMetric(float64(table.nodes.Len()), "nodes")
	}
}

func BenchmarkAtOnANewTable(b *testing.B) {
	for b.Loop() {
		must(must(NewTable(lif, Fit)).At(paperState))
	}
}

func BenchmarkNewFilterOnANewTable(b *testing.B) {
	for b.Loop() {
		must(must(NewTable(lif, Fit)).NewFilter(paperState, everywhere, 0.25))
	}
}
