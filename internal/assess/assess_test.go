package assess

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/mesosweep/mesosweep/internal/predict"
	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/internal/warning"
	"github.com/mesosweep/mesosweep/solver/model"
	"github.com/mesosweep/mesosweep/solver/theory"
)

// Bins of 2 ms and segments of 1 s keep the theoretical spectra cheap.
func recipeOf(net model.Network, seconds float64) model.Recipe {
	return model.Recipe{Network: net, Run: model.Run{Bin: 2, Warmup: 2}, Duration: seconds, Segment: 1, Replicas: 1}
}

func steady(rate float64) func(float64) float64 { return func(float64) float64 { return rate } }

// whole reads each replica as one piece.
func whole(load func(replica int) (model.Trace, error)) func(int, func(model.Trace) error) (model.Diagnostics, error) {
	return func(replica int, each func(model.Trace) error) (model.Diagnostics, error) {
		trace, err := load(replica)
		if err != nil {
			return trace.Diagnostics, err
		}
		return trace.Diagnostics, each(trace)
	}
}

// fake returns a source with the white noise of Poisson neurons around rate(ms).
func fake(name string, r model.Recipe, rate func(t float64) float64) Source {
	return Source{Name: name, Replicas: r.Replicas, Read: whole(func(replica int) (model.Trace, error) {
		random := rand.New(rand.NewPCG(uint64(replica), uint64(name[1])))
		var run model.Trace
		for _, pop := range r.Network.Populations {
			trace := make([]float32, r.Bins())
			for i := range trace {
				mean := rate(float64(i) * r.Run.Bin)
				trace[i] = float32(mean + math.Sqrt(mean*1000/(float64(pop.N)*r.Run.Bin))*random.NormFloat64())
			}
			run.Rates = append(run.Rates, trace)
		}
		return run, nil
	})}
}

func both(r model.Recipe, rate func(float64) float64) []Source {
	return []Source{fake(model.SFP, r, rate), fake(model.SNN, r, rate)}
}

func resolved(t testing.TB, r model.Recipe) model.Resolved {
	t.Helper()
	at, err := theory.Resolve(context.Background(), r.Network, r.FixedPoint)
	if err != nil {
		t.Fatal(err)
	}
	return at
}

func predicted(t testing.TB, r model.Recipe) predict.Prediction {
	t.Helper()
	all, err := predictor.Predict(context.Background(), r, func(float64) {})
	if err != nil {
		t.Fatal(err)
	}
	return all
}

var predictor = predict.New(nil)

// assessed also checks that the result can be stored, which JSON refuses for NaN and Inf.
func assessed(t *testing.T, r model.Recipe, sources ...Source) (sweep.Summary, sweep.Curves) {
	t.Helper()
	summary, curves, err := Analyze(t.Context(), r, predicted(t, r), sources)
	_, summaryErr := json.Marshal(summary)
	_, curvesErr := json.Marshal(curves)
	if err := errors.Join(err, summaryErr, curvesErr); err != nil {
		t.Fatal(err)
	}
	return summary, curves
}

func changed(net model.Network, change func(*model.Population)) model.Network {
	change(&net.Populations[0])
	return net
}

func TestAStablePoint(t *testing.T) {
	r := recipeOf(model.Paper(5, 10_000), 40)
	r.Replicas = 2
	summary, curves := assessed(t, r, both(r, steady(20))...)
	pop := summary.Populations[0]
	if pop.Comparison.Verdict != "agree" || len(summary.Warnings) > 0 || math.Abs(summary.Pole.Re+18.6696) > 1e-2 {
		t.Errorf("%+v", summary)
	}
	// White noise is not what linear theory predicts.
	if s := pop.Source(model.SNN); s.Linear.Verdict != "differ" || math.Abs(s.Rate-20) > 4**s.RateError || math.Abs(s.Variance-1) > 0.03 {
		t.Errorf("%+v", s)
	}
	if len(curves.Spectra) != 3 || len(curves.Excerpts) != 4 || len(curves.Histograms) != 2 || len(curves.Trials) != 0 {
		t.Fatalf("%d spectra, %d excerpts, %d histograms", len(curves.Spectra), len(curves.Excerpts), len(curves.Histograms))
	}
	if linear := curves.Spectra[2]; linear.Source != sweep.Linear || math.Abs(float64(linear.Power[249])/linear.Plateau-1) > 0.05 {
		t.Errorf("%s ends at %g, with a plateau of %g", linear.Source, linear.Power[249], linear.Plateau)
	}
	if again, curvesAgain := assessed(t, r, both(r, steady(20))...); !reflect.DeepEqual(summary, again) || !reflect.DeepEqual(curves, curvesAgain) {
		t.Error("the same input gave another result")
	}
}

