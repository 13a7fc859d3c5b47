package theory_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"slices"
	"testing"

	"github.com/mesosweep/mesosweep/solver/model"
	"github.com/mesosweep/mesosweep/solver/theory"
)

// copies returns so many of a network side by side. Each population has its own input, by a margin that changes
// no result, so that no two are alike.
func copies(net model.Network, count int) (all model.Network) {
	for c := range count {
		for _, p := range net.Populations {
			p.Name, p.Input.Mu = fmt.Sprint(c, "_", p.Name), p.Input.Mu+1e-14*float64(c)
			all.Populations = append(all.Populations, p)
		}
		for _, p := range net.Projections {
			p.From, p.To = fmt.Sprint(c, "_", p.From), fmt.Sprint(c, "_", p.To)
			all.Projections = append(all.Projections, p)
		}
	}
	return all
}

// tangle has up to four different populations, with delays and filters of all kinds.
func (d dice) tangle() model.Network {
	net := ring(1+d.IntN(4), model.Input{}, func(int) float64 { return d.oneOf(0, 1, 0.3, -1, -3) * d.logUniform(1, 30) })
	for i := range net.Populations {
		p := &net.Populations[i]
		p.Neuron, p.Input = []model.Neuron{lif, eif}[d.IntN(2)], external(15+15*d.Float64(), d.logUniform(2, 6))
		p.Neuron.Tau, p.Neuron.Refractory = d.logUniform(10, 30), 2
		if d.IntN(3) == 0 {
			p.Neuron.AdaptB, p.Neuron.AdaptTau = d.logUniform(0.1, 3), d.logUniform(30, 500)
		}
	}
	for i := range net.Projections {
		p := &net.Projections[i]
		p.DelayMin, p.DelayTau, p.TauSyn = d.logUniform(0.5, 20), d.oneOf(1, 5), d.oneOf(0, 0, 2)
	}
	return net
}

func TestTheMethodOfLargeNetworksFindsTheSameLeadingPole(t *testing.T) {
	var growing int
	for seed := range 20 {
		for _, p := range must(theory.FixedPoints(t.Context(), newDice(seed).tangle())) {
			got, ok := must(theory.Linearise(p.Resolved)).LeadingPoleAsIfLarge(t.Context())
			if !ok || math.Abs(real(got-p.Pole)) > 0.02*math.Abs(real(p.Pole)) {
				t.Errorf("seed %d: got %.6g (%v), want %.6g", seed, got, ok, p.Pole)
			}
			if !p.Stable {
				growing++
			}
		}
	}
	if growing < 3 {
		t.Errorf("only %d fixed points are unstable", growing)
	}
}

// Depression and a spread of inputs make modes that hardly show in any rate.
func TestALargeNetworkHasTheLeadingPoleOfTheExhaustiveSearch(t *testing.T) {
	for seed := range 4 {
		d := newDice(seed)
		net := ring(34, model.Input{}, func(int) float64 { return d.oneOf(0, 0, 0, 0, 0, 0, 1, -2) * d.logUniform(0.5, 4) })
		for i := range net.Populations {
			net.Populations[i].Input = held(12+10*d.Float64(), 5)
		}
		net.Populations[0].Input.MuSD = float64(2 * (seed % 2))
		for i := range net.Projections {
			p := &net.Projections[i]
			if p.DelayMin = d.logUniform(0.5, 15); seed >= 2 {
				p.Release, p.TauDepression = 0.8, 100
			}
		}
		l := linear(net)
		near(t, fmt.Sprint("the decay of network ", seed), real(must(l.LeadingPole(t.Context()))), real(must(l.Poles(t.Context(), 2))[0]), 0.021)
	}
}

// The uniform mode of a ring is one population with all of its coupling, and the paper's Hopf point lies between these.
func TestALargeRingTurnsUnstableWhereOnePopulationDoes(t *testing.T) {
	for _, kj := range []float64{5, 10.2, 10.45, 12} {
		net, one := ring(150, held(21, 2.665), neighbours(kj/2)), ring(1, held(21, 2.665), func(int) float64 { return kj })
		one.Projections[0].K, one.Projections[0].J = 200, kj/200
		large, want := linear(net), must(linear(one).LeadingPole(t.Context()))
		nearComplex(t, fmt.Sprint("the pole at kj = ", kj), must(large.LeadingPole(t.Context())), want, 1e-5)
		if must(large.Stable(t.Context())) != (real(want) < 0) {
			t.Errorf("the verdict at kj = %g contradicts the pole %.4g", kj, want)
		}
	}
}

func TestALongChainHasThePolesOfItsLinks(t *testing.T) {
	chain := ring(120, held(21, 2.665), neighbours(12))
	chain.Projections = slices.DeleteFunc(chain.Projections, func(p model.Projection) bool { return chain.Index(p.To) != chain.Index(p.From)+1 })
	want := must(linear(ring(1, held(21, 2.665), neighbours(0))).LeadingPole(t.Context()))
	nearComplex(t, "the pole", must(linear(chain).LeadingPole(t.Context())), want, 1e-6)
}

