package assess

import (
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/mesosweep/mesosweep/internal/predict"
	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/internal/warning"
	"github.com/mesosweep/mesosweep/solver/model"
)

// regional returns a recipe of uncoupled regions. Each has a population of 3,000 neurons and one of 1,000.
func regional(regions int, seconds float64) model.Recipe {
	var net model.Network
	for i := range 2 * regions {
		pop := model.Paper(0, 3000-2000*(i%2)).Populations[0]
		pop.Name, pop.Region = fmt.Sprint("p", i), fmt.Sprint("r", i/2)
		net.Populations = append(net.Populations, pop)
	}
	r := recipeOf(net, seconds)
	r.Run.Bin = 20
	return r
}

// sharing returns a replica in which region i has the given mean rate, and a share loads[i] of a common noise beside
// its own. So two regions correlate by the product of their loads. Their populations also have a far larger noise, which
// cancels in the mean over a region's neurons, and only there.
func sharing(r model.Recipe, seed uint64, mean func(region int, ms float64) float64, loads ...float64) model.Trace {
	random := rand.New(rand.NewPCG(seed, 1))
	trace := model.Trace{Rates: make([][]float32, 2*len(loads))}
	for bin := range r.Bins() {
		common := random.NormFloat64()
		for i, load := range loads {
			rate := mean(i, float64(bin)*r.Run.Bin) + load*common + math.Sqrt(1-load*load)*random.NormFloat64()
			hidden := 2 * random.NormFloat64()
			trace.Rates[2*i], trace.Rates[2*i+1] = append(trace.Rates[2*i], float32(rate+hidden)), append(trace.Rates[2*i+1], float32(rate-3*hidden))
		}
	}
	return trace
}

func at20(int, float64) float64 { return 20 }

// regionResult passes the result through JSON, as the store does.
func regionResult(t *testing.T, r model.Recipe, source Source) (summary sweep.Summary, c sweep.Connectivity) {
	t.Helper()
	at := model.Resolved{Network: r.Network, FixedPoint: slices.Repeat([]model.State{{Rate: 20, Mu: 21, Sigma: 2.665}}, len(r.Network.Populations))}
	summary, curves, err := Analyze(t.Context(), r, predict.Prediction{WorkingPoint: predict.WorkingPoint{Resolved: at}}, []Source{source})
	if err != nil {
		t.Fatal(err)
	}
	data, err := json.Marshal(curves.Connectivity[0])
	if err == nil {
		err = json.Unmarshal(data, &c)
	}
	if err != nil {
		t.Fatal(err)
	}
	return summary, c
}

func wantWarning(t *testing.T, summary sweep.Summary, code warning.Code, text string) {
	t.Helper()
	if !slices.ContainsFunc(summary.Warnings, func(w warning.Warning) bool { return w.Code == code && strings.Contains(w.Text, text) }) {
		t.Errorf("no %s with %q in %v", code, text, summary.Warnings)
	}
}

func doubles(values []float32) []float64 {
	converted := make([]float64, len(values))
	for i, x := range values {
		converted[i] = float64(x)
	}
	return converted
}

func TestFCIsThatOfTheRegionsMeans(t *testing.T) {
	loads, r := []float64{0.9, 0.8, -0.5, 0}, regional(4, 600)
	for _, a := range loads {
		r.MeasuredFC = append(r.MeasuredFC, []float64{a * loads[0], a * loads[1], a * loads[2], a * loads[3]})
	}
	// The replicas differ in their means, which is no correlation.
	replicas := []model.Trace{sharing(r, 1, at20, loads...), sharing(r, 2, func(int, float64) float64 { return 25 }, loads...)}
	summary, c := regionResult(t, r, InMemory(model.SFP, replicas))
	rate, bold := c.Rate.Matrix(4), c.Bold.Matrix(4)
	for i := range loads {
		for j := range i {
			// Four standard errors, of 60,000 bins and of 1,200 s with a sample in every four.
			if want := loads[i] * loads[j]; !(math.Abs(rate[i][j]-want) < 4/math.Sqrt(60_000) && math.Abs(bold[i][j]-want) < 4/math.Sqrt(300)) {
				t.Errorf("regions %d and %d correlate at %.3f and, in BOLD, %.3f; the truth is %.3f", i, j, rate[i][j], bold[i][j], want)
			}
		}
	}
	if fc := summary.FCOf(model.SFP); *fc.RateMatch < 0.999 || *fc.BoldMatch < 0.95 || math.Abs(*fc.RateMean+0.13/6) > 0.01 {
		t.Errorf("the matches are %g and %g, and the mean %g", *fc.RateMatch, *fc.BoldMatch, *fc.RateMean)
	}
	if len(c.Volumes) != 2 || len(c.Volumes[1]) != 4*300 || len(c.FCD.Times) > maxFCDWindows || c.FCD.Times[0] != 31 {
		t.Errorf("%d replicas of %d volumes, and windows at %v", len(c.Volumes), len(c.Volumes[1]), c.FCD.Times)
	}
}

