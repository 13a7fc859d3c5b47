package fit

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/mesosweep/mesosweep/internal/dev/rounds"
	"github.com/mesosweep/mesosweep/internal/input/grid"
	"github.com/mesosweep/mesosweep/internal/predict"
	"github.com/mesosweep/mesosweep/internal/store"
	"github.com/mesosweep/mesosweep/internal/study"
	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/internal/warning"
	"github.com/mesosweep/mesosweep/solver"
	"github.com/mesosweep/mesosweep/solver/model"
	"github.com/mesosweep/mesosweep/solver/theory"
)

// small is the paper's network, with bins and segments that keep a fit cheap.
func small(settings ...string) grid.Description {
	return with(describe("n=1000", "bin=1", "segment=1", "duration=20", "warmup=1"), settings...)
}

// wantNear allows the 95% interval's own width, which chance exceeds once in ten thousand times.
func wantNear(t *testing.T, e sweep.Estimate, truth, maxWidth float64) {
	t.Helper()
	if width := e.High - e.Low; !e.Determined || math.Abs(e.Value-truth) > width || width > maxWidth {
		t.Errorf("got %+v, want %g in an interval no wider than %g", e, truth, maxWidth)
	}
}

func TestSpikesGiveBackTheirCouplingDelayAndSize(t *testing.T) {
	q := ask(t, small(), "kj=0:9", "delay-min=0.5ms:6ms", "n=100:1e5")
	q.Model.Engines = []string{model.SFP, model.SNN}
	q.Target = record(t, small(), model.SNN, "kj=6", "delay-min=3", "n=500")
	a := solve(t, q)
	wantWarnings(t, a)
	wantNear(t, a.Parameters[0], 6, 1)
	wantNear(t, a.Parameters[1], 3, 0.6)
	wantNear(t, a.Parameters[2], 500, 100)
	if a.Validation == nil || a.Validation.Poor || a.Spectra[0].Bands[0].SNN == nil {
		t.Errorf("the validation is %+v", a.Validation)
	}
}

// The fit is stopped in every round, both before its proposal is made and before that is saved.
func TestPastTheHopfPointHoweverOftenItIsStopped(t *testing.T) {
	q := ask(t, small("duration=5", "warmup=0.5"), "kj=9:12")
	q.Target = record(t, q.Model, model.SNN, "kj=11.5")
	runner := rounds.NewRunner()
	undisturbed, err := rounds.Run(t.Context(), runner, catalogOf(t, q), Propose)
	must(t, err)
	a, err := undisturbed.Fit()
	must(t, err)
	wantWarnings(t, *a)
	if wantNear(t, a.Parameters[0], 11.5, 1); a.Method != model.SFP {
		t.Errorf("the fit rests on %s", a.Method)
	}

	runner.Store = store.InMemory()
	var disturbed store.Catalog
	stops, asked := 0, map[int]int{}
	for err = context.Canceled; errors.Is(err, context.Canceled); stops++ {
		ctx, stop := context.WithCancel(t.Context())
		disturbed, err = rounds.Run(ctx, runner, catalogOf(t, q), func(ctx context.Context, in study.Input) (study.Proposal, error) {
			switch asked[len(in.Rounds)]++; asked[len(in.Rounds)] {
			case 1:
				stop()
			case 2:
				defer stop()
			}
			proposal, err := Propose(ctx, in)
			return proposal, cmp.Or(ctx.Err(), err)
		})
		stop()
	}
	must(t, err)
	if stops < 8 || string(disturbed.Study.State) != string(undisturbed.Study.State) {
		t.Errorf("after %d stops the answer is\n%.400s\nand not\n%.400s", stops, disturbed.Study.State, undisturbed.Study.State)
	}
}

