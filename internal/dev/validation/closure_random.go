package validation

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/mesosweep/mesosweep/analysis"
	"github.com/mesosweep/mesosweep/internal/dev/reference"
	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/solver/model"
	"github.com/mesosweep/mesosweep/solver/theory"
)

// family draws a network with n excitatory neurons. Sharp delays make it more likely to be unstable.
type family func(s sampler, n int, delaySpread float64) model.Network

// draw tries networks until one fires at ordinary rates. By turns, it is unstable under the white closure,
// is driven by a step, or has fewer than 1,000 neurons.
func (f family) draw(seed uint64) model.Network {
	const minRate, maxRate = 5, 50 // Hz
	s := sampler{rand.New(rand.NewPCG(seed, 1))}
	unstable, driven, small := seed%3 == 0, seed%3 == 1, seed%3 == 2
	for {
		n, delaySpread := 1200+s.IntN(800), s.between(1, 4)
		if small {
			n = 300 + s.IntN(480)
		}
		if unstable {
			delaySpread = s.between(0, 1)
		}
		net := f(s, n, delaySpread)
		resolved, err := theory.Resolve(context.Background(), net, 0)
		if err != nil || slices.ContainsFunc(resolved.FixedPoint, func(at model.State) bool { return at.Rate < minRate || at.Rate > maxRate }) {
			continue
		}
		if pole, _ := must(theory.Linearise(resolved)).LeadingPole(context.Background()); unstable != (real(pole) > 0) {
			continue
		}
		if driven {
			return withStimulus(net, model.Stimulus{Shape: model.Step, Target: model.TargetMu, Amplitude: s.between(-4, 15)})
		}
		return net
	}
}

// likeBrunels has Poisson input and equal neurons, most of which fire irregularly.
func likeBrunels(s sampler, n int, delaySpread float64) model.Network {
	k, j, g, drive := min(100+s.IntN(400), n/3), s.between(0.1, 0.3), s.between(4.5, 8), s.between(0.9, 4)
	fromE := model.Projection{K: float64(k), J: j, DelayMin: s.between(0.5, 3), DelayTau: delaySpread}
	fromI := fromE
	fromI.K, fromI.J = float64(k/4), -g*j
	return reference.Paired(n, n/4, brunelsNeuron, model.Input{PoissonRate: 1000 * drive / j, PoissonWeight: j}, fromE, fromI)
}

// meanDriven has unequal populations with little external noise, most of which fire regularly.
func meanDriven(s sampler, n int, delaySpread float64) model.Network {
	net := model.Network{Populations: []model.Population{s.drivenPopulation("E", n), s.drivenPopulation("I", n/4)}}
	tauSyn := s.sometimes(s.between(1, 5))
	for _, to := range net.Populations {
		k, j := min(80+s.IntN(120), n/5), s.between(0.08, 0.25)
		net.Projections = append(net.Projections,
			model.Projection{From: "E", To: to.Name, K: float64(k), J: j, TauSyn: tauSyn, DelayMin: s.between(0.5, 2), DelayTau: delaySpread},
			model.Projection{From: "I", To: to.Name, K: float64(k / 4), J: -j * s.between(4.5, 7), TauSyn: tauSyn, DelayMin: s.between(0.5, 2), DelayTau: delaySpread})
	}
	return net
}

func (s sampler) drivenPopulation(name string, n int) model.Population {
	neuron := model.Neuron{Kind: model.LIF, Tau: s.between(10, 25), Threshold: 20, Reset: s.between(5, 12), Refractory: s.between(1, 3)}
	return model.Population{Name: name, N: n, Neuron: neuron, Input: model.Input{Mu: s.between(21, 30), Sigma: s.between(1, 2.5)}}
}

// tally counts how the default closure does on random networks.
type tally struct {
	agree, beyond int
	lost, worse   []uint64 // the seeds at which it died or ran away alone, and was worse than the white one
	white, closed []float64
}

func (v *validator) tallyRandomNetworks(f family, count uint64, seconds float64) (t tally) {
	for seed := range count {
		r := newRecipe(f.draw(seed), seconds)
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

func randomNetworks(v *validator, kind string, f family) {
	const count = 50
	t := v.tallyRandomNetworks(f, count, 60)
	name := fmt.Sprintf("%d random networks %s: ", count, kind)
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
