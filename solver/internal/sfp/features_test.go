package sfp

import (
	"math"
	"math/cmplx"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/mesosweep/mesosweep/analysis"
	"github.com/mesosweep/mesosweep/internal/dev/reference"
	"github.com/mesosweep/mesosweep/solver/model"
	"github.com/mesosweep/mesosweep/solver/theory"
)

// brianBands returns Brian2's rate and spectrum for a reference network of one population.
func brianBands(network string) (rate float64, bands analysis.Bands) {
	rows := reference.Table(network + ".csv")
	for i, row := range rows {
		bands.Power[i] = row.Float("power")
	}
	return rows[0].Float("rate_hz"), bands
}

func TestAdaptingNetworkMatchesBrian(t *testing.T) {
	e := noisy(reference.Network("adapting"), standard, fourReplicas...)
	s := spectrumOf(e)
	rate, bands := brianBands("adapting")
	wantClose(t, "rate", s.Rate, rate, 0.05)
	wantDistance(t, s.Bands(), bands, 0.5)
	wantNoWarning(t, e)
}

func TestSlowOscillationMatchesItsTable(t *testing.T) {
	e := noisy(reference.Network("slow-oscillation"), standard)
	welch := must(analysis.NewWelch(0.5, 4))
	welch.Add(record(e, 400)[0]) // the rate is 4.7% too low, so its noise must be well below the rest of the limit
	s := welch.Spectrum()
	want := reference.Table("slow-oscillation.csv")[0]
	wantClose(t, "rate", s.Rate, want.Float("rate_hz"), 0.05)
	top := floats.MaxIdx(s.Power) // the window spreads a line over two points on either side
	wantClose(t, "frequency", stat.Mean(s.Freqs()[top-2:top+3], s.Power[top-2:top+3]), want.Float("cycle_hz"), 0.05)
	wantNoWarning(t, e)
}

func TestSpreadOfInputsGivesTheRateOfQuadrature(t *testing.T) {
	for _, c := range []struct{ mu, sigma, spread, step float64 }{{18, 3, 3, 0}, {12, 2, 4, 0}, {18, 3, 3, 4}} {
		net := uncoupled(paperLIF, c.mu, c.sigma, model.Stimulus{Shape: model.Step, Target: model.TargetMu, Amplitude: c.step})
		net.Populations[0].Input.MuSD = c.spread
		offsets := distuv.Normal{Sigma: c.spread}
		want := quad.Fixed(func(offset float64) float64 {
			return offsets.Prob(offset) * must(theory.NewCell(paperLIF, c.mu+c.step+offset, c.sigma)).Rate()
		}, -6*c.spread, 6*c.spread, 80, nil, 0)
		wantClose(t, "rate", mean(record(noiseFree(net, immediate), 0.5)[0][600:]), want, 0.01)
	}
}

// featured returns weakly coupled networks, each with one feature that gives the engine more state.
func featured() map[string]model.Network {
	networks := map[string]model.Network{}
	for name, change := range map[string]func(*model.Population, *model.Projection){
		"currents": func(p *model.Population, c *model.Projection) { c.TauSyn, c.J, p.Input.TauSyn = 2, -0.05, 0.5 },
		"spread of weights and delays": func(_ *model.Population, c *model.Projection) {
			c.JCV, c.J, c.DelayMean, c.DelaySD = 0.5, -0.03, 4, 1.5
		},
		"conductances": func(_ *model.Population, c *model.Projection) {
			c.J, c.Conductance, c.Reversal, c.TauSyn = 0, 0.004, -10, 3
		},
		"adaptation": func(p *model.Population, _ *model.Projection) {
			p.Neuron.AdaptA, p.Neuron.AdaptB, p.Neuron.AdaptTau, p.Input.Mu = 0.5, 2, 60, 30
		},
		"rise and uniform delays": func(_ *model.Population, c *model.Projection) { c.TauSyn, c.TauRise, c.J, c.DelayMax = 2, 1, -0.05, 4 },
		"plasticity": func(_ *model.Population, c *model.Projection) {
			c.J, c.Release, c.TauDepression, c.TauFacilitation = 0.15, 0.3, 60, 40
		},
		"NMDA": func(p *model.Population, c *model.Projection) {
			c.J, c.Conductance, c.Reversal, c.TauSyn, c.TauRise, c.Saturation, c.Magnesium = 0, 0.01, 70, 40, 2, 0.5, 77
			p.Input.Mu, p.Input.Poisson = 14, []model.Poisson{{Rate: 2000, Conductance: 0.003, Reversal: 70, TauSyn: 2}}
		},
		"spread of inputs": func(p *model.Population, _ *model.Projection) { p.Input.MuSD = 2 },
	} {
		net := uncoupled(paperLIF, 22, 5)
		net.Populations[0].Neuron.Refractory = 2
		net.Projections = []model.Projection{{From: "E", To: "E", K: 300, J: 0.02, DelayMin: 1, DelayTau: 1}}
		change(&net.Populations[0], &net.Projections[0])
		networks[name] = net
	}
	return networks
}

