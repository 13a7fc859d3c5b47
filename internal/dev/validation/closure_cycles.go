package validation

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/mesosweep/mesosweep/analysis"
	"github.com/mesosweep/mesosweep/solver/closure"
	"github.com/mesosweep/mesosweep/solver/model"
	"github.com/mesosweep/mesosweep/solver/theory"
)

// adaptingCycles states how the white closure does where the default keeps it for a slow cycle, and wants it no worse than a match.
func adaptingCycles(v *validator) {
	const count = 24
	var shortfalls, distances []float64
	var agree, matchAgrees int
	for seed := range uint64(count) {
		r := byDefault(newRecipe(cyclingNetwork(seed), 60))
		summary := v.assess(r)
		pop := summary.Populations[0]
		shortfalls = append(shortfalls, 100*(1-pop.Source(model.SFP).Rate/pop.Source(model.SNN).Rate))
		distances = append(distances, worstDistance(summary))
		if hasVerdict(summary, analysis.Agree) {
			agree++
		}
		r.Closure = model.SelfConsistent
		if _, err := v.trySimulate(model.SFP, r); !errors.Is(err, model.ErrBeyondMethod) && hasVerdict(v.assess(r), analysis.Agree) {
			matchAgrees++
		}
	}
	name := fmt.Sprintf("%d random adapting networks on a cycle: ", count)
	slices.Sort(shortfalls)
	v.add(name+"the rate is too low by", fmt.Sprintf("%.1f to %.1f%%, and %.1f%% in the median",
		shortfalls[0], shortfalls[count-1], stat.Quantile(0.5, stat.Empirical, shortfalls, nil)), "", true)
	v.add(name+"agree", fmt.Sprintf("%d; %s", agree, spread(distances)), fmt.Sprintf("≥ the self-consistent closure's %d", matchAgrees), agree >= matchAgrees)
}

// cyclingNetwork draws excitatory, adapting populations until one has only an unstable fixed point, and stays white by default.
func cyclingNetwork(seed uint64) model.Network {
	const n, minRate, maxRate = 500, 0.3, 60 // neurons; Hz
	s := sampler{rand.New(rand.NewPCG(seed, 4))}
	for {
		neuron := model.Neuron{Kind: model.LIF, Tau: s.between(10, 25), Threshold: 20, Reset: s.between(0, 12), Refractory: s.between(1, 3)}
		if s.IntN(2) == 0 {
			neuron.Kind, neuron.VT, neuron.Delta, neuron.Threshold, neuron.Reset = model.EIF, 15, 1.5, 25, s.between(-5, 8)
		}
		neuron.AdaptA, neuron.AdaptB, neuron.AdaptTau = s.sometimes(s.between(0, 0.4)), s.between(0.3, 6), s.between(50, 400)
		net := model.Network{
			Populations: []model.Population{{Name: "E", N: n, Neuron: neuron, Input: model.Input{Mu: s.between(8, 24), Sigma: s.between(3, 8)}}},
			Projections: []model.Projection{{From: "E", To: "E", K: n, J: s.between(10, 45) / n, DelayMin: 1, DelayTau: 2}},
		}
		white, err := theory.Resolve(context.Background(), net, 0)
		if err != nil || white.MeanRate() < minRate || white.MeanRate() > maxRate {
			continue
		}
		dynamics := closure.DynamicsOf(context.Background(), white)
		if pole, only := dynamics(); only && real(pole) > 0 && !closure.Needed(white, dynamics) {
			return net
		}
	}
}
