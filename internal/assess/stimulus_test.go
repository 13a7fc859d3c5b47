//go:build integration

package assess

import (
	"slices"
	"testing"

	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/solver/model"
)

func TestTheWhiteClosureDoesNotAgreeUnderAPulseOrARamp(t *testing.T) {
	for name, stimulus := range map[string]model.Stimulus{
		"pulse": {Shape: model.Pulse, Amplitude: 5000, Onset: 100, Width: 200},
		"ramp":  {Shape: model.Table, Times: []float64{100, 300}, Values: []float64{0, 5000}},
	} {
		r := driven(stimulus)
		r.Replicas = 60
		summary, _ := assessed(t, r, InMemory(model.SFP, simulated(t, model.SFP, r)), InMemory(model.SNN, simulated(t, model.SNN, r)))
		for _, pop := range summary.Populations {
			if c := pop.Comparison; c.Verdict == sweep.Agree {
				t.Errorf("%s, %s: %+v", name, pop.Name, c)
			}
		}
		stretches := summary.Populations[0].Comparison.Stretches
		plateau := slices.MaxFunc(stretches, func(a, b sweep.Stretch) int { return int(a.Rate[1] - b.Rate[1]) })
		if t.Logf("%s: %+v", name, stretches); plateau.Verdict == sweep.Agree || plateau.Variance[0] > plateau.Variance[1] {
			t.Errorf("%s: the plateau has %+v", name, plateau)
		}
	}
}