// To save time, theory is taken to be straight around the truth. `task validate` runs whole fits.
func TestIntervalsCoverTheTruth(t *testing.T) {
	const recordings = 100
	q, truth := ask(t, small("n=10000", "bin=2", "duration=12"), "kj=0:9", "delay-min=0.5:6"), []float64{5, 2}
	r := recipeOf(t, q.Model)
	runs, err := solver.Simulate(t.Context(), solver.Job{Engine: model.SFP, Network: r.Network, Run: r.Run, Threads: 1}, r.Duration, recordings)
	must(t, err)
	var estimates, widths [2][]float64
	var covered [2]int
	var m tangent
	for _, run := range runs {
		q.Target = Target{}
		must(t, q.Target.AddTrace(Trace{Rates: run.Rates}, r.Run.Bin, r.Segment))
		if m.At == nil {
			family, err := q.family(q.Model)
			must(t, err)
			m = linearModel{q, t.Context(), predict.New(nil), family}.tangentAt(position{q.Free[0].positionOf(truth[0]), q.Free[1].positionOf(truth[1])})
		}
		l := likelihood{q.Target, whiteAccuracy}
		best := l.maximise(m, m.At, position{0, 0}, position{1, 1})
		u := l.uncertainty(m.tangentAt(best), 0)
		for k, f := range q.Free {
			estimates[k], widths[k] = append(estimates[k], best[k]), append(widths[k], u.halfWidth(k))
			if math.Abs(best[k]-f.positionOf(truth[k])) <= u.halfWidth(k) {
				covered[k]++
			}
		}
	}
	for k, f := range q.Free {
		ratio := stat.Mean(widths[k], nil) / (z95 * stat.StdDev(estimates[k], nil))
		t.Logf("%s: covered %d times, with %.2f times the width that the scatter calls for", f.Name, covered[k], ratio)
		if covered[k] < 85 || covered[k] > 99 || ratio > 1.5 {
			t.Fail()
		}
	}
}

func TestAnotherKindOfModelIsAPoorFit(t *testing.T) {
	q := ask(t, small(), "kj=0:9", "delay-min=0.5:6")
	q.Target, q.Simulate = record(t, small(), model.SFP, "kj=0", "mu=14", "rate=20", "refractory=10"), false
	if a := solve(t, q); !a.Best.Poor || a.Warnings[0].Code != warning.PoorFit {
		t.Errorf("got %+v with %v", a.Best, a.Warnings)
	}
}

func TestWhatTheDataCannotTell(t *testing.T) {
	target := record(t, small(), model.SFP)
	withVariables := func(kj string) grid.Description {
		d := small("kj=" + kj)
		d.Variables = []grid.Entry{{Key: "a", Texts: []string{"1"}}, {Key: "b", Texts: []string{"1"}}}
		return d
	}
	for _, c := range []struct {
		q    Question
		code warning.Code
		text string
	}{
		{ask(t, small(), "k=300:3000", "j=0.001:0.02"), warning.Confounded, "k and j apart: they fix only their product, which is about "},
		{ask(t, withVariables("a*b"), "a=0:3", "b=1:3"), warning.Confounded, "only their product"},
		{ask(t, withVariables("a/b"), "a=1:9", "b=1:3"), warning.Confounded, "only their ratio"},
		{ask(t, small(), "k=300:3000"), warning.Undetermined, "narrow down k"},
		{ask(t, small(), "kj=0:4.5"), warning.AtRangeEnd, "kj lies at an end"},
	} {
		c.q.Target, c.q.Simulate = target, false
		a := solve(t, c.q)
		wantWarnings(t, a, c.code)
		if e := a.Parameters[0]; !strings.Contains(a.Warnings[0].Text, c.text) || c.code != warning.AtRangeEnd && (e.Determined || e.Low != e.From || e.High != e.To) {
			t.Errorf("got %q and %+v, want %q", a.Warnings[0].Text, e, c.text)
		}
	}
}

func TestWantedValuesAreReachedAndWrittenAsANetwork(t *testing.T) {
	q := ask(t, describe("sigma-ext=2.5"), "mu-ext=15:40", "kj=0:10")
	q.Simulate = false
	must(t, q.Target.AddWants([]string{"E.rate=40Hz", "decay=20/s"}, recipeOf(t, describe()).Network))
	a := solve(t, q)
	wantWarnings(t, a)
	resolved, err := theory.Resolve(context.Background(), recipeOf(t, fileOf(t, a.Network)).Network, 0)
	must(t, err)
	linear, err := theory.Linearise(resolved)
	must(t, err)
	if pole, _ := linear.LeadingPole(context.Background()); math.Abs(resolved.FixedPoint[0].Rate-40) > 0.1 || math.Abs(real(pole)+20) > 0.1 {
		t.Errorf("the network has the state %+v and the pole %v", resolved.FixedPoint, pole)
	}

	q = ask(t, describe(), "kj=0:9")
	q.Simulate = false
	must(t, q.Target.AddWants([]string{"peak=40"}, resolved.Network))
	if a := solve(t, q); !a.Best.Poor || !strings.Contains(a.Best.Reason, "and not 40 Hz") {
		t.Errorf("a peak out of reach gives %+v", a.Best)
	}
}

func fileOf(t *testing.T, text string) grid.Description {
	t.Helper()
	path := filepath.Join(t.TempDir(), "network.yaml")
	must(t, os.WriteFile(path, []byte(text), 0o600))
	return example(t, path)
}

