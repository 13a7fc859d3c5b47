package grid_test

import (
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/mesosweep/mesosweep/internal/input/grid"
	"github.com/mesosweep/mesosweep/solver/model"
)

// A new field of the model fails this test until a network here uses it, and it is read back.
func TestAWrittenNetworkLosesNoField(t *testing.T) {
	var networks []model.Network
	for _, name := range []string{"brunel", "microcircuit", "coba", "cuba"} {
		networks = append(networks, campaign(t, "--closure white --config ../../../examples/"+name+".yaml").Points[0].Recipe.Network)
	}
	inFolder(t)
	for _, text := range []string{
		"{kj: 3.3333, k: 7}", "{start-rate: 0}", "{neuron: qif, rate: 7, mu: 0}", "{neuron: pif, floor: 0, mu: 3, sigma: 0, mu-sd: 1, tau-syn: 2}",
		"{neuron: eif, adapt-a: 0.1, adapt-b: 1, adapt-tau: 100, rest: -15, vt: 0}", "{neuron: eif}", "populations: ['5', {name: 'no: #', region: '1'}]",
		"{rest: -20, threshold: 0, k: 0, delay: 0, poisson-rate: 500, poisson-weight: 0}",
		"{sigma-ext: 2, poisson-rate: 50Hz, tau-syn-ex: 0.01ms, threshold: -5, reset: -9, rest: 0}",
		"{populations: [E], projections: [{j: 1}, {name: weak, j: 0.1}]}", circuit,
	} {
		networks = append(networks, networkOf(t, text))
	}
	used := map[string]bool{}
	note := func(structs ...any) {
		for _, s := range structs {
			for field, value := range reflect.ValueOf(s).Fields() {
				name := reflect.TypeOf(s).Name() + "." + field.Name
				used[name] = used[name] || !value.IsZero()
			}
		}
	}
	for _, want := range networks {
		var text strings.Builder
		if err := grid.WriteNetwork(&text, model.Recipe{Network: want}); err != nil {
			t.Fatal(err)
		}
		if got := networkOf(t, text.String()); !reflect.DeepEqual(got, want) {
			t.Errorf("got %+v\nwant %+v\nfrom\n%s", got, want, &text)
		}
		note(want)
		for _, p := range want.Populations {
			note(p, p.Neuron, p.Input)
		}
		for _, p := range want.Projections {
			note(p)
		}
	}
	for name, isUsed := range used {
		// A fit takes no stimuli, and only theory sets a shunt.
		if !isUsed && !slices.Contains([]string{"Input.Stimuli", "Neuron.Shunt"}, name) {
			t.Errorf("no network here uses %s", name)
		}
	}
}
