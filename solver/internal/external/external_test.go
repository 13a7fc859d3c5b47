package external

import (
	"math"
	"testing"

	"github.com/mesosweep/mesosweep/solver/model"
)

func TestStimuliKeepTheirAreaBetweenSteps(t *testing.T) {
	for _, c := range []struct {
		stimulus model.Stimulus
		area     float64
	}{
		{model.Stimulus{Shape: model.Step, Amplitude: 2, Onset: 1.1}, 2 * 3.9},
		{model.Stimulus{Shape: model.Pulse, Amplitude: 100, Onset: 1.01, Width: 0.02}, 2},
		{model.Stimulus{Shape: model.Table, Times: []float64{0.1, 0.2, 0.2, 2.2}, Values: []float64{0, 10, 4, 0}}, 0.5 + 4},
	} {
		var area float64
		for from := -1.0; from < 5; from += 0.5 {
			area += 0.5 * mean(&c.stimulus, from, from+0.5)
		}
		if !(math.Abs(area/c.area-1) < 1e-12) {
			t.Errorf("%s: area %g, want %g", c.stimulus.Shape, area, c.area)
		}
	}
}

func TestSwingStopsAtZeroNoiseAndRate(t *testing.T) {
	p := &model.Population{Neuron: model.Neuron{Tau: 10}, Input: model.Input{
		Mu: 1, Sigma: 2, PoissonRate: 100, PoissonWeight: -0.5,
		Stimuli: []model.Stimulus{
			{Shape: model.Step, Target: model.TargetMu, Amplitude: -3},
			{Shape: model.Sine, Target: model.TargetSigma, Amplitude: 3},
			{Shape: model.Sine, Target: model.TargetPoissonRate, Amplitude: 200},
		},
	}}
	// 100 Hz of Poisson input add −0.5 mV and 0.25 mV².
	down, up := Swing(p)
	if want := (Moments{-3 - 1, -4 - 0.25}); down != want {
		t.Errorf("down by %v, want %v", down, want)
	}
	if want := (Moments{0.5, 21 + 0.5}); up != want {
		t.Errorf("up by %v, want %v", up, want)
	}
}
