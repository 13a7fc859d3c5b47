package validation

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/solver/model"
	"github.com/mesosweep/mesosweep/solver/theory"
)

// randomModels wants finite output, mass kept, and the rate of theory or a warning that says why not.
func randomModels(l *lab) {
	count := choose(l, 200, 8)
	var sound, atTheory, refused int
	for seed := range count {
		r := newRecipe(randomNetwork(uint64(seed)), 1)
		r.Run.Warmup = 0.3
		l.attempt(fmt.Sprintf("random model %d", seed), func() {
			if l.refuses(r) {
				refused++
			} else if l.examine(r) {
				atTheory++
			}
			sound++
		})
	}
	l.add("random valid models: finite, mass kept, and theory's rate or a warning",
		fmt.Sprintf("%d (%d at theory's rate, %d warned of, %d refused with a cause)", sound, atTheory, sound-atTheory-refused, refused),
		fmt.Sprintf("all %d", count), sound == count)
}

// refuses reports whether an engine ends with one of the documented faults of a valid model.
func (l *lab) refuses(r sweep.Recipe) bool {
	return slices.ContainsFunc(engines, func(engine string) bool {
		_, err := l.trySimulate(engine, r)
		return errors.Is(err, model.ErrRunaway) || errors.Is(err, model.ErrUnsupported)
	})
}

// examine fails unless the model's runs are sound, and reports whether they have theory's rate.
func (l *lab) examine(r sweep.Recipe) (atTheory bool) {
	const massLimit, rateShare = 1e-6, 0.03
	for _, engine := range engines {
		run := l.simulate(engine, r)[0]
		if slices.ContainsFunc(slices.Concat(run.Rates...), func(x float32) bool { return !(math.Abs(float64(x)) <= math.MaxFloat32) }) {
			require(fmt.Errorf("the %s's rate is not finite", upper(engine)))
		}
		if !(run.Diagnostics.MassError <= massLimit) {
			require(fmt.Errorf("the %s's mass is off by %g", upper(engine), run.Diagnostics.MassError))
		}
	}
	summary := l.assess(r)
	// A warning that only restates the departure does not say why it happened.
	causes := []string{"unstable", "fixed points", "too strong", "too few spikes", "Poisson trains", "warm-up", "From the SFP"}
	warnings := strings.Join(summary.Warnings, " ")
	explained := slices.ContainsFunc(causes, func(cause string) bool { return strings.Contains(warnings, cause) })
	atTheory = true
	for _, pop := range summary.Populations {
		for _, source := range pop.Sources {
			want := pop.FixedPoint.Rate
			if math.Abs(source.Rate-want) <= rateShare*want+4*valueOf(source.RateError) {
				continue
			}
			atTheory = false
			if !explained {
				require(fmt.Errorf("the %s fires at %.4g Hz, theory at %.4g Hz, and no warning says why", upper(source.Name), source.Rate, want))
			}
		}
	}
	return atTheory
}

type dice struct{ *rand.Rand }

func (d dice) between(low, high float64) float64 { return low + (high-low)*d.Float64() }

// sometimes returns x half of the time, and otherwise 0.
func (d dice) sometimes(x float64) float64 { return x * float64(d.IntN(2)) }

// randomNetwork draws until theory accepts a network of one or two populations.
func randomNetwork(seed uint64) model.Network {
	d := dice{rand.New(rand.NewPCG(seed, 0))}
	for {
		var net model.Network
		for _, name := range []string{"A", "B"}[:1+d.IntN(2)] {
			net.Populations = append(net.Populations, d.population(name))
		}
		for _, from := range net.Populations {
			for _, to := range net.Populations {
				k := 20 + d.IntN(300)
				net.Projections = append(net.Projections, model.Projection{
					From: from.Name, To: to.Name, K: k, J: d.between(-25, 14) / float64(k),
					DelayMin: d.sometimes(d.between(0, 4)), DelayTau: d.sometimes(d.between(0, 4)),
				})
			}
		}
		if _, err := theory.Resolve(net, 0); err == nil {
			return net
		}
	}
}

func (d dice) population(name string) model.Population {
	kinds := []model.Kind{model.LIF, model.EIF, model.QIF, model.PIF}
	n := model.Neuron{
		Kind: kinds[d.IntN(len(kinds))], Tau: d.between(5, 30), Threshold: d.between(15, 25), Reset: d.between(-5, 12),
		Refractory: d.sometimes(d.between(0, 4)),
	}
	input := model.Input{Total: d.IntN(2) == 0, Mu: n.Threshold + d.between(-8, 12), Sigma: d.between(1, 8)}
	switch n.Kind {
	case model.EIF:
		n.VT, n.Delta = n.Threshold, d.between(0.8, 3)
		n.Threshold += d.between(4, 8) * n.Delta
	case model.QIF:
		n.Delta, n.Threshold, n.Reset = d.between(5, 15), d.between(40, 100), d.between(-100, -10)
		input.Mu = d.between(-3, 15)
	case model.PIF:
		input.Mu = d.between(2, 15)
	}
	if d.IntN(4) == 0 {
		input.PoissonRate, input.PoissonWeight = d.between(200, 3000), d.between(-0.2, 0.2)
	}
	return model.Population{Name: name, N: 100 + d.IntN(300), Neuron: n, Input: input}
}
