package validation

import (
	"errors"
	"fmt"
	"math"

	"github.com/mesosweep/mesosweep/analysis"
	"github.com/mesosweep/mesosweep/internal/dev/example"
	"github.com/mesosweep/mesosweep/internal/dev/reference"
	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/solver/model"
)

// circuitChecks run the circuits of decision and memory under the default closure.
func circuitChecks() (checks []check) {
	for _, coherence := range []float64{0, 12.8, 51.2} {
		checks = append(checks, check{fmt.Sprintf("circuits/decision/%g", coherence), func(v *validator) { wangsDecisions(v, coherence) }})
	}
	return onlyInFull(append(checks, check{"circuits/memory", mongillosRegimes}, check{"circuits/clusters", switchingClusters}))
}

// standardError is read off a 95% interval.
func standardError(low, high float64) float64 { return (high - low) / (2 * 1.96) }

func wangsDecisions(v *validator, coherence float64) {
	r := must(example.Recipe("decision", fmt.Sprint("coherence=", coherence)))
	r.Replicas, r.Engines = 400, engines
	pop := v.assess(byDefault(r)).Populations[0]
	sfp, snn := pop.Source(model.SFP).Choices, pop.Source(model.SNN).Choices

	var peer analysis.Choices
	for _, row := range reference.Table("decisions.csv") {
		if row.Float("coherence") == coherence && row["choice"] != "" {
			peer.Add(row["choice"] == "A", row.Float("reaction_time_ms"))
		}
	}
	name := fmt.Sprintf("Wang's network at %g%%: ", coherence)
	againstPeer := func(what string, ours sweep.Measured, value, low, high float64) {
		got := ours.Interval()
		noise := math.Hypot(standardError(got.Low, got.High), standardError(low, high))
		v.add(name+"the SNN's "+what, fmt.Sprintf("%.3g", got.Value), fmt.Sprintf("Brian2's %.3g ± %.2g", value, 3*noise), math.Abs(got.Value-value) <= 3*noise)
	}
	share, low, high := peer.Share()
	againstPeer("share of the choices", snn.Share, share, low, high)
	time, low, high := peer.Time()
	againstPeer("mean reaction time in ms", snn.Time, time, low, high)

	v.add(name+"the SFP's share of the choices", fmt.Sprintf("%.3g, with %d undecided", valueOf(sfp.Share.Value), sfp.Undecided),
		fmt.Sprintf("%.3g ± 0.1, with %d undecided", valueOf(snn.Share.Value), snn.Undecided), math.Abs(valueOf(sfp.Share.Value)-valueOf(snn.Share.Value)) <= 0.1)
	v.near(name+"the SFP's mean reaction time", valueOf(sfp.Time.Value), valueOf(snn.Time.Value), 0.15, " ms")
}

// clusters is the network of Mazzucato, Fontanini and La Camera (2015), with 20 clusters of 100 neurons.
// Synapses within one are stronger by the given factor.
func clusters(stronger float64) (net model.Network) {
	const count, scale = 20, 0.02 // the second is 1/√N
	neuron := model.Neuron{Kind: model.LIF, Tau: 20, Threshold: 3.9, Refractory: 5}
	connect := func(from, to string, p, j float64) {
		net.Projections = append(net.Projections, model.Projection{From: from, To: to, P: p, Rule: model.Bernoulli, J: j * scale, TauSyn: 4, DelayMin: 0.5})
	}
	for target := range count {
		to := fmt.Sprint("E", target)
		net.Populations = append(net.Populations, model.Population{Name: to, N: 100, Neuron: neuron, Input: model.Input{Mu: 6.496}})
		for source := range count {
			factor := 1 - 0.5*(stronger-1)/count
			if source == target {
				factor = stronger
			}
			connect(fmt.Sprint("E", source), to, 0.2, 1.1*factor)
		}
		connect(to, "I", 0.5, 1.4)
		connect("I", to, 0.5, -5)
	}
	neuron.Threshold = 4
	net.Populations = append(net.Populations, model.Population{Name: "I", N: 500, Neuron: neuron, Input: model.Input{Mu: 5.824}})
	connect("I", "I", 0.5, -6.7)
	return net
}

func switchingClusters(v *validator) {
	const name = "20 clusters that take turns"
	r := byDefault(newRecipe(clusters(9.5), 200))
	r.Run.Bin = 5
	if _, err := v.trySimulate(model.SFP, r); errors.Is(err, model.ErrBeyondMethod) {
		v.add(name, "beyond the method", "that, or they switch as in the SNN", true)
		return
	}
	pop := v.assess(r).Populations[0]
	sfp, snn := pop.Source(model.SFP).Set, pop.Source(model.SNN).Set
	if sfp == nil || snn == nil {
		require(fmt.Errorf("they take turns in the SFP: %t, and in the SNN: %t", sfp != nil, snn != nil))
	}
	v.near(name+": the mean number that are active", valueOf(sfp.Active.Value), valueOf(snn.Active.Value), 0.25, "")
	v.withinFactor(name+": their mean lifetime", sfp.Lifetime.Mean, snn.Lifetime.Mean, 2, " s")
}