func TestWhoIsCompared(t *testing.T) {
	r := recipeOf(model.Paper(5, 1000), 100)
	sfp := fake(model.SFP, r, steady(20))
	alone, _ := assessed(t, r, sfp)
	if pop := alone.Populations[0]; pop.Comparison.Verdict != "inconclusive" || !strings.Contains(pop.Comparison.Reason, "SNN") || pop.Sources[0].Linear == nil {
		t.Errorf("%+v", pop)
	}
	for rate, want := range map[float64]string{20: "agree", 23: "differ"} {
		summary, _ := assessed(t, r, fake(sweep.Recording, recipeOf(r.Network, 30), steady(rate)), sfp)
		if c := summary.Populations[0].Comparison; c.Verdict != want {
			t.Errorf("a recording at %g Hz: %+v", rate, c)
		}
	}
}

func TestABriefRunOfABistableNetworkTellsNothing(t *testing.T) {
	for kj, want := range map[float64]string{5: "differ", 14.5: "inconclusive"} {
		r := recipeOf(changed(model.Paper(kj, 300), func(p *model.Population) { p.Input = model.Input{Mu: 15.2, Sigma: 2.65} }), 0.9)
		summary, _ := assessed(t, r, fake(model.SFP, r, steady(20)), fake(model.SNN, r, steady(4.6)))
		if c := summary.Populations[0].Comparison; c.Verdict != want {
			t.Errorf("KJ = %g: %+v", kj, c)
		}
	}
}

func TestAnOscillationHasAPeakAndNoLinearTheory(t *testing.T) {
	r := recipeOf(model.Paper(12, 10_000), 10)
	r.Replicas = 3
	summary, curves := assessed(t, r, both(r, func(t float64) float64 { return 20 + 10*math.Sin(2*math.Pi*0.012*t) })...)
	s := summary.Populations[0].Sources[0]
	if s.Linear != nil || len(curves.Spectra) != 2 || math.Abs(*s.PeakFreq-12) > 0.1 || *s.PeakPowerError > 0.01**s.PeakPower {
		t.Errorf("%+v, with %d spectra", s, len(curves.Spectra))
	}
}

func TestTrialsDecideWithAStimulus(t *testing.T) {
	r := recipeOf(changed(model.Paper(5, 1000), func(p *model.Population) {
		p.Input.Stimuli = []model.Stimulus{{Shape: model.Pulse, Target: model.TargetMu, Amplitude: 3, Onset: 300, Width: 100}}
	}), 0.9)
	r.Replicas = 30
	pulse := func(onset float64) func(float64) float64 {
		return func(t float64) float64 {
			return 20 + model.Stimulus{Shape: model.Pulse, Amplitude: 15, Onset: onset, Width: 100}.At(t)
		}
	}
	for onset, want := range map[float64]string{300: "agree", 350: "differ"} {
		summary, curves := assessed(t, r, fake(model.SFP, r, pulse(300)), fake(model.SNN, r, pulse(onset)))
		if c := summary.Populations[0].Comparison; c.Verdict != want || c.TrialDistance == nil || math.Abs(*c.TrialVarianceRatio-1) > 0.1 {
			t.Errorf("onset %g: %+v", onset, c)
		}
		if trial := curves.Trials[0]; trial.Replicas != 30 || math.Abs(float64(trial.Mean[int(350/trial.Step)])-35) > 3 || curves.Excerpts[0].Start != 200 {
			t.Errorf("%+v", trial)
		}
	}
}

