package snn

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/mesosweep/mesosweep/analysis"
	"github.com/mesosweep/mesosweep/internal/dev/reference"
	"github.com/mesosweep/mesosweep/solver/model"
	"github.com/mesosweep/mesosweep/solver/theory"
)

func rowInput(row reference.Row) model.Input {
	return model.Input{Mu: row.Float("mu"), Sigma: row.Float("sigma")}
}

func rowName(row reference.Row) string {
	return fmt.Sprintf("%s,mu=%s,sigma=%s", row.Neuron().Kind, row["mu"], row["sigma"])
}

func tableBands(name string, keep func(reference.Row) bool) (b analysis.Bands) {
	rows := slices.DeleteFunc(reference.Table(name), func(row reference.Row) bool { return !keep(row) })
	for i, row := range rows {
		b.Power[i] = row.Float("power")
	}
	return b
}

func checkRenewal(t *testing.T, neuron model.Neuron, input model.Input, run model.Run, share, distance float64) {
	t.Helper()
	n := length(64, 512)
	cell := must(theory.NewCell(neuron, input.Mu, input.Sigma))(t)
	trace := simulate(t, resolve(t, uncoupled(n, neuron, input)), run, length(60, 400.0))[0]
	checkRate(t, trace, cell.Rate(), share)
	checkBands(t, bands(t, trace, cell.Rate()/float64(n)), exactBands(cell.Renewal), distance)
}

func TestUncoupledNeuronsHaveTheRenewalSpectrum(t *testing.T) {
	for _, c := range []struct{ refractory, step float64 }{{0, 0}, {2, 0}, {0, 0.125}, {0.3, 0.1}} {
		t.Run(fmt.Sprintf("%+v", c), func(t *testing.T) {
			neuron, run := lif, usual
			neuron.Refractory, run.Step = c.refractory, c.step
			checkRenewal(t, neuron, model.Input{Mu: 21, Sigma: 2.665}, run, 0.005, 0.3)
		})
	}
}

func TestOtherNeuronsHaveTheRenewalSpectrum(t *testing.T) {
	for _, row := range reference.Table("other_neurons.csv") {
		t.Run(rowName(row), func(t *testing.T) { checkRenewal(t, row.Neuron(), rowInput(row), usual, 0.01, 0.4) })
	}
}

func TestRatesMatchTheTables(t *testing.T) {
	for _, row := range append(reference.Table("neuron.csv"), reference.Table("other_neurons.csv")...) {
		if row.Float("rate_hz") < 1 {
			continue
		}
		t.Run(rowName(row), func(t *testing.T) {
			trace := simulate(t, resolve(t, uncoupled(512, row.Neuron(), rowInput(row))), usual, length(4, 400.0))[0]
			checkRate(t, trace, row.Float("rate_hz"), 0.005)
		})
	}
}

func TestRatesMatchTheoryInHardCases(t *testing.T) {
	floor := func(v float64) model.Neuron { return model.Neuron{Kind: model.PIF, Tau: 20, Threshold: 20, Floor: &v} }
	for name, c := range map[string]struct {
		neuron    model.Neuron
		mu, sigma float64
	}{
		"pif at its floor":     {floor(0), -2, 10},
		"pif above its floor":  {floor(-5), 0, 15},
		"pif in a narrow gap":  {model.Neuron{Kind: model.PIF, Tau: 20, Threshold: 2, Floor: new(0.0)}, 1, 6},
		"reset near threshold": {model.Neuron{Kind: model.LIF, Tau: 20, Threshold: 20, Reset: 19.7}, 14, 5},
		"sharp eif":            {model.Neuron{Kind: model.EIF, Tau: 20, Threshold: 30, VT: 20, Delta: 0.05}, 18, 5},
		"stiff qif":            {model.Neuron{Kind: model.QIF, Tau: 10, Threshold: 500, Reset: -500, Delta: 0.5}, 1, 2},
		"high rate":            {model.Neuron{Kind: model.LIF, Tau: 20, Threshold: 20, Refractory: 0.37}, 500, 10},
	} {
		t.Run(name, func(t *testing.T) {
			r := resolve(t, uncoupled(128, c.neuron, model.Input{Mu: c.mu, Sigma: c.sigma}))
			checkRate(t, simulate(t, r, usual, length(3, 60.0))[0], r.FixedPoint[0].Rate, 0.005)
		})
	}
}

