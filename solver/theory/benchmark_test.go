package theory_test

import (
	"context"
	"math"
	"testing"

	"github.com/mesosweep/mesosweep/internal/dev/reference"
	"github.com/mesosweep/mesosweep/solver/model"
	"github.com/mesosweep/mesosweep/solver/theory"
)

func BenchmarkNewCell(b *testing.B) {
	for b.Loop() {
		must(theory.NewCell(lif, 21, 2.665))
	}
}

// BenchmarkEtaSpectrum makes a cell and evaluates it at 1,000 frequencies, without interpolation.
func BenchmarkEtaSpectrum(b *testing.B) {
	for _, n := range []model.Neuron{lif, eif, qif, pif} {
		b.Run(string(n.Kind), func(b *testing.B) {
			for b.Loop() {
				c := must(theory.NewCell(n, 21, 2.665))
				for freq := range 1000 {
					c.Eta(float64(freq + 1))
				}
			}
		})
	}
}

// BenchmarkSweepPoint does all the theory that one point of a sweep needs.
func BenchmarkSweepPoint(b *testing.B) {
	uneven := func(net model.Network) model.Network {
		for i := range net.Populations {
			net.Populations[i].Input.Mu += math.Sin(float64(i * i))
		}
		return net
	}
	cosine := func(distance int) float64 { return 0.04 + 0.08*math.Cos(2*math.Pi*float64(distance)/100) }
	for _, c := range []struct {
		name string
		net  model.Network
	}{
		{"paper", model.Paper(5, 10000)},
		{"bistable", single(lif, external(15.2, 2.65), 14.5, 2, 10)},
		{"brunel", reference.Brunel(5, 20e3)},
		{"ring100", ring(100, external(19, 2.6), neighbours(2.5))},
		{"uneven100", uneven(ring(100, external(19, 2.6), neighbours(2.5)))},
		{"uneven1000", uneven(ring(1000, external(19, 2.6), neighbours(2.5)))},
		{"dense250", uneven(ring(250, external(19, 2.6), func(int) float64 { return 0.02 }))},
		{"dense100", ring(100, external(19, 2.6), cosine)},
	} {
		b.Run(c.name, func(b *testing.B) {
			for b.Loop() {
				l := linear(c.net)
				_, _ = l.LeadingPole(context.Background())
				_, _, _ = l.Spectra(context.Background(), welchGrid(), nil)
			}
		})
	}
}

func BenchmarkBifurcations(b *testing.B) {
	for b.Loop() {
		must(theory.Bifurcations(context.Background(), paperFamily, 0, 20))
	}
}

func BenchmarkBrunelsNetwork(b *testing.B) {
	b.Run("stability", func(b *testing.B) {
		for b.Loop() {
			must(theory.FixedPoints(context.Background(), reference.Brunel(5, 20e3)))
		}
	})
	b.Run("bifurcations", func(b *testing.B) {
		for b.Loop() {
			must(theory.Bifurcations(context.Background(), func(g float64) (model.Network, error) { return reference.Brunel(g, 40e3), nil }, 3, 8))
		}
	})
}