func TestWarnings(t *testing.T) {
	input := func(kj float64, in model.Input) model.Network {
		return changed(model.Paper(kj, 1000), func(p *model.Population) { p.Input = in })
	}
	sparse := model.Paper(0, 1000)
	sparse.Projections[0].K, sparse.Projections[0].J = 200, -0.2
	for _, c := range []struct {
		net  model.Network
		rate float64
		want string
	}{
		{model.Paper(14.5, 10_000), 5, "left its fixed point"},
		{model.Paper(16, 10_000), 1, "left its fixed point"},
		{model.Paper(12, 10_000), 18.2, "off the fixed point"},
		{model.Paper(12, 10_000), 20, "unstable"},
		{model.Paper(10.15, 10_000), 20, "warm-up"},
		{input(0, model.Input{Mu: 25}), 31, "never decays"},
		{sparse, 20, "Poisson trains"},
		{model.Paper(5, 100), 20, "negative"},
		{model.Paper(5, 10), 20, "too few spikes"},
		{model.Paper(5, 1000), 20, "no spectrum"},
		{input(14.5, model.Input{Mu: 15.2, Sigma: 2.65}), 4.6, "fixed points: 1 at 4.6"},
		{input(0, model.Input{Mu: 10, Sigma: 2, PoissonRate: 200, PoissonWeight: 2}), 10, "too strong"},
		{input(5, model.Input{Total: true, Mu: 10, Sigma: 2}), 0, "never fires"},
	} {
		r := recipeOf(c.net, 0.9)
		summary, _ := assessed(t, r, both(r, steady(c.rate))...)
		if !strings.Contains(strings.Join(warning.Texts(summary.Warnings), "\n"), c.want) {
			t.Errorf("no %q in %v", c.want, summary.Warnings)
		}
	}
}

func TestOnlyTheClosureNeedsSmallFluctuations(t *testing.T) {
	r := recipeOf(model.Paper(5, 1000), 4)
	for _, c := range []struct {
		closure model.Closure
		rate    float64
		want    bool
	}{{model.SelfConsistent, 23, true}, {model.SelfConsistent, 21, false}, {model.White, 23, false}} {
		r.Closure = c.closure
		summary, _ := assessed(t, r, fake(model.SFP, r, steady(c.rate)))
		if got := slices.ContainsFunc(summary.Warnings, func(w warning.Warning) bool { return w.Code == warning.LargeFluctuations }); got != c.want {
			t.Errorf("at %g Hz under the %s closure, the warnings are %v", c.rate, c.closure, summary.Warnings)
		}
	}
}

func TestAPopulationThatNeverFires(t *testing.T) {
	for _, sigma := range []float64{2, 0.4, 0} {
		r := recipeOf(changed(model.Paper(0, 1000), func(p *model.Population) { p.Input = model.Input{Mu: 5, Sigma: sigma} }), 10)
		summary, _ := assessed(t, r, both(r, steady(0))...)
		if c := summary.Populations[0].Comparison; c.Verdict != "inconclusive" || !strings.Contains(c.Reason, "never fires") {
			t.Errorf("sigma %g: %+v", sigma, c)
		}
		below := InMemory(model.SFP, []model.Trace{{Rates: [][]float32{{0, -1e-20}}}})
		if summary, _ = assessed(t, r, below); summary.Populations[0].Sources[0].Rate != 0 {
			t.Errorf("sigma %g: %+v", sigma, summary.Populations[0].Sources[0])
		}
	}
}

// The window all but hides spikes at the start, so their spectrum would differ from any other by 100 dB.
func TestAFewSpikesGetNoVerdict(t *testing.T) {
	r := recipeOf(model.Paper(5, 1000), 30)
	burstAt := func(name string, bin int, spikes float32) Source {
		trace := make([]float32, r.Bins())
		trace[bin] = spikes / 2 // Hz, of 1,000 neurons in 2 ms
		return InMemory(name, []model.Trace{{Rates: [][]float32{trace}}})
	}
	for spikes, tooFew := range map[float32]bool{30: true, 150: true, 1000: false} {
		summary, _ := assessed(t, r, burstAt(model.SFP, 5000, spikes), burstAt(model.SNN, 1, 30))
		if c := summary.Populations[0].Comparison; (c.Verdict == sweep.Inconclusive && strings.Contains(c.Reason, "too few")) != tooFew {
			t.Errorf("for %g spikes against 30, the verdict is %s: %s", spikes, c.Verdict, c.Reason)
		}
	}
}

