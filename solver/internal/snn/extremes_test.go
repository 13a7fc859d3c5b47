package snn

import (
	"errors"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/mesosweep/mesosweep/solver/model"
)

// extremeNetwork takes each parameter from the ends of its range or from between them.
func extremeNetwork(random *rand.Rand) model.Network {
	pick := func(values ...float64) float64 { return values[random.IntN(len(values))] }
	kinds := model.Kinds()
	n := model.Neuron{Kind: kinds[random.IntN(len(kinds))], Tau: pick(0.5, 20, 1e4), Reset: pick(-1000, 0, 998), Refractory: pick(0, 1e-9, 2, 1000)}
	n.Threshold = min(n.Reset+pick(1e-6, 1, 20, 2000), 1000)
	if n.Kind.Uses("delta") {
		n.Delta = pick(0.01, 2, 1000)
	}
	if n.Kind.Uses("vt") {
		n.VT = pick(-1000, n.Reset, n.Threshold, 1000)
	}
	if n.Kind.Uses("floor") && random.IntN(2) == 0 {
		n.Floor = new(pick(-1000, n.Reset))
	}
	input := model.Input{
		Mu: pick(-1000, 0, n.Threshold, 1000), Sigma: pick(0, 1e-9, 3, 1000),
		PoissonRate: pick(0, 0, 1e-3, 1e4, 1e7), PoissonWeight: pick(-100, 0, 1e-3, 100),
	}
	net := uncoupled(int(pick(1, 17)), n, input)
	net.Projections = []model.Projection{{
		From: "E", To: "E", K: pick(0, 1, 300), J: pick(-1e4, -1, 1e-12, 1e4), DelayMin: pick(0, 1e-9, 2), DelayTau: pick(0, 1e-9, 1, 30),
	}}
	return net
}

// extend adds currents, conductances, adaptation and spread, from the ends of their ranges.
func extend(net model.Network, random *rand.Rand) {
	pick := func(values ...float64) float64 { return values[random.IntN(len(values))] }
	n, input, p := &net.Populations[0].Neuron, &net.Populations[0].Input, &net.Projections[0]
	if n.AdaptA, n.AdaptB = pick(0, 0, -0.99, 1000), pick(0, 0, 1e-9, 1000); n.Adapts() {
		n.AdaptTau = pick(1, 100, 1e4)
	}
	input.MuSD, input.TauSyn, p.TauSyn, p.JCV = pick(0, 1e-9, 1000), pick(0, 0, 0.02, 1000), pick(0, 0.02, 5, 1000), pick(0, 1e-9, 10)
	if p.TauSyn > 0 && random.IntN(2) == 0 {
		p.J, p.Conductance, p.Reversal = 0, pick(1e-12, 1, 100), pick(-1000, n.Threshold, 1000)
	}
	if random.IntN(2) == 0 {
		p.K, p.P, p.Rule = 0, pick(1e-9, 0.5, 1), model.Bernoulli
	}
}

func TestExtremeModelsStayFiniteOrFailClearly(t *testing.T) {
	for seed := range length[uint64](300, 6000) {
		random := rand.New(rand.NewPCG(seed/2, 1))
		net := extremeNetwork(random)
		if seed%2 == 1 {
			extend(net, random)
		}
		e, err := New(assume(net), fromReset, 0, Options{})
		if err == nil {
			err = e.Advance(newRates(1, 8))
		}
		if errors.Is(err, model.ErrRunaway) || errors.Is(err, model.ErrUnsupported) {
			continue
		} else if err != nil {
			t.Fatalf("%+v: %v", net, err)
		}
		// A potential is NaN just while its neuron is refractory.
		b, sound := e.blocks[0], 0
		for _, v := range b.V {
			if v <= 0 && !math.IsInf(float64(v), 0) {
				sound++
			}
		}
		for _, link := range b.Refractory.Heads {
			for ; link != 0; link = b.Refractory.Links[link-1] {
				sound++
			}
		}
		if sound != b.Size {
			t.Errorf("%+v: the potentials are %v", net, b.V)
		}
	}
}