func TestASavedSpectrum(t *testing.T) {
	ctx, runner := t.Context(), rounds.NewRunner()
	c, err := small("kj=6", "segment=0.6").Campaign()
	must(t, err)
	entry := store.NewEntry(c.Points[0])
	must(t, runner.RunLocally(ctx, entry, nil, func(float64, string) {}))
	curves, err := runner.Store.Curves(ctx, entry)
	must(t, err)
	dir := writeTables(t, curves)
	path := filepath.Join(dir, "spectrum.csv")
	if !IsSpectrum(path) || IsSpectrum(filepath.Join(dir, "histogram.csv")) {
		t.Error("the files are mistaken for each other")
	}
	for source, within := range map[string]float64{"": 0.6, sweep.Linear: 0.05} {
		saved, err := ReadSpectrum(path, source)
		must(t, err)
		q := ask(t, small("segment=0.6"), "kj=0:9")
		q.Simulate = false
		must(t, q.Target.AddSpectrum(saved, entry.Recipe.Network))
		if saved.Bin != 1 || saved.Segment != 0.6 || source == "" && math.Abs(q.Target.Seconds-20) > 0.6 {
			t.Errorf("read %g s in bins of %g ms and segments of %g s", q.Target.Seconds, saved.Bin, saved.Segment)
		}
		if e := solve(t, q).Parameters[0]; math.Abs(e.Value-6) > within {
			t.Errorf("the source %q gives %+v", saved.Source, e)
		}
	}
	must(t, os.WriteFile(path, []byte("frequency,psd\n1,2\n2,1\n"), 0o600))
	if _, err := ReadSpectrum(path, ""); !IsSpectrum(path) || err == nil {
		t.Error("a spectrum of unknown scale was not refused as such")
	}
}

// Fifty of many neurons have their private noise on top of the population's spectrum.
func TestARecordedSubset(t *testing.T) {
	const recorded, n, plateau = 50, 1000, 20.0
	q, random := ask(t, small(), "kj=0:9"), rand.New(rand.NewPCG(1, 2))
	r := recipeOf(t, small("kj=7"))
	runs, err := solver.Simulate(t.Context(), solver.Job{Engine: model.SFP, Network: r.Network, Run: r.Run}, 100, 1)
	must(t, err)
	rates := runs[0].Rates[0]
	noise := make([][]float32, 7)
	for i := range noise {
		for range rates {
			noise[i] = append(noise[i], float32(random.NormFloat64()*math.Sqrt(plateau*(1.0/recorded-1.0/n)*1000/r.Run.Bin)))
		}
	}
	for i, x := range noise[0] {
		rates[i] += x
	}
	q.Simulate = false
	must(t, q.Target.AddTrace(Trace{Rates: [][]float32{rates}, Recorded: recorded, N: n, Noise: noise[1:]}, r.Run.Bin, r.Segment))
	a := solve(t, q)
	wantWarnings(t, a)
	wantNear(t, a.Parameters[0], 7, 3.5)
}

func TestBadQuestionsNameTheirCause(t *testing.T) {
	for free, want := range map[string]string{
		"": "name 1 to", "kj": "NAME=LOW:HIGH", "kj=5": "not a range", "kj=1:9:2": "not a range", "kj=5:5": "same model at both ends", "kk=1:2": "unknown parameter",
		"seed=1:9": "cannot be free", "neuron=lif:eif": "cannot be free", "kj=1:2;KJ=3:4": "twice", "delay-min=-1:2": "out of range", "vt=10:12": "vt",
	} {
		if _, err := ParseFree(describe(), []string{free}); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("--free %s: got %v, want %q", free, err, want)
		}
	}
	if _, err := ParseFree(describe("mu=20,21"), []string{"kj=1:2"}); !strings.Contains(fmt.Sprint(err), "one model") {
		t.Errorf("a list beside a range: %v", err)
	}
	pair := recipeOf(t, fileOf(t, "populations: [E, I]")).Network
	for text, want := range map[string]string{
		"rate=5": "needs its population", "X.rate=5": "no population", "cv=1": "unknown", "E.decay=1": "unknown", "peak=-3": "out of range", "peak": "NAME=VALUE", "peak=3;E.peak=4": "repeats",
	} {
		if err := new(Target).AddWants([]string{text}, pair); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("--want %s: got %v, want %q", text, err, want)
		}
	}
	for want, bins := range map[string]int{"a fit needs 8": 3000, "silent": 9000} {
		if err := new(Target).AddTrace(Trace{Rates: [][]float32{make([]float32, bins)}}, 1, 1); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%d empty bins: got %v, want %q", bins, err, want)
		}
	}
}
