package neurons

import (
	"math"
	"testing"

	"github.com/mesosweep/mesosweep/solver/model"
	"github.com/mesosweep/mesosweep/solver/synapse"
)

// A perfect integrator fires once for each threshold's worth of charge that a current brings it.
func TestAnEnsembleFiresAsItsInputSays(t *testing.T) {
	const steps, j = 20_000, 0.05
	p := model.Population{Name: "E", N: 20, Neuron: model.Neuron{Kind: model.PIF, Tau: 20, Threshold: 10}}
	links := synapse.Links(model.Network{
		Populations: []model.Population{p}, Projections: []model.Projection{{From: "E", To: "E", K: 1, J: j, TauSyn: 2}},
	})
	e, err := NewEnsemble(p, model.State{Mu: 10, Sigma: 1}, []Input{{Link: links[0]}}, 0.1, [32]byte{1})
	if err != nil {
		t.Fatal(err)
	}
	spikes := make([]float64, p.N)
	for range steps {
		for i := range p.N {
			e.Counts(0)[i] = uint8(i)
		}
		fired, err := e.Step()
		if err != nil {
			t.Fatal(err)
		}
		for _, i := range fired {
			spikes[i]++
		}
	}
	for i, got := range spikes {
		// The first spike may come early, and up to 20 steps' charge is still in the synapse.
		if want := float64(i) * steps * j / 10; math.Abs(got-want) > 3 {
			t.Errorf("neuron %d fired %g times, want %g", i, got, want)
		}
	}
}
