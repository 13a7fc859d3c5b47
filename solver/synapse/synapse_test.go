package synapse

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"github.com/mesosweep/mesosweep/solver/internal/kernel"
	"github.com/mesosweep/mesosweep/solver/model"
)

func TestLinksCarryTheMomentsOfProjectionsThatAct(t *testing.T) {
	net := model.Network{
		Populations: []model.Population{{Name: "E", Neuron: model.Neuron{Tau: 20}}, {Name: "I", Neuron: model.Neuron{Tau: 10}}},
		Projections: []model.Projection{{From: "E", To: "E", K: 0, J: 1}, {From: "E", To: "I", K: 100, J: -0.5}, {From: "I", To: "E", K: 5}},
	}
	incoming := Incoming(net)
	want := Link{From: 0, To: 1, Projection: 1, Rule: model.FixedInDegree, InDegree: 100, Synapse: Synapse{J: -0.5}, Mu: -0.5, Variance: 0.25}
	if len(incoming[0]) != 0 || len(incoming[1]) != 1 || incoming[1][0] != want {
		t.Errorf("incoming links: %+v", incoming)
	}
	if part := want.WithK(25); part.InDegree != 25 || part.Mu != -0.125 || part.Variance != 0.0625 {
		t.Errorf("a quarter of the link: %+v", part)
	}
}

func TestMomentsOfSpreadWeightsAndConductances(t *testing.T) {
	net := model.Network{
		Populations: []model.Population{{Name: "E", N: 1000, Neuron: model.Neuron{Tau: 20, Rest: -60}}},
		Projections: []model.Projection{{From: "E", To: "E", P: 0.1, Rule: model.Bernoulli, Conductance: 0.01, Reversal: -80, TauSyn: 5, JCV: 0.8}},
	}
	const draws = 1_000_000
	var mean, square float64
	random := rand.New(rand.NewPCG(3, 4))
	for n := 0; n < draws; {
		if factor := 1 + 0.8*random.NormFloat64(); factor >= 0 {
			jump := 0.01 * factor * (-20 - 5)
			mean, square, n = mean+jump/draws, square+jump*jump/draws, n+1
		}
	}
	mu, variance := Links(net)[0].At(5)
	const perHz = 100 * 0.02
	if math.Abs(mu/(perHz*mean)-1) > 3e-3 || math.Abs(variance/(perHz*(square-0.1*mean*mean))-1) > 5e-3 {
		t.Errorf("mu %g and variance %g per Hz, but the jumps have mean %g and mean square %g", mu, variance, mean, square)
	}
}

// run returns the filter's output in each step, given its source's rate in each.
func run(f Filter, rates []float64) []float64 {
	ago := func(now, steps int) float64 {
		if steps > now {
			return 0
		}
		return rates[now-steps]
	}
	output, state := make([]float64, len(rates)), Steady(0)
	for now := range output {
		newer, older := ago(now, f.Lag), ago(now, f.Lag+1)
		if f.Taps != nil {
			newer = 0
			for i, tap := range f.Taps {
				newer += tap * ago(now, f.Lag+i)
			}
		}
		output[now] = f.Advance(&state, newer, older)
	}
	return output
}

