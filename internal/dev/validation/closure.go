package validation

import (
	"errors"
	"fmt"
	"slices"

	"github.com/mesosweep/mesosweep/internal/dev/reference"
	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/solver/model"
)

// closureChecks set the SFP under the default closure against the spiking network.
func closureChecks() []check {
	row := func(name string, net model.Network, seconds, limit, rateShare float64) check {
		return check{"closure/" + name, func(v *validator) { closedNetwork(v, name, newRecipe(net, seconds), limit, rateShare) }}
	}
	checks := slices.Concat([]check{
		row("inhibitory", reference.Inhibitory(), 400, 0.5, 0.02),
		row("balanced", reference.Balanced(), 400, 0.6, 0.02),
		row("adapting", reference.Network("adapting"), 400, 0.4, 0.02),
		row("slow-synapses", reference.Network("slow-synapses"), 400, 0.6, 0.02),
		row("filtered", reference.Network("filtered"), 400, 0.8, 0.02),
		row("conductances", reference.Network("conductances"), 400, 0.8, 0.03),
		row("plastic", reference.Network("plastic"), 400, 0.9, 0.04),
		row("nmda", reference.Network("nmda"), 400, 0.9, 0.04),
		row("microcircuit", reference.Microcircuit(1), 20, 1.5, 0.05),
		row("brunel", reference.Brunel(5, 20e3), 200, 0.5, 0.02),
		row("brunel-fast", reference.Brunel(6, 40e3), 200, 1.3, 0.06),
		row("brunel-slow", reference.Brunel(4.5, 9e3), 200, 1.3, 0.08),
		{"closure/brunel-regular", brunelsRegularRegime},
		row("small-brunel-1", smallBrunel(7, 0.2), 200, 1.3, 0.05),
		row("small-brunel-2", smallBrunel(7, 0.3), 200, 1.3, 0.05),
		row("small-brunel-3", smallBrunel(5, 0.3), 200, 1.3, 0.05),
		row("small-inhibitory", smallInhibitory(500), 200, 1.3, 0.05),
		{"closure/hopping", hoppingBetweenAnchors},
		{"closure/coba", cobaIsRightOrRefused},
		{"closure/slow-oscillation", slowCycleByDefault},
		{"closure/random/cycles", adaptingCycles},
		{"closure/hopf", brunelsHopfPoint},
		{"closure/random/brunel", func(v *validator) { randomNetworks(v, "like Brunel's", likeBrunels) }},
		{"closure/random/mean-driven", func(v *validator) { randomNetworks(v, "of mean-driven neurons", meanDriven) }},
	}, drivenChecks())
	return onlyInFull(checks)
}

// onlyInFull leaves checks out of a short run. A match takes seconds however brief the run, and the integration
// tests have a short form of their own.
func onlyInFull(checks []check) []check {
	for i, c := range checks {
		checks[i].run = func(v *validator) {
			if !v.short {
				c.run(v)
			}
		}
	}
	return checks
}

// byDefault returns the recipe under the closure that the commands choose.
func byDefault(r model.Recipe) model.Recipe {
	r.Closure = model.AutoClosure
	return r
}

// underBothClosures judges the SFP under the white and the default closure against one run of the spiking network.
func (v *validator) underBothClosures(r model.Recipe) (white, closed sweep.Summary) {
	return v.assess(r), v.assess(byDefault(r))
}

func closedNetwork(v *validator, name string, r model.Recipe, limit, rateShare float64) {
	white, closed := v.underBothClosures(r)
	for i, pop := range closed.Populations {
		row, distance := fmt.Sprintf("%s, %s, %g s: SFP from SNN", name, pop.Name, r.Duration), valueOf(pop.Comparison.Distance)
		v.add(row, fmt.Sprintf("%s; under the white closure %s", describe(pop), describe(white.Populations[i])),
			fmt.Sprintf("≤ %.2g dB", limit), distance <= limit)
		v.near(row+": rate", pop.Source(model.SFP).Rate, pop.Source(model.SNN).Rate, rateShare, " Hz")
	}
}

func brunelsRegularRegime(v *validator) {
	r := byDefault(newRecipe(reference.Brunel(3, 20e3), 2))
	r.Run.Warmup = 0.5
	for i, trace := range v.simulate(model.SFP, r)[0].Rates {
		v.near("Brunel's network at g = 3, "+r.Network.Populations[i].Name+": rate", meanOf(trace), meanOf(v.simulate(model.SNN, r)[0].Rates[i]), 0.06, " Hz")
	}
}

func cobaIsRightOrRefused(v *validator) {
	const name, spikingRate = "COBA", 20.9 // Hz: the mean over five draws
	runs, err := v.trySimulate(model.SFP, byDefault(newRecipe(reference.COBA(), 5)))
	if errors.Is(err, model.ErrBeyondMethod) {
		v.add(name, "beyond the method", "that, or the rate within 15%", true)
		return
	}
	v.near(name+": rate", meanOf(must(runs, err)[0].Rates[0]), spikingRate, 0.15, " Hz")
}

func slowCycleByDefault(v *validator) {
	r := byDefault(newRecipe(reference.Network("slow-oscillation"), 200))
	sfp, snn := spectrumOf(v.simulate(model.SFP, r)[0].Rates[0]), spectrumOf(v.simulate(model.SNN, r)[0].Rates[0])
	v.near("slow-oscillation: frequency", peakCentre(sfp), peakCentre(snn), 0.03, " Hz")
	v.near("slow-oscillation: rate", sfp.Rate, snn.Rate, 0.05, " Hz")
}
