package validation

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/mesosweep/mesosweep/analysis"
	"github.com/mesosweep/mesosweep/internal/dev/reference"
	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/solver/model"
	"github.com/mesosweep/mesosweep/solver/theory"
)

// closureChecks set the SFP under the self-consistent closure against the spiking network.
func closureChecks() []check {
	row := func(name string, net model.Network, seconds, limit, rateShare float64) check {
		return check{"closure/" + name, func(v *validator) { closedNetwork(v, name, newRecipe(net, seconds), limit, rateShare) }}
	}
	return []check{
		row("inhibitory", reference.Inhibitory(), 400, 0.5, 0.02),
		row("balanced", reference.Balanced(), 400, 0.6, 0.02),
		row("adapting", reference.Network("adapting"), 400, 0.4, 0.02),
		row("slow-synapses", reference.Network("slow-synapses"), 400, 0.6, 0.02),
		row("filtered", reference.Network("filtered"), 400, 0.8, 0.02),
		row("conductances", reference.Network("conductances"), 400, 0.8, 0.03),
		row("brunel", reference.Brunel(5, 20e3), 100, 1, 0.02),
		row("microcircuit", reference.Microcircuit(1), 20, 1.5, 0.05),
		{"closure/random", randomBalancedNetworks},
	}
}

// underBothClosures judges the SFP under each closure against one run of the spiking network.
func (v *validator) underBothClosures(r model.Recipe) (white, closed sweep.Summary) {
	white = v.assess(r)
	r.Closure = model.SelfConsistent
	return white, v.assess(r)
}

func closedNetwork(v *validator, name string, r model.Recipe, limit, rateShare float64) {
	if v.short {
		return // a match takes seconds however brief the run, and package closure has tests of its own
	}
	white, closed := v.underBothClosures(r)
	for i, pop := range closed.Populations {
		row, distance := fmt.Sprintf("%s, %s, %g s: SFP from SNN", name, pop.Name, r.Duration), valueOf(pop.Comparison.Distance)
		v.add(row, fmt.Sprintf("%s; under the white closure %s", describe(pop), describe(white.Populations[i])),
			fmt.Sprintf("≤ %.2g dB", limit), distance <= limit && pop.Comparison.Verdict != string(analysis.Differ))
		v.near(row+": rate", pop.Source(model.SFP).Rate, pop.Source(model.SNN).Rate, rateShare, " Hz")
	}
}

func randomBalancedNetworks(v *validator) {
	const count, mustAgree, mustDiffer = 30, 27, 15
	if v.short {
		return
	}
	var agree, differ int
	var whiteDistances, closedDistances []float64
	for seed := range uint64(count) {
		white, closed := v.underBothClosures(newRecipe(randomBalancedNetwork(seed), 400))
		if !slices.ContainsFunc(closed.Populations, func(p sweep.Population) bool { return p.Comparison.Verdict != string(analysis.Agree) }) {
			agree++
		}
		if slices.ContainsFunc(white.Populations, func(p sweep.Population) bool { return p.Comparison.Verdict == string(analysis.Differ) }) {
			differ++
		}
		whiteDistances, closedDistances = append(whiteDistances, worstDistance(white)), append(closedDistances, worstDistance(closed))
	}
	name := fmt.Sprintf("%d random excitatory-inhibitory networks, ", count)
	v.add(name+"white closure", fmt.Sprintf("%d differ; %s", differ, spread(whiteDistances)), fmt.Sprintf("≥ %d differ", mustDiffer), differ >= mustDiffer)
	v.add(name+"self-consistent closure", fmt.Sprintf("%d agree; %s", agree, spread(closedDistances)), fmt.Sprintf("≥ %d agree", mustAgree), agree >= mustAgree)
}

func worstDistance(s sweep.Summary) (worst float64) {
	for _, pop := range s.Populations {
		worst = max(worst, valueOf(pop.Comparison.Distance))
	}
	return worst
}

func spread(distances []float64) string {
	slices.Sort(distances)
	return fmt.Sprintf("median %.2f dB, worst %.2f dB", stat.Quantile(0.5, stat.Empirical, distances, nil), slices.Max(distances))
}

// randomBalancedNetwork draws two unequal populations until they fire at ordinary rates, at a fixed
// point that is clearly stable under the white closure.
func randomBalancedNetwork(seed uint64) model.Network {
	const (
		minRate, maxRate = 5, 50 // Hz
		minDecay         = 10    // 1/s
	)
	s := sampler{rand.New(rand.NewPCG(seed, 1))}
	for {
		net := model.Network{Populations: []model.Population{s.drivenPopulation("E", 1200+s.IntN(800)), s.drivenPopulation("I", 300+s.IntN(300))}}
		for _, to := range net.Populations {
			k, j := 80+s.IntN(120), s.between(0.08, 0.2)
			net.Projections = append(net.Projections,
				model.Projection{From: "E", To: to.Name, K: k, J: j, DelayMin: s.between(0.5, 1.5), DelayTau: s.between(1, 4)},
				model.Projection{From: "I", To: to.Name, K: k / 4, J: -j * s.between(4.5, 7), DelayMin: s.between(0.5, 1.5), DelayTau: s.between(1, 4)})
		}
		resolved, err := theory.Resolve(context.Background(), net, 0)
		if err != nil || slices.ContainsFunc(resolved.FixedPoint, func(at model.State) bool { return at.Rate < minRate || at.Rate > maxRate }) {
			continue
		}
		if pole, _ := must(theory.Linearise(resolved)).LeadingPole(context.Background()); pole != 0 && real(pole) < -minDecay {
			return net
		}
	}
}

func (s sampler) drivenPopulation(name string, n int) model.Population {
	neuron := model.Neuron{Kind: model.LIF, Tau: s.between(10, 25), Threshold: 20, Reset: s.between(5, 12), Refractory: s.between(1, 3)}
	return model.Population{Name: name, N: n, Neuron: neuron, Input: model.Input{Mu: s.between(21, 30), Sigma: s.between(1, 2.5)}}
}
