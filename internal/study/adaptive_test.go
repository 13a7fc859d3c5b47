package study

import (
	"encoding/json"
	"log/slog"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/mesosweep/mesosweep/analysis"
	"github.com/mesosweep/mesosweep/internal/input/grid"
	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/internal/predict"
	"github.com/mesosweep/mesosweep/internal/stage"
	"github.com/mesosweep/mesosweep/internal/store"
	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/internal/warning"
	"github.com/mesosweep/mesosweep/solver/model"
)

func described(settings string, engines ...string) *grid.Description {
	d := &grid.Description{Engines: engines}
	for setting := range strings.FieldsSeq(settings) {
		key, text, _ := strings.Cut(setting, "=")
		d.Entries = append(d.Entries, grid.Entry{Key: key, Texts: []string{text}, Rank: grid.RankFlag})
	}
	return d
}

// adapt takes a study through all its rounds. Run stands in for the campaign of a round.
func adapt(t *testing.T, q Adaptive, d *grid.Description, run func(*stage.Runner, store.Entry) error) (st *store.Store, final store.Catalog, answer AdaptiveAnswer) {
	t.Helper()
	c, err := d.Campaign()
	must(t, err)
	q.Description = d
	must(t, q.Check(c))
	question, err := json.Marshal(q)
	must(t, err)
	catalog := store.NewCatalog(c)
	catalog.Ask(AdaptiveKind, question)
	r := stage.NewRunner(store.InMemory(), stage.NewLimiter(1, 1<<30), slog.New(slog.DiscardHandler))
	revision, err := r.Store.Save(t.Context(), catalog)
	must(t, err)
	for number := 1; ; number++ {
		round, err := Round(t.Context(), r, map[string]Proposer{AdaptiveKind: ProposeAdaptive}, revision.Path, number)
		must(t, err)
		for _, e := range round.Entries {
			if done, _ := r.Store.HasResult(t.Context(), e); !done {
				must(t, run(r, e))
			}
		}
		if round.Study.Final {
			must(t, json.Unmarshal(round.Study.State, &answer))
			return r.Store, round, answer
		}
	}
}

// madeUp stores the result that a function gives for each point.
func madeUp(t *testing.T, summarise func(store.Entry) sweep.Summary) func(*stage.Runner, store.Entry) error {
	return func(r *stage.Runner, e store.Entry) error {
		summary := summarise(e)
		summary.Status, summary.Revision = sweep.Done, sweep.AnalysisRevision
		return r.Store.PutResult(t.Context(), e, store.Outcome{Summary: summary}, sweep.Curves{})
	}
}

// bracket returns the neighbours between which a value lies.
func bracket(entries []store.Entry, axis string, x float64) (below, above float64) {
	at := slices.IndexFunc(entries, func(e store.Entry) bool { return number(e.Value(axis)) > x })
	return number(entries[at-1].Value(axis)), number(entries[at].Value(axis))
}

func TestRefinementFindsBrunelsHopfPoints(t *testing.T) {
	d, err := grid.ReadFile("../../examples/brunel.yaml", grid.RankConfigFile, grid.OtherKeys{Keys: []param.Spec{{Name: "name"}}})
	must(t, err)
	d = d.With("drive", "4").With("g", "3,4,5,6").With("closure", "white")
	st, final, _ := adapt(t, Adaptive{Refine: 16}, &d, func(r *stage.Runner, e store.Entry) error { return r.Aggregate(t.Context(), e, func(float64) {}) })
	summaries, err := readSummaries(t.Context(), st, final.Entries)
	must(t, err)
	var found []float64
	for i := 1; i < len(summaries); i++ {
		if regimeOf(summaries[i]).unstable != regimeOf(summaries[i-1]).unstable {
			found = append(found, (number(final.Entries[i].Value("g"))+number(final.Entries[i-1].Value("g")))/2)
		}
	}
	// Six halvings leave 1/128 on each side, and the published values are rounded to 0.005.
	if len(found) != 2 || math.Abs(found[0]-3.41) > 0.013 || math.Abs(found[1]-5.34) > 0.013 || len(summaries) != 20 {
		t.Errorf("%d points put the boundaries at %v", len(summaries), found)
	}
}

