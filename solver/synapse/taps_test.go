package synapse

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"github.com/mesosweep/mesosweep/solver/model"
)

func TestCornerTapsHaveTheKernelsTransform(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	logUniform := func(low, high float64) float64 { return low * math.Pow(high/low, random.Float64()) }
	var worst [4]float64
	for trial := range 400 {
		const step = 0.1
		p := model.Projection{DelayMin: float64(trial%3) * logUniform(0.01, 10)}
		switch trial % 4 {
		case 0:
			p.DelayTau = logUniform(0.01, 30)
		case 1:
			p.DelayMax = p.DelayMin + logUniform(0.01, 100)
		case 2:
			p.DelayTau = logUniform(0.01, 10)
			fallthrough
		default:
			p.DelayMean = p.DelayMin + logUniform(0.1, 60)
			p.DelaySD = p.DelayMean * logUniform(0.02, 1)
		}
		k := KernelOf(p)
		span := int(k.Max()/step) + 3
		keep := 1 - 1/(float64(span)*logUniform(1, 100))
		taps := k.CornerTaps(step, keep)
		if len(taps) > MaxCornerTaps {
			t.Fatalf("%+v: %d taps", p, len(taps))
		}
		response := make([]float64, 2*span)
		for _, tap := range taps {
			response[tap.Lag] += tap.Weight
		}
		atOnce := response[0]
		response[0] = 0
		var once, twice, area, mean float64
		for i, x := range response {
			once = keep*once + x
			twice = keep*twice + once
			response[i], area, mean = twice, area+twice, mean+twice*float64(i)*step
		}
		response[0], area = atOnce, area+atOnce
		// Kernel.Max cuts off a thousandth.
		if math.Abs(area-1) > 1e-7 || math.Abs(twice) > 1e-9 || math.Abs(mean-k.Mean()) > 1e-3*k.Mean() {
			t.Errorf("%+v: area %g, mean %g for %g, and %g remains", p, area, mean, k.Mean(), twice)
		}
		// Rounding to steps blurs any kernel by (omega step)²/8 at most, which is 0.5% at the top.
		for omega := 0.01; omega < 0.2/step; omega *= 1.1 {
			var transform complex128
			turn, phase := cmplx.Rect(1, -omega*step), complex(1, 0)
			for _, x := range response {
				transform, phase = transform+complex(x, 0)*phase, phase*turn
			}
			worst[trial%4] = max(worst[trial%4], cmplx.Abs(transform-k.Transform(complex(0, omega))))
		}
	}
	t.Logf("largest errors %.2g", worst)
	for _, miss := range worst {
		if !(miss < 0.01) {
			t.Errorf("a transform is off by %g", miss)
		}
	}
}