// Uncoupled populations make a network large, and change nothing for the others.
func TestALargeNetworkHasTheSpectraOfItsPart(t *testing.T) {
	d := newDice(1)
	part := ring(12, model.Input{}, func(int) float64 { return d.oneOf(0, 0, 0, 1, -2) * d.logUniform(1, 3) })
	for i := range part.Populations {
		part.Populations[i].Input = held(15+8*d.Float64(), 3)
	}
	part.Populations[5].Input = held(-5, 1.5) // it fires at 1e-119 Hz
	whole := part
	whole.Populations = slices.Concat(part.Populations, copies(ring(1, held(21, 3), neighbours(0)), 100).Populations)
	freqs, pairs := welchGrid()[1:], [][2]int{{0, 1}, {7, 2}, {3, 11}, {5, 4}}
	wantPower, wantCross, _ := linear(part).Spectra(t.Context(), freqs, pairs)
	for _, c := range []struct {
		every     int
		tolerance float64
	}{{1, 2e-3}, {3999, 2e-6}} { // interpolated, and not
		var some []float64
		for k := 0; k < len(freqs); k += c.every {
			some = append(some, freqs[k])
		}
		power, cross, _ := linear(whole).Spectra(t.Context(), some, pairs)
		for k := 0; k < len(some) && !t.Failed(); k++ {
			for i, want := range wantPower {
				near(t, fmt.Sprintf("the power of %d at %g Hz", i, some[k]), power[i][k], want[k*c.every], c.tolerance)
			}
			for p, pair := range pairs {
				if size := math.Sqrt(power[pair[0]][k] * power[pair[1]][k]); !(cmplx.Abs(cross[p][k]-wantCross[p][k*c.every]) <= c.tolerance*size) {
					t.Errorf("the cross-spectrum of %v at %g Hz is %.6g, want %.6g", pair, some[k], cross[p][k], wantCross[p][k*c.every])
				}
			}
		}
	}
}

func TestALargeNetworkHasBothOfItsStableStates(t *testing.T) {
	one := single(lif, external(15.2, 2.65), 14.5, 2, 10)
	want := must(theory.FixedPoints(t.Context(), one))
	net := copies(one, 101)
	found := must(theory.Search(t.Context(), net, 0))
	last := len(found.Points) - 1
	near(t, "the default rate", found.Points[found.Used].MeanRate(), want[0].States[0].Rate, 1e-8)
	near(t, "the highest rate", found.Points[last].MeanRate(), want[2].States[0].Rate, 1e-8)
	near(t, "the chosen rate", must(theory.Resolve(t.Context(), net, last+1)).MeanRate(), want[2].States[0].Rate, 1e-8)
	for i := range net.Populations {
		net.Populations[i].StartRate = new(float64(25 * (i % 2)))
	}
	for i, state := range must(theory.Resolve(t.Context(), net, 0)).FixedPoint {
		near(t, "a rate near the start rates", state.Rate, want[2*(i%2)].States[0].Rate, 1e-8)
	}
}

// One population can also saturate, which gives the network a second state.
func TestALargeNetworkStaysInItsLowStateThoughThatRings(t *testing.T) {
	one := single(lif, held(21, 2.665), 13, 2, 1)
	one.Populations[0].Input = must(theory.Resolve(t.Context(), one, 0)).Network.Populations[0].Input
	switcher := single(lif, external(10, 2), 40, 2, 10)
	switcher.Populations[0].Neuron.Refractory = 2
	net := copies(one, 100)
	net.Populations, net.Projections = append(net.Populations, switcher.Populations...), append(net.Projections, switcher.Projections...)
	found := must(theory.Search(t.Context(), net, 0))
	pole := must(must(theory.Linearise(found.Points[0])).LeadingPole(t.Context()))
	if len(found.Points) < 2 || found.Used != 0 || real(pole) <= 0 || imag(pole) == 0 {
		t.Errorf("number %d of %d is used, and the lowest has the pole %.4g", found.Used+1, len(found.Points), pole)
	}
}

func TestWorkOnALargeNetworkEndsWithItsContext(t *testing.T) {
	net := ring(120, external(19, 2.6), neighbours(2.5))
	l := linear(net)
	for name, work := range map[string]func(context.Context) error{
		"search":  func(ctx context.Context) error { _, err := theory.Search(ctx, net, 0); return err },
		"pole":    func(ctx context.Context) error { _, err := l.LeadingPole(ctx); return err },
		"spectra": func(ctx context.Context) error { _, _, err := l.Spectra(ctx, welchGrid(), nil); return err },
	} {
		const before = 10
		ctx, cancel := context.WithCancel(t.Context())
		var evaluations int
		err := work(theory.OnEvaluation(ctx, func() {
			if evaluations++; evaluations == before {
				cancel()
			}
		}))
		if cancel(); !errors.Is(err, context.Canceled) || evaluations > before+5 {
			t.Errorf("%s: %v after %d evaluations", name, err, evaluations)
		}
	}
}