func TestAFewPointsFindBrunelsSlowOscillation(t *testing.T) {
	d, err := grid.ReadFile("../../examples/brunel.yaml", grid.RankConfigFile, grid.OtherKeys{Keys: []param.Spec{{Name: "name"}}})
	must(t, err)
	d = d.With("g", "0:8:1").With("drive", "0.5:4:0.5").With("closure", "white")
	predictor := predict.New(nil)
	slow := 0
	adapt(t, Adaptive{Refine: 40}, &d, madeUp(t, func(e store.Entry) sweep.Summary { // no spectra, which would take most of the time
		at, err := predictor.Resolve(t.Context(), e.Recipe)
		must(t, err)
		stability, err := predictor.Stability(t.Context(), e.Recipe.Network, at)
		must(t, err)
		if !stability.Stable() && stability.Pole.Im < 2*math.Pi*50 {
			slow++
		}
		return sweep.Summary{Pole: stability.Pole, Populations: []sweep.Population{{FixedPoint: at.FixedPoint[0]}}}
	}))
	if slow < 2 {
		t.Errorf("%d points lie in the region", slow)
	}
}

func TestRefinementFollowsVerdictsAndJumpsInRate(t *testing.T) {
	for name, population := range map[string]func(beyond bool) sweep.Population{
		"verdict": func(beyond bool) sweep.Population {
			return sweep.Population{Comparison: sweep.Comparison{Verdict: map[bool]string{true: sweep.Differ, false: sweep.Agree}[beyond]}}
		},
		"rate": func(beyond bool) sweep.Population {
			return sweep.Population{Sources: []sweep.Source{{Rate: map[bool]float64{true: 20, false: 14}[beyond]}}}
		},
	} {
		_, final, _ := adapt(t, Adaptive{Refine: 100}, described("n=10:10000:log4 k=5 kj=1"), madeUp(t, func(e store.Entry) sweep.Summary {
			return sweep.Summary{Populations: []sweep.Population{population(e.Recipe.Network.Populations[0].N > 37)}}
		}))
		if below, above := bracket(final.Entries, "n", 37.5); below != 37 || above != 38 || len(final.Entries) > 4+8 {
			t.Errorf("%s: %d points leave the change between n = %g and %g", name, len(final.Entries), below, above)
		}
	}
}

func TestAnAddedPointIsTheOneThatAGridWouldHave(t *testing.T) {
	_, final, _ := adapt(t, Adaptive{Refine: 1}, described("kj=4,8 mu=18,22"), madeUp(t, func(e store.Entry) sweep.Summary {
		return sweep.Summary{Pole: &sweep.Pole{Re: number(e.Value("kj")) - 5}}
	}))
	finer, err := described("kj=4,6,8 mu=18,20,22").Campaign()
	must(t, err)
	must(t, predict.New(nil).Settle(t.Context(), finer.Points))
	got, want := final.Entries[2], store.NewEntry(finer.Points[4])
	if len(final.Entries) != 5 || !got.Refined || got.Key != want.Key || got.Label != want.Label || !slices.Equal(got.Params, want.Params) {
		t.Errorf("of %d points, the middle one is %+v, want %+v", len(final.Entries), got.Point, want.Point)
	}
}

func TestASweepWithoutAnyChangeSaysSo(t *testing.T) {
	_, final, answer := adapt(t, Adaptive{Refine: 9}, described("kj=1,2"), madeUp(t, func(store.Entry) sweep.Summary { return sweep.Summary{} }))
	if len(final.Entries) != 2 || len(answer.Warnings) != 1 || answer.Warnings[0].Code != warning.NothingToRefine {
		t.Errorf("%d points, and %v", len(final.Entries), answer.Warnings)
	}
}

