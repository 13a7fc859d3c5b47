package assess

import (
	"cmp"
	"encoding/json"
	"flag"
	"fmt"
	"math"
	"os"
	"regexp"
	"runtime"
	"slices"
	"strconv"
	"testing"

	"codeberg.org/sbinet/npyio"

	"github.com/mesosweep/mesosweep/internal/dev/reference"
	"github.com/mesosweep/mesosweep/internal/predict"
	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/internal/warning"
	"github.com/mesosweep/mesosweep/solver"
	"github.com/mesosweep/mesosweep/solver/model"
)

var update = flag.Bool("update", false, "write the golden summary of a new sweep.AnalysisRevision")

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func simulated(t *testing.T, name string, r model.Recipe) (traces []model.Trace) {
	t.Helper()
	runs, err := solver.Simulate(t.Context(), solver.Job{Engine: name, Network: r.Network, Run: r.Run, Closure: model.White}, r.Duration, r.Replicas)
	must(t, err)
	for _, run := range runs {
		traces = append(traces, model.Trace(run))
	}
	return traces
}

// brunelsSlowOscillation is the rate of E in `starter simulate --config examples/brunel.yaml --set g=4.5
// --poisson-rate 9kHz --engine snn --duration 4.5`. Its broad peak near 21 Hz lies beside sharp, lesser ones.
func brunelsSlowOscillation(t *testing.T) (model.Recipe, Source) {
	file, err := os.Open("testdata/brunel-slow.npy")
	must(t, err)
	defer file.Close()
	var rates []float32
	must(t, npyio.Read(file, &rates))
	r := model.Recipe{Network: reference.Brunel(4.5, 9e3), Run: model.Run{Bin: 0.5, Warmup: 1}, Duration: 4.5, Segment: 0.5, Replicas: 1}
	return r, InMemory(model.SNN, []model.Trace{{Rates: [][]float32{rates, nil}}})
}

func TestTheHighestPeakIsReportedOrNone(t *testing.T) {
	r, source := brunelsSlowOscillation(t)
	summary, _ := assessed(t, r, source)
	if peak := summary.Populations[0].Sources[0].PeakFreq; peak != nil && math.Abs(*peak-21) > 5 {
		t.Errorf("the peak lies at %g Hz", *peak)
	}
}

func TestPeaksOfShortRunsOfOscillatingNetworks(t *testing.T) {
	reported, runs := 0, 0
	// A resonance near the Hopf point and a noisy limit cycle, both with harmonics from 25 Hz on.
	for _, kj := range []float64{9, 11} {
		r := recipeOf(model.Paper(kj, 500), 3)
		r.Segment, r.Replicas, r.Run.Warmup = 0.5, 100, 0.3
		p := newPoint(r, predict.Prediction{WorkingPoint: predict.WorkingPoint{Resolved: resolved(t, r)}})
		for _, trace := range simulated(t, model.SFP, r) {
			m, err := p.measure(t.Context(), InMemory(model.SFP, []model.Trace{trace}))
			must(t, err)
			runs++
			if peak, found := highestPeak(m.populations[0].spectrum); found {
				if reported++; peak.Freq < 10 || peak.Freq > 20 {
					t.Errorf("KJ = %g: a peak at %g Hz", kj, peak.Freq)
				}
			}
		}
	}
	if t.Logf("%d of %d runs report a peak", reported, runs); reported < runs*8/10 {
		t.Fail()
	}
}

// The ends of the run cut the two longest stays, whose omission made the mean far too low.
func TestDwellTimesCountTheCutStays(t *testing.T) {
	r := recipeOf(bistable(), 300)
	summary, curves := assessed(t, r, fake(model.SFP, r, func(ms float64) float64 {
		if s := ms / 1000; s > 100 && s < 110 || s > 130 && s < 140 {
			return 20
		}
		return 4.6
	}))
	low := summary.Populations[0].Sources[0].DwellLow
	if low.Stays != 2 || math.Abs(low.Mean-280.0/2) > 1 || !(*low.Low < 100 && *low.High > 300) {
		t.Errorf("got %+v", low)
	}
	if stays := curves.Stays[0].List; len(stays) != 5 || !stays[0].CutStart || !stays[4].CutEnd {
		t.Errorf("the stays are %+v", stays)
	}
}

func adapting() model.Network {
	return changed(model.Paper(0, 500), func(p *model.Population) { p.Neuron.AdaptB, p.Neuron.AdaptTau = 0.01, 500 })
}

func TestRhythmsBelow2HzCountOnlyInSlowModels(t *testing.T) {
	rhythm := func(ms float64) float64 { return 20 + 2*math.Sin(2*math.Pi*0.75*ms/1000) }
	for want, net := range map[string]model.Network{sweep.Agree: model.Paper(0, 500), sweep.Differ: adapting()} {
		r := recipeOf(net, 100)
		r.Segment = 4
		summary, _ := assessed(t, r, fake(model.SFP, r, steady(20)), fake(model.SNN, r, rhythm))
		if c := summary.Populations[0].Comparison; c.Verdict != want || *c.Distance > 1 || (c.SlowDistance != nil) != (want == sweep.Differ) {
			t.Errorf("got %+v, want %s", c, want)
		}
	}
}

func TestUpAndDownStatesOfASlowModel(t *testing.T) {
	r := recipeOf(adapting(), 60)
	summary, _ := assessed(t, r, fake(model.SNN, r, func(ms float64) float64 {
		if math.Mod(ms, 2000) < 500 {
			return 40
		}
		return 0.5
	}))
	s := summary.Populations[0].Sources[0]
	if s.DwellHigh == nil || math.Abs(s.DwellHigh.Mean-0.5) > 0.03 || math.Abs(s.DwellLow.Mean-1.5) > 0.08 {
		t.Errorf("got %+v and %+v", s.DwellHigh, s.DwellLow)
	}
}

