package quantity

import (
	"slices"
	"testing"

	"github.com/mesosweep/mesosweep/solver/model"
)

func TestStimulusEdges(t *testing.T) {
	sampled := func(value func(ms float64) float64) model.Stimulus {
		s := model.Stimulus{Shape: model.Table}
		for ms := range 601 {
			s.Times, s.Values = append(s.Times, float64(ms)), append(s.Values, value(float64(ms)))
		}
		return s
	}
	ramp := model.Stimulus{Shape: model.Table, Times: []float64{120, 360}, Values: []float64{0, 5}}
	for name, c := range map[string]struct {
		stimulus model.Stimulus
		want     []int
	}{
		"a step":             {model.Stimulus{Shape: model.Step, Amplitude: 1, Onset: 100}, []int{50}},
		"a step at zero":     {model.Stimulus{Shape: model.Step, Amplitude: 1}, nil},
		"a pulse":            {model.Stimulus{Shape: model.Pulse, Amplitude: 1, Onset: 101, Width: 200}, []int{51, 151}},
		"a pulse beyond":     {model.Stimulus{Shape: model.Pulse, Amplitude: 1, Onset: 100, Width: 1e300}, []int{50}},
		"a sine":             {model.Stimulus{Shape: model.Sine, Amplitude: 1, Frequency: 1}, []int{100, 200}},
		"a ramp":             {ramp, []int{60, 100, 140, 180}},
		"a sampled ramp":     {sampled(ramp.At), []int{60, 100, 140, 180}},
		"a table with jumps": {model.Stimulus{Shape: model.Table, Times: []float64{100, 100, 200, 200}, Values: []float64{0, 1, 1, 0}}, []int{50, 100}},
		"a zigzag":           {sampled(func(ms float64) float64 { return float64(int(ms) % 2) }), []int{100, 200}},
	} {
		net := model.Paper(0, 100)
		net.Populations[0].Input.Stimuli = []model.Stimulus{c.stimulus}
		if got := stimulusEdges(net, 2, 300); !slices.Equal(got, c.want) {
			t.Errorf("%s has the edges %v, want %v", name, got, c.want)
		}
	}
}

func TestEachSourceHasItsOwnColor(t *testing.T) {
	owners := map[string]string{}
	for source, color := range Colors() {
		if owners[color] != "" {
			t.Errorf("%s and %s are both %s", source, owners[color], color)
		}
		owners[color] = source
	}
}
