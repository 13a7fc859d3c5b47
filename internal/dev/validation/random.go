package validation

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/internal/warning"
	"github.com/mesosweep/mesosweep/solver/model"
	"github.com/mesosweep/mesosweep/solver/theory"
)

// randomModels wants finite output, mass kept, and the rate of theory or a warning that says why not.
func randomModels(v *validator) {
	v.checkModels("random valid models", choose(v, 200, 8), 0.3, randomNetwork)
}

// whiteFeatures wants the same of the white closure with currents, conductances, adaptation and spreads,
// so that it knows its range.
func whiteFeatures(v *validator) {
	v.checkModels("random models with features, under the white closure", choose(v, 200, 3), 0.6, randomFeaturedNetwork)
}

// checkModels runs each model for a second, after the given seconds of warm-up.
func (v *validator) checkModels(name string, count int, warmup float64, draw func(seed uint64) model.Network) {
	var sound, atTheory, refused int
	for seed := range count {
		r := newRecipe(draw(uint64(seed)), 1)
		r.Run.Warmup = warmup
		v.attempt(fmt.Sprintf("%s: seed %d", name, seed), func() {
			if v.refuses(r) {
				refused++
			} else if v.checkRuns(r) {
				atTheory++
			}
			sound++
		})
	}
	v.add(name+": finite, mass kept, and theory's rate or a warning",
		fmt.Sprintf("%d (%d at theory's rate, %d warned of, %d refused with a cause)", sound, atTheory, sound-atTheory-refused, refused),
		fmt.Sprintf("all %d", count), sound == count)
}

// refuses reports whether an engine ends with one of the documented faults of a valid model.
func (v *validator) refuses(r model.Recipe) bool {
	return slices.ContainsFunc(engines, func(engine string) bool {
		_, err := v.trySimulate(engine, r)
		return errors.Is(err, model.ErrRunaway) || errors.Is(err, model.ErrUnsupported)
	})
}

// requireSound fails unless the model's runs are finite and keep their mass.
func (v *validator) requireSound(r model.Recipe) {
	const massLimit = 1e-6
	for _, engine := range engines {
		run := v.simulate(engine, r)[0]
		if slices.ContainsFunc(slices.Concat(run.Rates...), func(x float32) bool { return !(math.Abs(float64(x)) <= math.MaxFloat32) }) {
			require(fmt.Errorf("the %s's rate is not finite", upper(engine)))
		}
		if !(run.Diagnostics.MassError <= massLimit) {
			require(fmt.Errorf("the %s's mass is off by %g", upper(engine), run.Diagnostics.MassError))
		}
	}
}

// explained reports whether a warning gives a cause for a wrong rate. One that only restates the
// departure does not count.
func (v *validator) explained(r model.Recipe, summary sweep.Summary) bool {
	causes := []warning.Code{
		warning.Unstable, warning.SeveralFixedPoints, warning.StrongSynapses, warning.FewSpikes, warning.NonPoissonInput, warning.ShortWarmup,
		warning.BeyondMethod, warning.SlowSynapses, warning.StrongAdaptation, warning.UnequalInputs, warning.LargeFluctuations,
	}
	return len(v.simulate(model.SFP, r)[0].Diagnostics.Warnings) > 0 ||
		slices.ContainsFunc(summary.Warnings, func(w warning.Warning) bool { return slices.Contains(causes, w.Code) })
}

// checkRuns fails unless the model's runs are sound, and reports whether they have theory's rate.
func (v *validator) checkRuns(r model.Recipe) (atTheory bool) {
	const rateShare = 0.03
	// Theory may give 1e-59 Hz, which neither a count of spikes nor a float32 can hold.
	const noSpike = 1e-6 // spikes in the whole run
	v.requireSound(r)
	summary := v.assess(r)
	atTheory = true
	for _, pop := range summary.Populations {
		for _, source := range pop.Sources {
			want := pop.FixedPoint.Rate
			// Over the run's one second, a Poisson count has this standard error in Hz.
			poissonError := math.Sqrt(want / float64(pop.N))
			if math.Abs(source.Rate-want) <= rateShare*want+4*min(valueOf(source.RateError), 3*poissonError) ||
				max(math.Abs(source.Rate), want)*float64(pop.N)*r.Duration < noSpike {
				continue
			}
			atTheory = false
			if !v.explained(r, summary) {
				require(fmt.Errorf("the %s fires at %.4g Hz, theory at %.4g Hz, and no warning says why", upper(source.Name), source.Rate, want))
			}
		}
	}
	return atTheory
}

// sampler draws the parameters of a random model.
type sampler struct{ *rand.Rand }

func (s sampler) between(low, high float64) float64 { return low + (high-low)*s.Float64() }

// sometimes returns x half of the time, and otherwise 0.
func (s sampler) sometimes(x float64) float64 { return x * float64(s.IntN(2)) }

// randomNetwork draws until theory accepts a network of one or two populations.
func randomNetwork(seed uint64) model.Network {
	s := sampler{rand.New(rand.NewPCG(seed, 0))}
	for {
		var net model.Network
		for _, name := range []string{"A", "B"}[:1+s.IntN(2)] {
			net.Populations = append(net.Populations, s.population(name))
		}
		for _, from := range net.Populations {
			for _, to := range net.Populations {
				k := 20 + s.IntN(300)
				net.Projections = append(net.Projections, model.Projection{
					From: from.Name, To: to.Name, K: float64(k), J: s.between(-25, 14) / float64(k),
					DelayMin: s.sometimes(s.between(0, 4)), DelayTau: s.sometimes(s.between(0, 4)),
				})
			}
		}
		if _, err := theory.Resolve(context.Background(), net, 0); err == nil {
			return net
		}
	}
}

func (s sampler) population(name string) model.Population {
	kinds := []model.Kind{model.LIF, model.EIF, model.QIF, model.PIF}
	n := model.Neuron{
		Kind: kinds[s.IntN(len(kinds))], Tau: s.between(5, 30), Threshold: s.between(15, 25), Reset: s.between(-5, 12),
		Refractory: s.sometimes(s.between(0, 4)),
	}
	input := model.Input{Total: s.IntN(2) == 0, Mu: n.Threshold + s.between(-8, 12), Sigma: s.between(1, 8)}
	switch n.Kind {
	case model.EIF:
		n.VT, n.Delta = n.Threshold, s.between(0.8, 3)
		n.Threshold += s.between(4, 8) * n.Delta
	case model.QIF:
		n.Delta, n.Threshold, n.Reset = s.between(5, 15), s.between(40, 100), s.between(-100, -10)
		input.Mu = s.between(-3, 15)
	case model.PIF:
		input.Mu = s.between(2, 15)
	}
	if s.IntN(4) == 0 {
		input.PoissonRate, input.PoissonWeight = s.between(200, 3000), s.between(-0.2, 0.2)
	}
	return model.Population{Name: name, N: 100 + s.IntN(300), Neuron: n, Input: input}
}