func TestBoldHasNoCommonTransient(t *testing.T) {
	const regions = 30
	for name, stimuli := range map[string][]model.Stimulus{
		"at rest":                nil,
		"before a late stimulus": {{Shape: model.Step, Onset: 2000}},
		"with an early stimulus": {{Shape: model.Step}},
	} {
		r := regional(regions, 44)
		r.Network.Populations[0].Input.Stimuli = stimuli
		// The first region alone follows the stimulus. All are off their fixed point, as an engine can be.
		mean := func(region int, ms float64) float64 {
			if region == 0 && stimuli != nil && ms >= stimuli[0].Onset {
				return 60
			}
			return 22
		}
		summary, c := regionResult(t, r, InMemory(model.SNN, []model.Trace{sharing(r, 3, mean, make([]float64, regions)...)}))
		if got := *summary.FCOf(model.SNN).BoldMean; math.Abs(got) > 0.1 {
			t.Errorf("%s, independent regions have a mean FC of %.2f", name, got)
		}
		if rise := c.Volumes[0][21] - c.Volumes[0][0]; stimuli != nil && rise < 0.002 {
			t.Errorf("%s, the stimulated region's BOLD rises by %g", name, rise)
		}
	}
}

func TestALaterChangeOfStateLeavesTheStartAlone(t *testing.T) {
	r := regional(2, 60)
	trace := sharing(r, 7, func(_ int, ms float64) float64 { return 20 + 400*min(math.Floor(ms/20_000), 1) }, 0, 0)
	_, c := regionResult(t, r, InMemory(model.SFP, []model.Trace{trace}))
	if before := c.Volumes[0][:10]; !(slices.Max(before)-slices.Min(before) < 1e-3) || len(c.Bold) != 1 {
		t.Errorf("the BOLD signal is %v", c.Volumes[0][:30])
	}
}

func TestBoldFCIsThatOfTheVolumesHoweverTheRunIsCut(t *testing.T) {
	r := regional(3, 70)
	r.TR = 0.73
	trace := sharing(r, 4, at20, 0.9, 0.5, 0.1)
	_, c := regionResult(t, r, InMemory(model.SFP, []model.Trace{trace}))
	volumes := slices.Collect(slices.Chunk(doubles(c.Volumes[0]), 95))
	if want := stat.Correlation(volumes[0], volumes[2], nil); len(volumes) != 3 || math.Abs(float64(c.Bold[1])-want) > 1e-4 {
		t.Errorf("the FC is %g, and that of the volumes %g", c.Bold[1], want)
	}
	_, cut := regionResult(t, r, Source{Name: model.SFP, Replicas: 1, Read: func(_ int, each func(model.Trace) error) (_ model.Diagnostics, err error) {
		for from := 0; from < r.Bins() && err == nil; from += 37 {
			var piece model.Trace
			for _, rates := range trace.Rates {
				piece.Rates = append(piece.Rates, rates[from:min(from+37, len(rates))])
			}
			err = each(piece)
		}
		return model.Diagnostics{}, err
	}})
	if !slices.Equal(slices.Concat(c.Rate, c.Bold, c.Volumes[0], c.FCD.Pairs), slices.Concat(cut.Rate, cut.Bold, cut.Volumes[0], cut.FCD.Pairs)) {
		t.Error("the pieces gave another result than the whole")
	}
}

func TestAShortRunHasNoBoldFC(t *testing.T) {
	for seconds, replicas := range map[float64]int{1: 0, 18: 1} {
		r := regional(3, seconds)
		summary, c := regionResult(t, r, InMemory(model.SFP, []model.Trace{sharing(r, 5, at20, 0, 0, 0)}))
		wantWarning(t, summary, warning.NoFC, "at least 20 s")
		if len(c.Bold) != 0 || len(c.Rate) != 3 || len(c.Volumes) != replicas || summary.FCOf(model.SFP).BoldMean != nil {
			t.Errorf("%g s: %+v", seconds, c)
		}
	}
}

func TestARegionWithoutASignalHasNoFC(t *testing.T) {
	fall := func(rates [][]float32) {
		for i := 500; i < 1000; i++ {
			rates[0][i], rates[1][i] = 300, 300
		}
	}
	for _, c := range []struct {
		change   func(rates [][]float32)
		code     warning.Code
		text     string
		hasRates bool
	}{
		{func(rates [][]float32) { clear(rates[0]); clear(rates[1]) }, warning.NoFC, "region r0 does not change", false},
		{func(rates [][]float32) { rates[1] = nil }, warning.NoBold, "region r0: a region needs", false},
		{fall, warning.NoBold, "region r0 ends early", true},
	} {
		r := regional(4, 80)
		r.MeasuredFC = [][]float64{{1, 0, 0, 0}, {0, 1, 0.1, 0.2}, {0, 0.1, 1, 0.3}, {0, 0.2, 0.3, 1}}
		trace := sharing(r, 6, at20, 0, 0.9, 0.5, 0.1)
		c.change(trace.Rates)
		summary, got := regionResult(t, r, InMemory(sweep.Recording, []model.Trace{trace}))
		wantWarning(t, summary, c.code, c.text)
		known := func(x float32) bool { return finite(float64(x)) }
		if slices.ContainsFunc(got.Bold[:3], known) || !known(got.Bold[3]) || known(got.Rate[0]) != c.hasRates || summary.FCOf(sweep.Recording).BoldMatch != nil || got.FCD == nil {
			t.Errorf("%s: the FC is %v and %v", c.text, got.Rate, got.Bold)
		}
	}
}
