package predict

import (
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/mesosweep/mesosweep/analysis"
	"github.com/mesosweep/mesosweep/solver"
	"github.com/mesosweep/mesosweep/solver/model"
)

func correlationsOf(t *testing.T, r model.Recipe) (Correlations, error) {
	t.Helper()
	p := New(nil)
	at, err := p.WorkingPoint(t.Context(), r)
	if err != nil {
		t.Fatal(err)
	}
	return p.Correlations(t.Context(), r, at.Resolved)
}

// rivals are two regions of perfect integrators at 200 Hz, which follow any slow input at once. Each passes a share
// gain of its rate to the other, through a low-pass filter of 100 ms.
func rivals(gain float64) model.Recipe {
	r := model.Recipe{Run: model.Run{Bin: 0.5}}
	for i := range 2 {
		name := fmt.Sprint(i)
		r.Network.Populations = append(r.Network.Populations, model.Population{
			Name: name, Region: name, N: 1000, Neuron: model.Neuron{Kind: model.PIF, Tau: 20, Threshold: 20}, Input: model.Input{Total: true, Mu: 80, Sigma: 10},
		})
		r.Network.Projections = append(r.Network.Projections, model.Projection{From: name, To: fmt.Sprint(1 - i), K: 1e5, J: 20 * gain / 1e5, DelayTau: 100})
	}
	return r
}

func TestBoldCorrelationsAreThoseOfTwoModes(t *testing.T) {
	for _, gain := range []float64{-0.5, 0.3, 0.9, 0.99} {
		r := rivals(gain)
		balloon := analysis.BalloonTransfer(200 * r.DrivePerHz())
		variance := func(gain float64) (sum float64) { // of the sum of the two rates, or of their difference
			for freq := 1e-7; freq < 10; freq *= 1.01 {
				sum += freq * math.Pow(cmplx.Abs(balloon(freq)/(1-complex(gain, 0)/complex(1, 2*math.Pi*freq*0.1))), 2)
			}
			return sum
		}
		want := (variance(gain) - variance(-gain)) / (variance(gain) + variance(-gain))
		got, err := correlationsOf(t, r)
		// The neurons add 0.16 ms to the filter, and the quadrature has its own error.
		if err != nil || math.Abs(got.Bold[0][1]-want) > 2e-3*(1-math.Abs(want))+1e-4 || got.Bold[1][0] != got.Bold[0][1] || got.Bold[1][1] != 1 {
			t.Errorf("gain %g: got %v (%v), want %.9f", gain, got.Bold, err, want)
		}
	}
}

func TestTheQuadratureResolvesAPeakOfAnyWidth(t *testing.T) {
	for _, centre := range []float64{0, 0.37, 41.3} {
		for width := 1e-6; width < 10; width *= 3.7 {
			const highest = 1000
			sums := newCovariances(1, 1)
			err := integrate(t.Context(), sums, highest, func(freq float64, into covariances) {
				into.values[0] = 1 / (width*width + (freq-centre)*(freq-centre))
			})
			want := 2 * (math.Atan((highest-centre)/width) + math.Atan(centre/width)) / width
			if err != nil || math.Abs(sums.values[0]/want-1) > 3e-4 {
				t.Errorf("a width of %g Hz at %g Hz gives %g, want %g (%v)", width, centre, sums.values[0], want, err)
			}
		}
	}
}

func TestCorrelationsAreRefusedWhereLinearTheoryFails(t *testing.T) {
	stimulated := func(s model.Stimulus) model.Recipe {
		r := rivals(0.5)
		r.Network.Populations[0].Input.Stimuli = []model.Stimulus{s}
		return r
	}
	for cause, r := range map[string]model.Recipe{
		"unstable":          rivals(1.01),
		"the stimulus of 0": stimulated(model.Stimulus{Shape: model.Step, Target: model.TargetMu, Amplitude: 1}),
		"so strong a noise": stimulated(model.Stimulus{Shape: model.Noise, Target: model.TargetMu, Amplitude: 40, Width: 100}),
	} {
		if c, err := correlationsOf(t, r); !errors.Is(err, model.ErrUnsupported) || !strings.Contains(err.Error(), cause) || c.Bold != nil {
			t.Errorf("got %v and %v, want no number and %q", c, err, cause)
		}
		if all, err := New(nil).Predict(t.Context(), r, func(float64) {}); err != nil || all.Correlations.Rate != nil || !strings.Contains(all.NoCorrelations, cause) {
			t.Errorf("the prediction has %v and says %q (%v)", all.Correlations, all.NoCorrelations, err)
		}
	}
}

func TestRateCorrelationsAreThoseOfTheSFP(t *testing.T) {
	const replicas, seconds = 8, 100
	r := model.Recipe{Run: model.Run{Bin: 5, Warmup: 1, Seed: 1}}
	for i, region := range []string{"A", "A", "B", "C"} {
		p := model.Paper(0, 5000*(i+1)).Populations[0]
		p.Name, p.Region, p.Input = fmt.Sprint(i), region, model.Input{Total: true, Mu: 17, Sigma: 5}
		r.Network.Populations = append(r.Network.Populations, p)
	}
	r.Network.Populations[2].Input.Stimuli = []model.Stimulus{{Shape: model.Noise, Target: model.TargetMu, Amplitude: 0.2, Width: 20}}
	for _, link := range [][3]int{{0, 2, 8}, {2, 1, 10}, {1, 3, 6}, {2, 3, -12}, {3, 0, 5}} {
		r.Network.Projections = append(r.Network.Projections,
			model.Projection{From: fmt.Sprint(link[0]), To: fmt.Sprint(link[1]), K: 1000, J: float64(link[2]) / 1000, DelayMin: 2, DelayTau: 1})
	}
	want, err := correlationsOf(t, r)
	if err != nil {
		t.Fatal(err)
	}
	runs, err := solver.Simulate(t.Context(), solver.Job{Engine: model.SFP, Network: r.Network, Run: r.Run, Closure: model.White}, seconds, replicas)
	if err != nil {
		t.Fatal(err)
	}
	measured := make([][]float64, 3) // by pair and replica
	for _, run := range runs {
		var signals [][]float64
		for _, region := range r.Network.Regions() {
			signal := make([]float64, len(run.Rates[0]))
			for k, weight := range region.Weights(r.Network) {
				for bin, rate := range run.Rates[region.Populations[k]] {
					signal[bin] += weight * float64(rate)
				}
			}
			signals = append(signals, signal)
		}
		for pair, ends := range [][2]int{{0, 1}, {0, 2}, {1, 2}} {
			measured[pair] = append(measured[pair], stat.Correlation(signals[ends[0]], signals[ends[1]], nil))
		}
	}
	for pair, want := range analysis.Pairs(want.Rate) {
		const quantile = 4.8 // Student's, for 7 degrees of freedom and 0.2%
		mean, sd := stat.MeanStdDev(measured[pair], nil)
		t.Logf("pair %d: theory %.4f, SFP %.4f ± %.4f", pair, want, mean, sd/math.Sqrt(replicas))
		if math.Abs(mean-want) > quantile*sd/math.Sqrt(replicas) || math.Abs(want) < 0.1 {
			t.Errorf("pair %d differs, or is too weak to tell", pair)
		}
	}
}
