package validation

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/mesosweep/mesosweep/analysis"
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
		row("microcircuit", reference.Microcircuit(1), 20, 1.5, 0.05),
		row("brunel", reference.Brunel(5, 20e3), 200, 0.5, 0.02),
		row("brunel-fast", reference.Brunel(6, 40e3), 200, 1.3, 0.06),
		row("brunel-slow", reference.Brunel(4.5, 9e3), 200, 1.3, 0.08),
		{"closure/brunel-regular", brunelsRegularRegime},
		row("small-brunel-1", smallBrunel(7, 1.2, 0.2), 200, 1.3, 0.05),
		row("small-brunel-2", smallBrunel(7, 1.2, 0.3), 200, 1.3, 0.05),
		row("small-brunel-3", smallBrunel(5, 1.2, 0.3), 200, 1.3, 0.05),
		row("small-inhibitory", smallInhibitory(500), 200, 1.3, 0.05),
		{"closure/hopping", hoppingBetweenAnchors},
		{"closure/coba", cobaIsRightOrRefused},
		{"closure/random", func(v *validator) { randomBalancedNetworks(v, 100, 60) }},
	}, drivenChecks())
	// A match takes seconds however brief the run, and the integration tests have a short form of their own.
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

// tally counts how the default closure does on random networks.
type tally struct {
	agree, beyond int
	lost, worse   []uint64 // the seeds at which it died or ran away alone, and was worse than the white one
	white, closed []float64
}

func (v *validator) tallyRandomNetworks(count uint64, seconds float64) (t tally) {
	for seed := range count {
		r := newRecipe(randomBalancedNetwork(seed), seconds)
		r.Segment = min(segment, seconds/10)
		if _, err := v.trySimulate(model.SFP, byDefault(r)); errors.Is(err, model.ErrBeyondMethod) {
			t.beyond++
			continue
		}
		white, closed := v.underBothClosures(r)
		var disagrees, lost, worse bool
		for i, pop := range closed.Populations {
			sfp, snn := pop.Source(model.SFP).Rate, pop.Source(model.SNN).Rate
			lost = lost || sfp > 2*snn+1 || snn > 2*sfp+1
			worse = worse || valueOf(pop.Comparison.Distance) > valueOf(white.Populations[i].Comparison.Distance)+0.5+valueOf(pop.Comparison.NoiseFloor)
			disagrees = disagrees || pop.Comparison.Verdict != string(analysis.Agree)
		}
		if !disagrees {
			t.agree++
		}
		if lost {
			t.lost = append(t.lost, seed)
		}
		if worse {
			t.worse = append(t.worse, seed)
		}
		t.white, t.closed = append(t.white, worstDistance(white)), append(t.closed, worstDistance(closed))
	}
	return t
}

func randomBalancedNetworks(v *validator, count int, seconds float64) {
	t := v.tallyRandomNetworks(uint64(count), seconds)
	name := fmt.Sprintf("%d random excitatory-inhibitory networks: ", count)
	v.add(name+"seeds at which only the SFP dies or runs away", fmt.Sprint(t.lost), "none", len(t.lost) == 0)
	v.add(name+"seeds at which it is 0.5 dB worse than white, beyond noise", fmt.Sprint(t.worse), "none", len(t.worse) == 0)
	v.add(name+"agree", fmt.Sprintf("%d; %s; under the white closure %s", t.agree, spread(t.closed), spread(t.white)), "≥ 80%", 10*t.agree >= 8*count)
	v.add(name+"beyond the method", fmt.Sprint(t.beyond), "≤ 10%", 10*t.beyond <= count)
}

// worstDistance leaves out a population that is too quiet to have one.
func worstDistance(s sweep.Summary) (worst float64) {
	for _, pop := range s.Populations {
		if distance := valueOf(pop.Comparison.Distance); !math.IsNaN(distance) {
			worst = max(worst, distance)
		}
	}
	return worst
}

func spread(distances []float64) string {
	slices.Sort(distances)
	return fmt.Sprintf("median %.2f dB, worst %.2f dB", stat.Quantile(0.5, stat.Empirical, distances, nil), slices.Max(distances))
}
