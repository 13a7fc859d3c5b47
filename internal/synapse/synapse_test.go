package synapse

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"github.com/mesosweep/mesosweep/solver/model"
)

func TestLinksCarryTheMomentsOfProjectionsThatAct(t *testing.T) {
	net := model.Network{
		Populations: []model.Population{{Name: "E", Neuron: model.Neuron{Tau: 20}}, {Name: "I", Neuron: model.Neuron{Tau: 10}}},
		Projections: []model.Projection{{From: "E", To: "E", K: 0, J: 1}, {From: "E", To: "I", K: 100, J: -0.5}, {From: "I", To: "E", K: 5}},
	}
	incoming := Incoming(net)
	want := Link{From: 0, To: 1, K: 100, J: -0.5, Mu: -0.5, Variance: 0.25}
	if len(incoming[0]) != 0 || len(incoming[1]) != 1 || incoming[1][0] != want {
		t.Errorf("incoming links: %+v", incoming)
	}
	if part := want.WithK(25); part.K != 25 || part.Mu != -0.125 || part.Variance != 0.0625 {
		t.Errorf("a quarter of the link: %+v", part)
	}
}

// impulseResponse returns the filter's output in each step after a unit rate during step 0.
func impulseResponse(f Filter, steps int) []float64 {
	response, state := make([]float64, steps), 0.0
	for i := range response {
		var newer, older float64
		switch i {
		case f.Lag:
			newer = 1
		case f.Lag + 1:
			older = 1
		}
		response[i] = f.Mean.State*state + f.Mean.Newer*newer + f.Mean.Older*older
		state = f.Next.State*state + f.Next.Newer*newer + f.Next.Older*older
	}
	return response
}

func TestSteppedFormsAgreeWithTheTransform(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for i := range 200 {
		k := KernelOf(model.Projection{DelayMin: 0.1 + 3*random.Float64(), DelayTau: float64(i%3) * random.Float64()})
		step, omega := 0.02+0.08*random.Float64(), random.Float64()
		if gain := cmplx.Abs(k.Transform(complex(0, omega))); math.Abs(gain-k.Gain(omega)) > 1e-14 {
			t.Errorf("%+v: gain %g, but the transform has %g", k, k.Gain(omega), gain)
		}
		delays := k.Delays(step)
		for name, shares := range map[string][]float64{
			"filter": impulseResponse(k.Filter(step), int(5*k.Max()/step)),
			"delays": append(make([]float64, delays.Lag), delays.Probabilities()...),
		} {
			var total, mean float64
			var transform complex128
			for n, share := range shares {
				total += share
				mean += share * float64(n) * step
				transform += cmplx.Rect(share, -omega*float64(n)*step)
			}
			// Rounding blurs a delay by a variance of at most step²/4, and Max cuts off a thousandth.
			tolerance := omega*omega*step*step/8 + 2e-3
			if miss := cmplx.Abs(transform - k.Transform(complex(0, omega))); math.Abs(total-1) > 1e-9 || math.Abs(mean-k.Mean()) > 1e-8 || miss > tolerance {
				t.Errorf("%s of %+v at step %g: total %g, mean %g, transform off by %g", name, k, step, total, mean, miss)
			}
		}
	}
}
