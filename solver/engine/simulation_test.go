package engine

import (
	"testing"

	"github.com/mesosweep/mesosweep/solver/model"
)

// A run can be stopped only between strides, so the first must be short however small the step is.
func TestAStrideOfTinyStepsIsOneBin(t *testing.T) {
	recipe := model.Recipe{Network: model.Paper(0, 1), Run: model.Run{Bin: 0.5, Step: 1e-4}, Engines: []string{model.SNN}}
	recipe.Network.Projections = nil
	resolved, err := Resolve(t.Context(), recipe.Job(model.SNN), nil)
	if err != nil {
		t.Fatal(err)
	}
	sim, err := Start(recipe.Job(model.SNN), resolved, nil, []int{0}, 1)
	if err != nil {
		t.Fatal(err)
	}
	if err := sim.Stride(1000); err != nil || sim.Position() != 1 {
		t.Errorf("the first stride spans %d bins (%v)", sim.Position(), err)
	}
}
