package report

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/mesosweep/mesosweep/analysis"
	"github.com/mesosweep/mesosweep/internal/quantity"
	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/internal/sweep/mesh"
)

func TestOverviewSuitsTheAxes(t *testing.T) {
	kj, mu := steps("kj", 12, -1, 8), steps("mu", 18, 1, 7)
	eta := testAxis{"eta", "", []string{"fit", "white"}}
	one := []string{"E"}
	picked := madeUp(one, kj, mu)
	picked.Points = []sweep.Result{picked.Points[0], picked.Points[9], picked.Points[17], picked.Points[24]}
	for _, test := range []struct {
		campaign Report
		want     []string
	}{
		{madeUp(one), nil},
		{madeUp(one, kj), []string{"curves-kj"}},
		{madeUp(one, eta), []string{"curves-eta"}},
		{madeUp(one, mu, kj), []string{"map-kj-mu"}},
		{madeUp(one, eta, kj), []string{"map-kj-eta", "curves-kj"}},
		{madeUp(one, eta, kj, mu), []string{"map-kj-mu-1", "map-kj-mu-2"}},
		{madeUp([]string{"E", "I"}, kj), []string{"curves-kj-E", "curves-kj-I"}},
		{picked, []string{"curves-kj", "curves-mu"}},
	} {
		var got []string
		for _, f := range overview(test.campaign) {
			got = append(got, f.Name)
			wantAll(t, string(f.SVG()), "Mean rate", "Peak frequency", "Peak power", "Distance (dB)")
		}
		if !slices.Equal(got, test.want) {
			t.Errorf("over %v: got %v, want %v", test.campaign.Axes, got, test.want)
		}
	}
}

func TestStabilityBoundary(t *testing.T) {
	panel := overview(madeUp([]string{"E"}, testAxis{"kj", "mV", []string{"12", "5", "9"}}))[0].Panels[0]
	if len(panel.Rules) != 1 || math.Abs(panel.Rules[0].At-9.75) > 1e-12 || len(panel.Zones) != 1 || panel.Zones[0].From != panel.Rules[0].At {
		t.Errorf("the boundary at 9.75 is drawn as %v and %v", panel.Rules, panel.Zones)
	}
	heat := overview(thousand())[0].Panels[0].Heat
	for row, mu := range heat.Y {
		for column, kj := range heat.X {
			if math.Abs(heat.Level[row][column]-(kj+mu/2-20.25)) > 1e-12 || math.Abs(heat.Z[row][column]-(mu-1)) > 0.1 {
				t.Fatalf("the cell at kj = %g, mu = %g holds another point", kj, mu)
			}
		}
	}
}

func TestLogSpaced(t *testing.T) {
	for want, lists := range map[bool][][]float64{
		true:  {{1e3, 1e4, 1e5}, {100, 200, 500, 1000}, {100, 10_000}},
		false: {{5, 10, 12}, {0, 1, 10, 100}, {1, 2, 3, 4, 5, 6, 7, 8, 9, 10}, {3}},
	} {
		for _, values := range lists {
			if mesh.IsLogSpaced(values) != want {
				t.Errorf("logSpaced(%v) is not %v", values, want)
			}
		}
	}
}

// White noise has a known spectrum, which the narrowed band must cover 95 times in 100.
func TestSmoothedBandKeepsItsConfidence(t *testing.T) {
	const bin, runs = 0.5, 40
	random := rand.New(rand.NewPCG(3, 4))
	covered, total := 0.0, 0.0
	for range runs {
		trace := make([]float32, 40_000)
		for i := range trace {
			trace[i] = float32(random.NormFloat64())
		}
		welch, err := analysis.NewWelch(bin, 1)
		if err != nil {
			t.Fatal(err)
		}
		welch.Add(trace)
		estimate := welch.Spectrum()
		s := sweep.Spectrum{FreqStep: estimate.Step, Power: analysis.Coarsen(estimate.Power, 1), Plateau: bin / 1000}
		s.LowFactor, s.HighFactor = estimate.Confidence()
		series := quantity.SpectrumSeries(s, 20)
		for i := range series.Y {
			if total++; series.Low[i] < 1 && 1 < series.High[i] {
				covered++
			}
		}
	}
	// Four standard errors, with neighbours counted as one.
	if share := covered / total; math.Abs(share-0.95) > 4*math.Sqrt(0.95*0.05*2/total) {
		t.Errorf("the band covers %.3f of %g values", share, total)
	}
}
