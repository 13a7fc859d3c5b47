package snn

import (
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"math"
	"os"
	"slices"
	"testing"

	"github.com/mesosweep/mesosweep/analysis"
	"github.com/mesosweep/mesosweep/internal/dev/reference"
	"github.com/mesosweep/mesosweep/internal/portable"
	"github.com/mesosweep/mesosweep/solver/model"
)

// circuitMedley has every kind of terminal, receptor and Poisson input, and noise stimuli.
func circuitMedley() model.Resolved {
	neuron := model.Neuron{Kind: model.LIF, Tau: 20, Threshold: 20, Reset: 10, Refractory: 2}
	noise := func(target model.Target, amplitude float64) model.Stimulus {
		return model.Stimulus{Shape: model.Noise, Target: target, Amplitude: amplitude, Width: 5}
	}
	r := model.Resolved{Network: model.Network{
		Populations: []model.Population{
			{Name: "A", N: 2300, Neuron: neuron, Input: model.Input{
				Poisson: []model.Poisson{{Rate: 2600, Conductance: 0.009, Reversal: 70, TauSyn: 2}, {Rate: 500, J: -0.2}},
				Stimuli: []model.Stimulus{noise(model.TargetPoissonRate, 100), noise(model.TargetMu, 1)},
			}},
			{Name: "B", N: 300, Neuron: neuron, Input: model.Input{Mu: 20, Sigma: 3, Poisson: []model.Poisson{{Rate: 300, J: 0.2, TauSyn: 2, TauRise: 2}}}},
		},
		Projections: []model.Projection{
			{From: "A", To: "B", K: 50, J: 0.3, Release: 0.4, TauDepression: 150, DelayMin: 1, DelayMax: 3},
			{From: "B", To: "B", K: 20, J: -0.5, JCV: 0.3, TauSyn: 4, TauRise: 1, Release: 0.1, TauFacilitation: 300, DelayMin: 1},
			{From: "B", To: "A", K: 10, Conductance: 0.1, Reversal: 70, TauSyn: 100, TauRise: 2, Saturation: 0.5, Magnesium: 77, DelayMin: 1},
			{From: "A", To: "A", P: 1, Rule: model.Bernoulli, Conductance: 0.001, Reversal: 70, TauSyn: 100, TauRise: 2, Saturation: 0.5, Magnesium: 77, DelayMin: 1.1},
			{From: "B", To: "A", P: 1, Rule: model.Bernoulli, Conductance: 0.002, TauSyn: 5, DelayMin: 1.3},
		},
	}}
	r.FixedPoint = slices.Repeat([]model.State{{Rate: 25, Mu: 20, Sigma: 3}}, 2)
	return r
}

func hashOf(t *testing.T, rates [][]float32) string {
	hash := sha256.New()
	for i, trace := range rates {
		if err := binary.Write(hash, binary.LittleEndian, trace); err != nil || slices.Max(trace) == 0 {
			t.Fatalf("population %d is silent, or: %v", i, err)
		}
	}
	return fmt.Sprintf("%.8x", hash.Sum(nil))
}

func TestGoldenBytesOfTerminals(t *testing.T) {
	got := hashOf(t, advance(t, must(New(circuitMedley(), fromReset, 0, Options{}))(t), 200))
	if got != "2b413ad84b411b8f" && portable.Arithmetic() == "amd64" {
		t.Errorf("the hash is %s: a change of the bytes needs a new revision", got)
	}
}

func TestPlasticAndNMDANetworksFireAsInBrian(t *testing.T) {
	for _, name := range []string{"plastic", "nmda"} {
		for i, trace := range simulate(t, resolve(t, reference.Network(name)), usual, 6) {
			checkRate(t, trace, reference.Table(name + ".csv")[i*analysis.BandCount].Float("rate_hz"), 0.025)
		}
	}
}

// With one source for each synapse, the sum over all of them is the same whether it is shared or delivered.
func TestASharedInputActsAsItsSynapsesDo(t *testing.T) {
	firstSpike := func(jcv float64) float64 {
		net := uncoupled(1, lif, model.Input{Mu: 15})
		net.Populations = append(net.Populations, model.Population{Name: "source", N: 5, Neuron: lif, Input: model.Input{Mu: 60}})
		net.Projections = []model.Projection{{
			From: "source", To: "E", P: 1, Rule: model.Bernoulli, JCV: jcv, DelayMin: 1,
			Conductance: 1, Reversal: 70, TauSyn: 100, TauRise: 2, Saturation: 0.5, Magnesium: 77,
		}}
		e, spikes := spikesOf(t, net, fromReset, 0.2)
		if shared := e.populations[0].inputs[0].Shared; shared != (jcv == 0) {
			t.Fatalf("shared is %v", shared)
		}
		return spikes[slices.IndexFunc(spikes, func(s model.Spike) bool { return s.Population == 0 })].Time
	}
	if shared, delivered := firstSpike(0), firstSpike(1e-9); math.Abs(shared-delivered) > 1e-3 {
		t.Errorf("the target fires at %g and at %g ms", shared, delivered)
	}
}

// A perfect neuron without a refractory period fires in proportion to its input.
func TestANoiseStimulusHasItsVarianceAndCorrelationTime(t *testing.T) {
	const amplitude, width, hertzPerMillivolt, seconds = 4, 10, 2.5, 40
	pif := model.Neuron{Kind: model.PIF, Tau: 20, Threshold: 20}
	noise := model.Stimulus{Shape: model.Noise, Target: model.TargetMu, Amplitude: amplitude, Width: width}
	run := model.Run{Bin: width, Start: model.Uniform, Seed: 1}
	var moments analysis.Moments
	moments.Add(simulate(t, assume(uncoupled(2000, pif, model.Input{Mu: 40, Stimuli: []model.Stimulus{noise}})), run, seconds)[0])
	// Averaging over one correlation time leaves 2/e of the variance. 4,000 such means give that to 3%.
	swing := amplitude * hertzPerMillivolt
	if want := swing * swing * 2 / math.E; math.Abs(moments.Variance()/want-1) > 0.12 {
		t.Errorf("the variance is %g Hz², want %g", moments.Variance(), want)
	}
}

// The first release wrote the snapshot after 10 ms, and gave the hash for the 50 ms that follow.
func TestAFilteredSynapseWithoutADelayKeepsALongStepButForAnOldRun(t *testing.T) {
	r := model.Resolved{Network: uncoupled(50, lif, model.Input{Mu: 30, Sigma: 3}), FixedPoint: []model.State{{Rate: 40, Mu: 25, Sigma: 3}}}
	r.Network.Projections = []model.Projection{{From: "E", To: "E", K: 20, J: -0.3, TauSyn: 10}}
	e := must(New(r, fromReset, 0, Options{}))(t)
	if d := e.Diagnostics(); d.Step != 0.25 || d.Revision != undelayedRevision || len(d.Warnings) > 0 {
		t.Errorf("a new run has %+v", d)
	}
	if err := e.Restore(must(os.ReadFile("testdata/undelayed.state"))(t)); err != nil {
		t.Fatal(err)
	}
	if got := hashOf(t, advance(t, e, 100)); got != "a898f55428eadbb7" && portable.Arithmetic() == "amd64" || e.Diagnostics().Step != 0.01 {
		t.Errorf("the hash is %s, at a step of %g ms", got, e.Diagnostics().Step)
	}
}
