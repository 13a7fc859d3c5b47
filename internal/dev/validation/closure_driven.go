package validation

import (
	"fmt"
	"slices"

	"github.com/mesosweep/mesosweep/analysis"
	"github.com/mesosweep/mesosweep/internal/dev/reference"
	"github.com/mesosweep/mesosweep/solver"
	"github.com/mesosweep/mesosweep/solver/model"
)

// The times of a trial, in ms. The first peak is sought between the onset and peakEnd.
const onset, peakEnd, plateauStart, trialEnd = 100, 150, 200, 300

// drivenChecks follow the default closure through stimuli.
func drivenChecks() (checks []check) {
	for _, c := range []struct {
		name  string
		net   model.Network
		steps [2]float64 // mV; they about double and halve the rate
	}{
		{"balanced", reference.Balanced(), [2]float64{10, -5}},
		{"conductances", reference.Network("conductances"), [2]float64{15, -6}},
		{"slow-synapses", reference.Network("slow-synapses"), [2]float64{10, -5}},
		{"filtered", reference.Network("filtered"), [2]float64{7, -3}},
		{"adapting", reference.Network("adapting"), [2]float64{16, -8}},
	} {
		checks = append(checks, check{"closure/step/" + c.name, func(v *validator) {
			for _, amplitude := range c.steps {
				name, step := fmt.Sprintf("%s, %+g mV", c.name, amplitude), model.Stimulus{Shape: model.Step, Target: model.TargetMu, Amplitude: amplitude}
				closedNetwork(v, name, longAfter(c.net, step), 0.7, 0.025)
				step.Onset = onset
				drivenTrials(v, name, withStimulus(c.net, step), amplitude > 0)
			}
		}})
	}
	return append(checks, check{"closure/pulse-and-ramp", func(v *validator) {
		pulse := model.Stimulus{Shape: model.Pulse, Target: model.TargetPoissonRate, Amplitude: 5000, Onset: onset, Width: trialEnd - onset}
		drivenTrials(v, "a pulse of Poisson input", withStimulus(poissonDriven(), pulse), true)
		ramp := model.Stimulus{Shape: model.Table, Target: model.TargetPoissonRate, Times: []float64{onset, 400}, Values: []float64{0, 5000}}
		drivenTrials(v, "a ramp of Poisson input", withStimulus(poissonDriven(), ramp), false)
	}})
}

// longAfter returns a run in which the step comes early in the warm-up.
func longAfter(net model.Network, step model.Stimulus) model.Recipe {
	held := model.Stimulus{Shape: model.Table, Target: step.Target, Times: []float64{0}, Values: []float64{step.Amplitude}}
	return newRecipe(withStimulus(net, held), 200)
}

// response is what the trials of one population have in common, and how they differ.
type response struct{ peak, plateau, variance float64 }

func responseOf(trials []solver.Result, population int) (r response) {
	const width = 2 // ms
	moments := make([]analysis.Moments, trialEnd/width)
	for _, trial := range trials {
		for i, rate := range analysis.Coarsen(trial.Rates[population], width/bin) {
			moments[i].Add([]float32{rate})
		}
	}
	var means []float64
	for _, m := range moments {
		means = append(means, m.Mean())
	}
	plateau := moments[plateauStart/width:]
	for _, m := range plateau {
		r.plateau += m.Mean() / float64(len(plateau))
		r.variance += m.Variance() / float64(len(plateau))
	}
	r.peak = slices.Max(means[onset/width : peakEnd/width])
	return r
}

func drivenTrials(v *validator, name string, net model.Network, peaks bool) {
	r := byDefault(newRecipe(net, trialEnd/1000.0))
	r.Replicas, r.Run.Warmup = 200, 0.5
	for i, p := range net.Populations {
		row := fmt.Sprintf("%s, %s, %d trials: ", name, p.Name, r.Replicas)
		sfp, snn := responseOf(v.simulate(model.SFP, r), i), responseOf(v.simulate(model.SNN, r), i)
		v.near(row+"rate on the plateau", sfp.plateau, snn.plateau, 0.025, " Hz")
		v.near(row+"variance on the plateau", sfp.variance, snn.variance, 0.15, " Hz²")
		if peaks {
			v.near(row+"first peak", sfp.peak, snn.peak, 0.15, " Hz")
		}
	}
}