// Far below threshold, the rate is set by the tails of the noise.
func TestRareSpikesComeAtTheRightRate(t *testing.T) {
	for _, mu := range length([]float64{14}, []float64{14, 13.5}) {
		r := resolve(t, uncoupled(length(4096, 32768), lif, model.Input{Mu: mu, Sigma: 2}))
		checkRate(t, simulate(t, r, usual, length(20, 100.0))[0], r.FixedPoint[0].Rate, 0.02)
	}
}

func TestWeakCouplingFollowsLinearTheory(t *testing.T) {
	for _, refractory := range []float64{0, 2} {
		t.Run(fmt.Sprint("refractory=", refractory), func(t *testing.T) {
			n, run := length(500, 4000), usual
			run.Warmup = 1
			net := model.Paper(5, n)
			net.Populations[0].Neuron.Refractory = refractory
			r := resolve(t, net)
			want := tableBands("linear_bands_kj5.csv", func(reference.Row) bool { return true })
			plateau := r.FixedPoint[0].Rate / float64(n)
			if refractory > 0 {
				linear := must(theory.Linearise(r))(t)
				want = exactBands(func(freq float64) float64 {
					power, _, _ := linear.Spectra(t.Context(), []float64{freq}, nil)
					return power[0][0] / plateau
				})
			}
			trace := simulate(t, r, run, length(40, 400.0))[0]
			checkRate(t, trace, r.FixedPoint[0].Rate, 0.005)
			checkBands(t, bands(t, trace, plateau), want, 0.3)
		})
	}
}

func TestStrongCouplingMatchesThePeers(t *testing.T) {
	for _, c := range []struct {
		kj    float64
		n     int
		peers []string
	}{{10, 1000, []string{"brian"}}, {12, 1000, []string{"brian", "nest"}}, {12, 10_000, []string{"brian"}}} {
		if c.n > 1000 && !*full {
			continue
		}
		t.Run(fmt.Sprint(c), func(t *testing.T) {
			run := usual
			run.Warmup = 2
			r := resolve(t, model.Paper(c.kj, c.n))
			got := bands(t, simulate(t, r, run, length(40, 400.0))[0], r.FixedPoint[0].Rate/float64(c.n))
			for _, peer := range c.peers {
				checkBands(t, got, tableBands("peer_bands.csv", func(row reference.Row) bool {
					return row["peer"] == peer && row.Float("kj") == c.kj && int(row.Float("n")) == c.n
				}), 0.6)
			}
		})
	}
}

func TestASmallSineGivesTheLinearResponse(t *testing.T) {
	for _, row := range reference.Table("response.csv") {
		freq, gain, rate := row.Float("freq_hz"), row.Float("gain_hz_per_mv"), 13.0
		if !*full && freq != 20 && freq != 100 {
			continue
		}
		t.Run(fmt.Sprint(rowName(row), ",f=", freq), func(t *testing.T) {
			n, seconds, run := length(4096, 16384), length(3, 20.0), usual
			run.Warmup = 0.25
			amplitude, input := 0.15*rate/gain, rowInput(row)
			input.Stimuli = []model.Stimulus{{Shape: model.Sine, Target: model.TargetMu, Amplitude: amplitude, Frequency: freq}}
			r := resolve(t, uncoupled(n, row.Neuron(), input))
			size, phase, err := analysis.FitSine(simulate(t, r, run, seconds)[0], run.Bin, freq)
			if err != nil {
				t.Fatal(err)
			}
			gainError, phaseError := size/amplitude/gain-1, phase-row.Float("phase_deg")
			noise := math.Sqrt(2*r.FixedPoint[0].Rate/float64(n)/seconds) / size
			t.Logf("gain %+.2f%%, phase %+.2f°, noise %.2f%%", 100*gainError, phaseError, 100*noise)
			if noise *= length(4, 0.0); math.Abs(gainError) > 0.03+noise || math.Abs(phaseError) > 3+noise*180/math.Pi {
				t.Errorf("the gain is off by %.1f%% and the phase by %.1f°", 100*gainError, phaseError)
			}
		})
	}
}

func TestBrunelsNetworkFiresAsInNEST(t *testing.T) {
	run := usual
	run.Warmup = 0.05
	for _, trace := range simulate(t, resolve(t, reference.Brunel(5, 20_000)), run, length(0.4, 10)) {
		checkRate(t, trace, 37.79, 0.03)
	}
}