// Identical neurons differ in their rates only by the chance of a renewal process.
func TestTheSpreadOfSingleNeurons(t *testing.T) {
	const cv = 0.32 // of the paper's neuron
	r := recipeOf(model.Paper(0, 300), 10)
	summary, curves := assessed(t, r, InMemory(model.SNN, simulated(t, model.SNN, r)))
	s := summary.Populations[0].Sources[0]
	if math.Abs(*s.NeuronCV-cv) > 0.015 || math.Abs(*s.NeuronRateSD/(cv*math.Sqrt(20/r.Duration))-1) > 0.2 || !slices.IsSorted(curves.Spreads[0].Rates) {
		t.Errorf("the CV is %g, and the rates have a spread of %g Hz", *s.NeuronCV, *s.NeuronRateSD)
	}
}

func TestThePapersSweepHasTwoCausesOfWarnings(t *testing.T) {
	causes := map[warning.Code]bool{}
	for _, kj := range []float64{5, 10, 12} {
		r := recipeOf(model.Paper(kj, 10_000), 20)
		r.Run.Bin = 0.5
		summary, _ := assessed(t, r, InMemory(model.SFP, simulated(t, model.SFP, r)))
		for _, w := range summary.Warnings {
			causes[cmp.Or(w.Cause, w.Code)] = true
		}
	}
	if len(causes) > 2 {
		t.Errorf("the causes are %v", causes)
	}
}

// The golden summary is named after the revision, so that new numbers need a new one.
func TestGoldenSummary(t *testing.T) {
	r, source := brunelsSlowOscillation(t)
	var traces []model.Trace
	_, err := source.Read(0, func(whole model.Trace) error {
		for part := range slices.Chunk(whole.Rates[0], r.Bins()/2) {
			traces = append(traces, model.Trace{Rates: [][]float32{part, nil}})
		}
		return nil
	})
	must(t, err)
	r.Duration, r.Segment = r.Duration/2, 0.25
	summary, _ := assessed(t, r, InMemory(model.SFP, traces[:1]), InMemory(model.SNN, traces))
	text, err := json.MarshalIndent([]any{summary.Populations[0].Sources, summary.Populations[0].Comparison}, "", "  ")
	must(t, err)
	// The last digits differ between processors.
	got := regexp.MustCompile(`\d+\.\d{7,}`).ReplaceAllStringFunc(string(text), func(number string) string {
		x, _ := strconv.ParseFloat(number, 64)
		return fmt.Sprintf("%.6g", x)
	})
	path := fmt.Sprintf("testdata/summary-%d.json", sweep.AnalysisRevision)
	if _, err := os.Stat(path); err != nil && *update {
		must(t, os.WriteFile(path, []byte(got), 0o644))
	}
	if want, err := os.ReadFile(path); string(want) != got {
		t.Errorf("the summary is not that of %s (%v): raise sweep.AnalysisRevision, and run this test with -update\n%s", path, err, got)
	}
}

// heapWhileAnalysing returns the most live memory that the analysis holds between two pieces of a run
// with spikes, beyond what was live before.
func heapWhileAnalysing(t testing.TB, r model.Recipe) (peak int64) {
	live := func() int64 {
		var stats runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&stats)
		return int64(stats.HeapAlloc)
	}
	const pieceBins, looks = 10_000, 3
	piece := model.Trace{Rates: [][]float32{make([]float32, pieceBins)}, Spikes: make([]model.Spike, 10*r.RecordSpikes)}
	for i := range pieceBins {
		piece.Rates[0][i] = float32(20 + math.Sin(float64(i*i)))
	}
	at, before, pieces := predicted(t, r), live(), r.Bins()/pieceBins
	read := func(_ int, each func(model.Trace) error) (d model.Diagnostics, err error) {
		for i := 1; i <= pieces && err == nil; i++ {
			for j := range piece.Spikes {
				piece.Spikes[j] = model.Spike{Neuron: int32(j % r.RecordSpikes), Time: (float64(i-1) + float64(j)/float64(len(piece.Spikes))) * pieceBins * r.Run.Bin}
			}
			if err = each(piece); i%(pieces/looks) == 0 {
				peak = max(peak, live()-before)
			}
		}
		return d, err
	}
	_, _, err := Analyze(t.Context(), r, at, []Source{{Name: model.SNN, Replicas: 1, Read: read}})
	must(t, err)
	return peak
}

// The trace takes 12 MB and its spikes 48 MB.
func TestALongRunWithSpikesStaysWithinItsEstimate(t *testing.T) {
	r := recipeOf(model.Paper(5, 1000), 6000)
	r.Engines, r.RecordSpikes = []string{model.SNN}, 1000
	if peak := heapWhileAnalysing(t, r); peak > min(Memory(r), 10<<20) {
		t.Errorf("the analysis held %d bytes, and its estimate is %d", peak, Memory(r))
	}
}

func BenchmarkMemory(b *testing.B) {
	for _, c := range []struct{ duration, segment float64 }{{100, 4}, {1000, 4}, {30_000, 4}, {2000, 1000}} {
		b.Run(fmt.Sprintf("%gs/segment=%gs", c.duration, c.segment), func(b *testing.B) {
			r := recipeOf(model.Paper(5, 1000), c.duration)
			r.Engines, r.Segment, r.Run.Bin = []string{model.SNN}, c.segment, 0.5
			for b.Loop() {
				b.ReportMetric(float64(heapWhileAnalysing(b, r))/1e6, "MB-held")
			}
			b.ReportMetric(float64(Memory(r))/1e6, "MB-estimated")
			b.ReportMetric(CPU(r), "s-estimated")
		})
	}
}
