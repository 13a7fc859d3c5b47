package validation

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/solver/model"
	"github.com/mesosweep/mesosweep/solver/theory"
)

// randomFeatures runs random models with currents, conductances, adaptation and spreads, under the
// closure that the commands would choose. The SFP must have the SNN's rates, or a warning must say why not.
func randomFeatures(v *validator) {
	const maxExcused = 0.15
	count := choose(v, 200, 3)
	var right, excused, beyond int
	for seed := range count {
		r := newRecipe(randomFeaturedNetwork(uint64(seed)), 4)
		r.Run.Warmup, r.Segment, r.Closure = 1, 1, model.AutoClosure
		v.attempt(fmt.Sprintf("random model %d with features", seed), func() {
			switch {
			case v.isBeyondWithCause(r):
				beyond++
			case !v.refuses(r) && v.enginesShareRates(r):
				right++
			default:
				excused++
			}
		})
	}
	v.add("random models with currents, conductances, adaptation and spreads: finite, and the SNN's rate or a warning",
		fmt.Sprintf("%d right, %d warned of, %d beyond the method", right, excused, beyond), fmt.Sprintf("all %d, at most %.0f%% not right", count, 100*maxExcused),
		right+excused+beyond == count && (v.short || float64(excused+beyond) <= maxExcused*float64(count)))
}

// isBeyondWithCause reports whether the SFP gives no number. It fails if the white closure has one that agrees with the SNN
// as far as the run can tell, since nothing then calls for a refusal.
func (v *validator) isBeyondWithCause(r model.Recipe) bool {
	_, err := v.trySimulate(model.SFP, r)
	if !errors.Is(err, model.ErrBeyondMethod) {
		return false
	}
	r.Closure = model.White
	if !v.refuses(r) && !slices.ContainsFunc(v.assess(r).Populations, func(p sweep.Population) bool {
		return valueOf(p.Comparison.Distance) > 1+2*valueOf(p.Comparison.NoiseFloor)
	}) {
		require(err)
	}
	return true
}

// enginesShareRates reports whether the SFP has the SNN's rates. If not, it fails unless there is a reason.
func (v *validator) enginesShareRates(r model.Recipe) bool {
	const rateShare = 0.05
	v.requireSound(r)
	summary := v.assess(r)
	for _, pop := range summary.Populations {
		sfp, snn := pop.Source(model.SFP), pop.Source(model.SNN)
		poissonError := math.Sqrt(max(sfp.Rate, snn.Rate) / (float64(pop.N) * r.Duration))
		noise := min(math.Hypot(valueOf(sfp.RateError), valueOf(snn.RateError)), 3*poissonError)
		if math.Abs(sfp.Rate-snn.Rate) <= rateShare*snn.Rate+4*noise+silentRate {
			continue
		}
		if !v.explained(r, summary) {
			require(fmt.Errorf("the SFP fires at %.4g Hz, the SNN at %.4g Hz, and no warning says why", sfp.Rate, snn.Rate))
		}
		return false
	}
	return true
}

// silentRate, in Hz, is a few spikes in a whole run.
const silentRate = 0.01

// randomFeaturedNetwork gives a random network each feature with a probability of about a third.
func randomFeaturedNetwork(seed uint64) model.Network {
	s := sampler{rand.New(rand.NewPCG(seed, 2))}
	for {
		net := randomNetwork(s.Uint64())
		for i := range net.Populations {
			s.addFeatures(&net.Populations[i])
		}
		for i := range net.Projections {
			p := &net.Projections[i]
			s.addSynapticFeatures(p, net.Populations[net.Index(p.From)], net.Populations[net.Index(p.To)].Neuron)
		}
		if _, err := theory.Resolve(context.Background(), net, 0); err == nil {
			return net
		}
	}
}

func (s sampler) oneInThree() bool { return s.IntN(3) == 0 }

func (s sampler) addFeatures(p *model.Population) {
	if n := &p.Neuron; s.oneInThree() {
		n.AdaptA, n.AdaptB, n.AdaptTau = s.sometimes(s.between(0, 0.5)), s.between(0.2, 3), s.between(20, 200)
	}
	if s.oneInThree() {
		p.Input.TauSyn = s.between(0.2, 3)
	}
	if s.oneInThree() {
		p.Input.MuSD = s.between(0.2, 2)
	}
}

func (s sampler) addSynapticFeatures(p *model.Projection, source model.Population, target model.Neuron) {
	if s.IntN(2) == 0 {
		p.TauSyn = s.between(0.3, 8)
		if s.oneInThree() { // a conductance of about the same strength
			force := math.Copysign(s.between(30, 70), p.J)
			p.Conductance, p.Reversal, p.J = p.J/force, (target.Reset+target.Threshold)/2+force, 0
		}
	}
	if s.oneInThree() {
		p.JCV = s.between(0.05, 0.6)
	}
	if s.oneInThree() {
		p.DelayMean = p.DelayMin + s.between(0.2, 2)
		p.DelaySD = s.between(0.1, 0.5) * p.DelayMean
	}
	if share := p.K / float64(source.N); share < 0.6 && s.oneInThree() {
		p.K, p.P, p.Rule = 0, share, []model.Rule{model.FixedInDegree, model.Bernoulli, model.FixedTotal}[s.IntN(3)]
	}
}