func TestSteppedFormsAgreeWithTheTransform(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for i := range 120 {
		p := model.Projection{DelayMin: 0.1 + 3*random.Float64(), DelayTau: float64(i%3) * random.Float64(), TauSyn: float64(i%2) * random.Float64()}
		// Rounding blurs a delay by a variance of at most step²/4, once per stage.
		stages, meanTolerance := 2.0, 1e-8
		if i%5 < 2 {
			p.DelayMean, p.DelaySD = p.DelayMin+2*random.Float64(), random.Float64()
			stages, meanTolerance = 3, 2e-5 // the far tail is moved in
		}
		if i%5 == 2 {
			p.DelayMax, stages, meanTolerance = p.DelayMin+2*random.Float64(), 3, 2e-5
		}
		if i%4 == 1 {
			p.TauRise, stages = random.Float64(), stages+1
		}
		k := KernelOf(p)
		step, omega := 0.02+0.08*random.Float64(), 2*random.Float64()
		if gain := cmplx.Abs(k.Transform(complex(0, omega))); !(math.Abs(gain-k.Gain(omega)) < 1e-14) {
			t.Errorf("%+v: gain %g, but the transform has %g", k, k.Gain(omega), gain)
		}
		impulse := make([]float64, int(5*k.Max()/step))
		impulse[0] = 1
		delays := k.Delays(step)
		delayOnly := k.Delay()
		for kernel, shares := range map[*Kernel][]float64{
			&k:         run(k.Filter(step), impulse),
			&delayOnly: append(make([]float64, delays.Lag), delays.Probabilities()...),
		} {
			var total, mean float64
			var transform complex128
			for n, share := range shares {
				total += share
				mean += share * float64(n) * step
				transform += cmplx.Rect(share, -omega*float64(n)*step)
			}
			tolerance := stages*omega*omega*step*step/8 + 2e-3 // Max cuts off a thousandth
			miss := cmplx.Abs(transform - kernel.Transform(complex(0, omega)))
			if !(math.Abs(total-1) < 1e-9 && math.Abs(mean-kernel.Mean()) < meanTolerance && miss < tolerance) {
				t.Errorf("%+v at step %g: total %g, mean off by %g, transform off by %g", *kernel, step, total, mean-kernel.Mean(), miss)
			}
		}
	}
}

func TestNormalDelaysAreDrawnAgainBelowTheMinimum(t *testing.T) {
	k := KernelOf(model.Projection{DelayMin: 0.05, DelayMean: 0.75, DelaySD: 0.5})
	for _, s := range []complex128{0, 2i, -3 + 5i, 9 - 20i} {
		var area, mean, square float64
		var transform complex128
		const dx = 1e-4
		for x := 0.05 + dx/2; x < 7; x += dx {
			density := math.Exp(-2 * (x - 0.75) * (x - 0.75))
			area, mean, square = area+density, mean+x*density, square+x*x*density
			transform += complex(density, 0) * cmplx.Exp(-s*complex(x, 0))
		}
		if want := transform / complex(area, 0); !(cmplx.Abs(k.Transform(s)/want-1) < 1e-6) {
			t.Errorf("the transform at %g is %g, want %g", s, k.Transform(s), want)
		}
		mean /= area
		if width := math.Sqrt(square/area - mean*mean); !(math.Abs(k.Mean()-mean)+math.Abs(k.Width()-width) < 1e-8) {
			t.Errorf("mean %g and width %g, want %g and %g", k.Mean(), k.Width(), mean, width)
		}
	}
}

// A spiking neuron's synapse must have the area and the mean time that theory and the SFP give it.
func TestTheSpikingUpdateFollowsTheTimeCourse(t *testing.T) {
	const step, origin = 0.05, 20
	for _, s := range []Synapse{{J: -0.4, TauSyn: 2}, {Conductance: 0.03, Reversal: 70, TauSyn: 5}} {
		update := s.Update(step, origin, 0).Decay
		charge, arrivals := make([]float32, kernel.Lanes), make([]float32, kernel.Lanes)
		arrivals[0] = float32(s.Weight())
		var area, moment float64
		for n := range 4000 {
			push := make([]float32, kernel.Lanes)
			update.Step(charge, arrivals, push, nil)
			arrivals[0] = 0
			area, moment = area+float64(push[0]), moment+float64(push[0])*float64(n)*step
		}
		if !(math.Abs(area/s.Jump(origin)-1) < 1e-4 && math.Abs(moment/area/s.Duration()-1) < 1e-4) {
			t.Errorf("%+v moves the potential by %g mV, after %g ms", s, area, moment/area)
		}
		if product := s.TimeCourse().Transform(0.3i) * s.Attenuation(0.3i); !(cmplx.Abs(product-1) < 1e-14) {
			t.Errorf("%+v: its transform times its attenuation is %g", s, product)
		}
	}
}