func TestEveryFeatureHasTheSpectrumOfLinearTheory(t *testing.T) {
	for name, net := range featured() {
		if net.Populations[0].Input.MuSD > 0 {
			continue // its groups take ten times as long, so the check sfp/mu-sd of the validation has it
		}
		t.Run(name, func(t *testing.T) { wantLinearTheory(t, net, standard) })
	}
}

func TestEveryNeuronSettlesAtTheFixedPointOfTheory(t *testing.T) {
	rows := slices.CompactFunc(reference.Table("other_neurons.csv"), func(a, b reference.Row) bool { return a["neuron"] == b["neuron"] })
	for _, row := range append(rows, reference.Table("neuron.csv")[0]) {
		t.Run(string(row.Neuron().Kind), func(t *testing.T) {
			net := featured()["conductances"]
			p := &net.Populations[0]
			p.Neuron, p.Input.Mu, p.Input.TauSyn = row.Neuron(), row.Float("mu")+8, 0.5
			p.Neuron.AdaptA, p.Neuron.AdaptB, p.Neuron.AdaptTau = 0.3, 2, 40
			r := resolve(net)
			want := r.FixedPoint[0].Rate
			wantClose(t, "rate from the fixed point", mean(record(must(New(r, immediate, nil, []int{0})), 0.05)[0]), want, 1e-3)
			wantClose(t, "rate from the reset", mean(record(must(New(r, fromReset, nil, []int{0})), 1)[0][1600:]), want, 3e-3)
		})
	}
}

func TestEveryFeatureResumes(t *testing.T) {
	for name, net := range featured() {
		t.Run(name, func(t *testing.T) { wantSameAfterRestore(t, resolve(net)) })
	}
}

func TestAStimulusOfThePoissonRatePassesThroughTheSynapses(t *testing.T) {
	const tauSyn, freq = 4, 50
	response := func(stimuli ...model.Stimulus) complex128 {
		net := uncoupled(paperLIF, 12, 4, stimuli...)
		in := &net.Populations[0].Input
		in.PoissonRate, in.PoissonWeight, in.TauSyn = 5e6, 1e-4, tauSyn // so weak that they add no noise
		wantSameAfterRestore(t, resolve(net))
		var sum complex128
		for bin, rate := range record(noiseFree(net, standard), 0.2)[0] {
			sum += cmplx.Rect(float64(rate), -2*math.Pi*freq*float64(bin)/2000)
		}
		return sum
	}
	direct := model.Stimulus{Shape: model.Sine, Target: model.TargetMu, Amplitude: 0.1, Frequency: freq}
	synaptic := model.Stimulus{Shape: model.Sine, Target: model.TargetPoissonRate, Amplitude: 5e4, Frequency: freq} // also 0.1 mV
	lowPass := 1 / complex(1, 2*math.Pi*freq*tauSyn/1000)
	wantResponse(t, freq, response(direct, synaptic), response(direct)*(1+lowPass), 0.5)
}

func TestAStimulusOfAListedInputLeadsToTheFixedPointOfItsLevel(t *testing.T) {
	const added = 100 // Hz; the leak does not follow it, which leaves an error of its square
	net := featured()["NMDA"]
	before := resolve(net).FixedPoint[0].Rate
	in := &net.Populations[0].Input
	in.Stimuli = []model.Stimulus{{Shape: model.Step, Target: model.TargetPoissonRate, Amplitude: added}}
	got := mean(record(noiseFree(net, immediate), 1)[0][1600:])
	in.Stimuli = append(in.Stimuli, model.Stimulus{Shape: model.Noise, Target: model.TargetPoissonRate, Amplitude: 50, Width: 5})
	wantSameAfterRestore(t, resolve(net))
	*in = in.FrozenAt(1)
	wantClose(t, "change of the rate", got-before, resolve(net).FixedPoint[0].Rate-before, 0.02)
}

func TestPotentialsMayCountFromAnyRest(t *testing.T) {
	net := model.Paper(5, 10_000)
	want := record(noisy(net, immediate), 0.5)
	n := &net.Populations[0].Neuron
	n.Rest, n.Reset, n.Threshold = -65, -65, -45
	if !sameTraces(record(noisy(net, immediate), 0.5), want) {
		t.Error("the run differs with a resting potential of −65 mV")
	}
}
