package fit

import (
	"context"
	"slices"
	"strings"
	"testing"

	"github.com/mesosweep/mesosweep/internal/dev/rounds"
	"github.com/mesosweep/mesosweep/internal/input/grid"
	"github.com/mesosweep/mesosweep/internal/store"
	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/internal/warning"
	"github.com/mesosweep/mesosweep/solver"
	"github.com/mesosweep/mesosweep/solver/model"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func with(d grid.Description, settings ...string) grid.Description {
	for _, setting := range settings {
		name, value, _ := strings.Cut(setting, "=")
		d = d.With(name, value)
	}
	return d
}

// describe returns the paper's network with the given NAME=VALUE, and no validation by the SNN.
func describe(settings ...string) grid.Description {
	return with(grid.Description{Engines: []string{model.SFP}}, settings...)
}

func example(t *testing.T, path string) grid.Description {
	t.Helper()
	d, err := grid.ReadFile(path, grid.RankConfigFile, grid.OtherKeys{})
	must(t, err)
	d.Engines = []string{model.SFP}
	return d
}

func recipeOf(t *testing.T, d grid.Description) model.Recipe {
	t.Helper()
	c, err := d.Campaign()
	must(t, err)
	return c.Points[0].Recipe
}

// record returns the target that a run of an engine gives.
func record(t *testing.T, d grid.Description, engine string, settings ...string) (target Target) {
	t.Helper()
	r := recipeOf(t, with(d, settings...))
	runs, err := solver.Simulate(t.Context(), solver.Job{Engine: engine, Network: r.Network, Run: r.Run, Threads: 1}, r.Duration, 1)
	must(t, err)
	for i, rates := range runs[0].Rates {
		must(t, target.AddTrace(Trace{Population: i, Rates: [][]float32{rates}}, r.Run.Bin, r.Segment))
	}
	return target
}

func ask(t *testing.T, d grid.Description, free ...string) Question {
	t.Helper()
	parsed, err := ParseFree(d, free)
	must(t, err)
	return Question{Model: d, Free: parsed, Simulate: true}
}

func catalogOf(t *testing.T, q Question) store.Catalog {
	t.Helper()
	catalog, err := q.Catalog(context.Background(), "", func(string) bool { return false })
	must(t, err)
	return catalog
}

func solve(t *testing.T, q Question) sweep.Fit {
	t.Helper()
	last, err := rounds.Run(t.Context(), rounds.NewRunner(), catalogOf(t, q), Propose)
	must(t, err)
	answer, err := last.Fit()
	must(t, err)
	return *answer
}

func wantWarnings(t *testing.T, a sweep.Fit, codes ...warning.Code) {
	t.Helper()
	if !slices.EqualFunc(a.Warnings, codes, func(w warning.Warning, code warning.Code) bool { return w.Code == code }) {
		t.Fatalf("got the warnings %v, want %v; the estimates are %+v", a.Warnings, codes, a.Parameters)
	}
}