func TestASilentPopulationCoheresWithNothing(t *testing.T) {
	net := model.Paper(0, 1000)
	net.Populations = append(net.Populations, net.Populations[0])
	net.Populations[1].Name = "I"
	r := recipeOf(net, 20)
	for rate, want := range map[float64]bool{20: true, 1e-20: false} {
		_, curves := assessed(t, r, fake(model.SFP, r, steady(rate)))
		if got := slices.ContainsFunc(curves.Coherences, func(c sweep.Coherence) bool { return c.Source == model.SFP }); got != want {
			t.Errorf("at %g Hz, a coherence: %v", rate, got)
		}
	}
}

func TestWhatASourceReports(t *testing.T) {
	r := recipeOf(model.Paper(5, 1000), 2)
	source := Source{Name: model.SNN, Replicas: 3, Read: whole(func(replica int) (model.Trace, error) {
		run := model.Trace{Rates: [][]float32{make([]float32, r.Bins())}}
		run.Rates[0][0] = float32(math.NaN())
		run.Diagnostics.Warnings = []string{"coarse grid"} // a record from before warnings had codes
		if replica > 0 {
			run.Diagnostics.WarningDetails = []model.Warning{warning.New("missed", nil, "%d look-ups missed", replica+8)}
			run.Diagnostics.Warnings = warning.Texts(run.Diagnostics.WarningDetails)
		}
		for i := range 200_000 {
			run.Spikes = append(run.Spikes, model.Spike{Neuron: int32(i % 1000), Time: float64(i) / 100})
		}
		return run, nil
	})}
	summary, curves := assessed(t, r, source)
	want := []string{"From the SNN: coarse grid.", "From the SNN: 9 look-ups missed (and 1 more like it)."}
	if w := warning.Texts(summary.Warnings); !strings.Contains(w[0], "not finite") || !slices.Equal(w[len(w)-2:], want) {
		t.Errorf("%q", w)
	}
	const maxRasterSpikes, closeUpSpan = 20_000, 500
	if n := len(curves.Raster); n > maxRasterSpikes || n < maxRasterSpikes/2 || curves.Raster[n-1].Time < 0.95*closeUpSpan || curves.Raster[n-1].Time > closeUpSpan {
		t.Errorf("a raster of %d spikes", n)
	}

	lost := errors.New("lost")
	source.Read = whole(func(int) (model.Trace, error) { return model.Trace{}, lost })
	if _, _, err := Analyze(t.Context(), r, predicted(t, r), []Source{source}); !errors.Is(err, lost) {
		t.Errorf("got %v", err)
	}
}

func TestARingHasFewCoherencesAndWarnings(t *testing.T) {
	const size = 20
	var net model.Network
	for i := range size {
		one := model.Paper(3, 100)
		pop, projection := one.Populations[0], one.Projections[0]
		pop.Name, projection.From, projection.To = fmt.Sprint("p", i), fmt.Sprint("p", i), fmt.Sprint("p", (i+1)%size)
		net.Populations, net.Projections = append(net.Populations, pop), append(net.Projections, projection)
	}
	r := recipeOf(net, 5)
	summary, curves := assessed(t, r, both(r, steady(20))...)
	if len(summary.Populations) != size || len(curves.Coherences) != 3*predict.MaxPairs || len(summary.Warnings) != 1 {
		t.Fatalf("%d coherences, warnings %v", len(curves.Coherences), summary.Warnings)
	}
	if linear := curves.Coherences[2]; linear.Source != sweep.Linear || linear.With != "p1" || slices.Max(linear.Value) < 0.05 {
		t.Errorf("%+v", linear)
	}
}

// BenchmarkShortPoint is one point of a large sweep: a second of SFP at a coupling not seen before.
func BenchmarkShortPoint(b *testing.B) {
	r := recipeOf(model.Paper(5, 10_000), 1)
	r.Run.Bin, r.Segment = 0.5, 4
	source := fake(model.SFP, r, steady(20))
	for b.Loop() {
		r.Network.Projections[0].J += 1e-9
		if _, _, err := Analyze(b.Context(), r, predicted(b, r), []Source{source}); err != nil {
			b.Fatal(err)
		}
	}
}