func TestPrecisionLengthensOnlyWhatNeedsIt(t *testing.T) {
	needs := map[string]float64{"1": 10, "2": 70, "3": 4000, "4": 1e5} // s, by kj
	d := described("kj=1:4:1 duration=20", model.SFP, model.SNN)
	_, final, answer := adapt(t, Adaptive{Precision: 0.5, MaxDuration: 1e4}, d, madeUp(t, func(e store.Entry) sweep.Summary {
		floor := 0.5 * math.Sqrt(needs[e.Value("kj")]/e.Recipe.Duration)
		return sweep.Summary{Populations: []sweep.Population{{Comparison: sweep.Comparison{NoiseFloor: &floor}}}}
	}))
	for i, limits := range [][2]float64{{20, 20}, {70, 3 * 70}, {4000, 1e4}, {1e4, 1e4}} {
		if e := final.Entries[i]; e.Recipe.Duration < limits[0] || e.Recipe.Duration > limits[1] || number(e.Value("duration")) != e.Recipe.Duration {
			t.Errorf("%s ran for %g s, and its column says %s", e.Label, e.Recipe.Duration, e.Value("duration"))
		}
	}
	if len(answer.Warnings) != 1 || !strings.Contains(answer.Warnings[0].Text, "kj=4") || math.Round(answer.Warnings[0].Values["needed_s"]) != 1e5 {
		t.Errorf("the warnings are %v", answer.Warnings)
	}
}

// Two white noises are compared as they grow, by the real estimators. They are the same process or lie
// 3 dB apart, so the right verdict is known.
func TestRepeatedLooksDoNotMakeVerdictsWrong(t *testing.T) {
	const runs, bin, segment = 60, 4, 0.5
	q := Adaptive{Precision: 0.5, MaxDuration: 1e4}
	for want, gain := range map[analysis.Verdict]float64{analysis.Agree: 1, analysis.Differ: math.Sqrt2} {
		var wrong int
		var durations []float64
		for seed := range uint64(runs) {
			random := rand.New(rand.NewPCG(seed, 1))
			d := described("", model.SFP, model.SNN)
			c, err := d.Campaign()
			must(t, err)
			recipe := c.Points[0].Recipe
			recipe.Run.Bin, recipe.Segment, recipe.Duration = bin, segment, 1
			var traces [2][]float32
			var comparison analysis.Comparison
			for looked := 0.0; looked < recipe.Duration; {
				var spectra [2]analysis.Spectrum
				for i, spread := range []float64{1, gain} {
					for len(traces[i]) < recipe.Bins() {
						traces[i] = append(traces[i], float32(20+spread*random.NormFloat64()))
					}
					welch, err := analysis.NewWelch(bin, segment)
					must(t, err)
					welch.Add(traces[i])
					spectra[i] = welch.Spectrum()
				}
				looked, comparison = recipe.Duration, analysis.Compare(spectra[0], spectra[1])
				recipe.Duration = q.nextDuration(recipe, sweep.Summary{
					Status: sweep.Done, Populations: []sweep.Population{{Comparison: sweep.Comparison{NoiseFloor: &comparison.NoiseFloor}}},
				})
			}
			if comparison.NoiseFloor > q.Precision {
				t.Fatalf("seed %d ends with a floor of %g dB", seed, comparison.NoiseFloor)
			}
			if comparison.Verdict != want {
				wrong++
			}
			// What it needed follows from where it ended, since the floor falls as 1/√duration.
			ratio := q.Precision / comparison.NoiseFloor
			durations = append(durations, ratio*ratio)
		}
		t.Logf("%s: %d of %d wrong; at most %.2f times the duration needed", want, wrong, runs, slices.Max(durations))
		if wrong > runs/20 || slices.Max(durations) > 3 {
			t.Fail()
		}
	}
}

func TestARefinementDoesNotGoOnFromANetworkThatWasMisread(t *testing.T) {
	released, err := described("kj=5,10 n=8000 closure=white").Campaign() // it took // for the start of a comment
	if err != nil {
		t.Fatal(err)
	}
	q := Adaptive{Refine: 1, Description: described("kj=5,10 n=8000//4 closure=white")}
	if _, err := q.refine(released.Axes, released.Points, make([]sweep.Summary, 2), 1); err == nil || !strings.Contains(err.Error(), "misread") {
		t.Error(err)
	}
}
