package grid

import (
	"encoding/json"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/internal/sweep"
)

func TestAPointKeepsItsLabelAndRecipeInAnyGrid(t *testing.T) {
	lists := map[string][]string{
		"kj": {"5", "-1", "0.3"}, "n": {"1e4", "50"}, "neuron": {"lif", "eif", "qif"}, "eta": {"fit", "white"}, "tau": {"20", "0.01s"},
	}
	rapid.Check(t, func(t *rapid.T) {
		var one, many Description
		for _, name := range []string{"kj", "n", "neuron", "eta", "tau"} {
			order := rapid.Permutation(lists[name]).Draw(t, name)
			many = many.With(name, strings.Join(order, ","))
			if rapid.Bool().Draw(t, "given") {
				one = one.With(name, order[0])
			}
		}
		small, smallErr := one.Campaign()
		large, largeErr := many.Campaign()
		if smallErr != nil || largeErr != nil {
			t.Fatal(smallErr, largeErr)
		}
		if !slices.ContainsFunc(large.Points, func(p sweep.Point) bool { return reflect.DeepEqual(p, small.Points[0]) }) {
			t.Errorf("%s is not in the grid", small.Points[0].Label)
		}
	})
}

// A worker gets a description as JSON, and has none of the user's files.
func TestAStoredDescriptionGivesTheSamePoints(t *testing.T) {
	d := Description{
		Variables: []Entry{{Key: "w", Texts: []string{"0.002"}, Rank: rankBlock}},
		Tables:    map[string]*TimeCourse{"absent.csv": {Times: []float64{0, 5}, Values: []float64{0, 1}}},
		Matrices:  map[string]*Matrix{"j.csv": {Sources: []string{"E"}, Targets: []string{"E"}, Cells: [][]string{{"2 * w"}}, RowOrigins: []string{""}}},
	}.With("stimulus", "absent.csv").With("j", "j.csv").With("E.mu", "18,20")
	want, err := d.Campaign()
	if err != nil || len(want.Points) != 2 {
		t.Fatal(want, err)
	}
	data, err := json.Marshal(d)
	if err != nil {
		t.Fatal(err)
	}
	var stored Description
	if err := json.Unmarshal(data, &stored); err != nil {
		t.Fatal(err)
	}
	got, err := stored.With("E.mu", "20").Campaign()
	if err != nil || !reflect.DeepEqual(got.Points, want.Points[1:]) {
		t.Errorf("got %+v, %v", got, err)
	}
}

func TestAFamilyGivesThePointsThatTheirTextsGive(t *testing.T) {
	d := Description{Variables: []Entry{{Key: "w", Texts: []string{"50pA"}, Rank: rankBlock}}}.
		With("capacitance", "200").With("tau-syn", "2").With("j", "w").With("closure", "white")
	f, err := d.With("w", "1").With("E.mu", "1pA").With("n", "1").Family([]sweep.Axis{{Name: "w"}, {Name: "E.mu"}, {Name: "n"}})
	if err != nil {
		t.Fatal(err)
	}
	rapid.Check(t, func(t *rapid.T) {
		w, mu, n := float64(rapid.IntRange(-99e6, 99e6).Draw(t, "w"))/1e6, rapid.Float64Range(1, 500).Draw(t, "mu"), rapid.IntRange(1, 1e5).Draw(t, "n")
		got, err := f.PointAt(w, mu, float64(n)+0.3)
		want, wantErr := d.With("w", param.Format(w)).With("E.mu", param.Format(mu)+"pA").With("n", strconv.Itoa(n)).Campaign()
		if err != nil || wantErr != nil || !reflect.DeepEqual(got, want.Points[0]) {
			t.Errorf("got %+v, %v\nwant %+v, %v", got, err, want, wantErr)
		}
	})
}

// No flag sets this field of the model, so it can stand for a parameter that is added later.
var _ = param.Declare(param.Population, param.Spec{Name: "shunt", Default: "0", Max: 5, Field: "Neuron.Shunt"})

func TestADeclarationIsAllThatAParameterNeeds(t *testing.T) {
	c, err := Description{}.With("E.shunt", "0:2:2").Campaign()
	if err != nil || len(c.Points) != 2 {
		t.Fatal(c, err)
	}
	if p := c.Points[1]; p.Label != "E.shunt=2" || p.Value("E.shunt") != "2" || p.Recipe.Network.Populations[0].Neuron.Shunt != 2 {
		t.Errorf("%+v", p)
	}
	unused, err := Description{}.Campaign()
	if err != nil || !reflect.DeepEqual(unused.Points[0].Recipe, c.Points[0].Recipe) ||
		slices.ContainsFunc(unused.Points[0].Params, func(p sweep.Param) bool { return !param.IsStandard(p.Name) }) {
		t.Errorf("an unused parameter changes the point: %+v, %v", unused, err)
	}
	network := c.Points[1].Recipe.Network
	network.Populations[0].Neuron.Shunt = 6
	if err := network.Validate(); err == nil || !strings.Contains(err.Error(), "0 to 5") {
		t.Errorf("the library does not check the range: %v", err)
	}
}

func BenchmarkTenThousandPoints(b *testing.B) {
	d := Description{}.With("kj", "0.1:10:0.1").With("mu", "15.1:25:0.1")
	for b.Loop() {
		if _, err := d.Campaign(); err != nil {
			b.Fatal(err)
		}
	}
}
