package validation

import (
	"fmt"
	"math"
	"slices"

	"github.com/mesosweep/mesosweep/analysis"
	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/internal/warning"
	"github.com/mesosweep/mesosweep/solver"
	"github.com/mesosweep/mesosweep/solver/eta"
	"github.com/mesosweep/mesosweep/solver/model"
)

func verdictChecks() []check {
	var all []check
	for _, kj := range []float64{5, 10, 12} {
		all = append(all, check{fmt.Sprintf("verdict/kj=%g", kj), func(v *validator) { papersVerdicts(v, kj) }})
	}
	return append(all, check{"limits/strong-synapses", strongSynapses}, check{"limits/few-spikes", fewSpikes})
}

func valueOf(known *float64) float64 {
	if known == nil {
		return math.NaN()
	}
	return *known
}

func (v *validator) verdict(name string, c sweep.Comparison, want analysis.Verdict) {
	v.add(name, describeComparison(c), string(want), c.Verdict == string(want))
}

func describeComparison(c sweep.Comparison) string {
	if c.Distance == nil {
		return c.Verdict
	}
	return fmt.Sprintf("%s at %.2f dB (floor %.2f)", c.Verdict, *c.Distance, valueOf(c.NoiseFloor))
}

func describe(pop sweep.Population) string {
	return fmt.Sprintf("%s; %.4g against %.4g Hz", describeComparison(pop.Comparison), pop.Source(solver.SFP).Rate, pop.Source(solver.SNN).Rate)
}

func papersVerdicts(v *validator, kj float64) {
	n := choose(v, 10_000, 1000)
	r, name := newRecipe(model.Paper(kj, n), 100), fmt.Sprintf("KJ = %g, N = %d", kj, n)
	v.verdict(name, v.assess(r).Populations[0].Comparison, analysis.Agree)
	r.Eta = string(eta.White)
	v.verdict(name+", white eta", v.assess(r).Populations[0].Comparison, analysis.Differ)
}

// limit states how a network fares. One that is beyond the method must differ, with a warning
// that names the cause.
func (v *validator) limit(name string, cause warning.Code, net model.Network, beyond bool) {
	v.attempt(name, func() {
		summary := v.assess(newRecipe(net, choose(v, 400.0, 100)))
		pop := summary.Populations[0]
		measured := describe(pop)
		warned := slices.ContainsFunc(summary.Warnings, func(w warning.Warning) bool { return w.Code == cause })
		if warned {
			measured += "; warned"
		}
		if beyond {
			v.add(name, measured, "differ, warned", pop.Comparison.Verdict == string(analysis.Differ) && warned)
		} else {
			v.add(name, measured, "", true)
		}
	})
}

// strongSynapses keeps the total moments of the input, while fewer and larger inhibitory jumps
// supply half of its variance.
func strongSynapses(v *validator) {
	const mu, sigma = 15.0, 5.0
	for _, j := range []float64{-0.25, -0.5, -1, -2, -4} {
		net := model.Paper(0, choose(v, 500, 100))
		input := &net.Populations[0].Input
		input.Mu, input.Sigma = mu, sigma
		net.Projections = nil
		input.PoissonWeight, input.PoissonRate = j, sigma*sigma/2/(j*j)*1000/net.Populations[0].Neuron.Tau
		v.limit(fmt.Sprintf("jumps of %g mV supply half the variance (mu %g, sigma %g mV)", j, mu, sigma), warning.StrongSynapses, net, j <= -4)
	}
}

func fewSpikes(v *validator) {
	for _, n := range []int{100, 30, 10, 3} {
		v.limit(fmt.Sprintf("KJ = 10, N = %d", n), warning.FewSpikes, model.Paper(10, n), n <= 3)
	}
}
