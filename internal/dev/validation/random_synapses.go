package validation

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/mesosweep/mesosweep/analysis"
	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/solver/model"
	"github.com/mesosweep/mesosweep/solver/theory"
)

// randomSynapses runs random models with rise times, plasticity, NMDA, lists of Poisson inputs, uniform delays
// and shared noise. Each must agree with the SNN or be beyond the method, but for a few that a warning explains.
func randomSynapses(v *validator) {
	const count, maxExceptions = 100, 10
	var agree, beyond int
	var exceptions, silent []uint64
	for seed := range uint64(count) {
		r := byDefault(newRecipe(randomSynapticNetwork(seed), 60))
		r.Segment = 2
		v.attempt(fmt.Sprintf("random model %d with slow or plastic synapses", seed), func() {
			if _, err := v.trySimulate(model.SFP, r); errors.Is(err, model.ErrBeyondMethod) {
				beyond++
				return
			}
			v.requireSound(r)
			summary := v.assess(r)
			if hasVerdict(summary, analysis.Inconclusive) { // that verdict asks for a longer run
				r.Duration, r.Segment = 4*r.Duration, segment
				summary = v.assess(r)
			}
			if !hasVerdict(summary, analysis.Inconclusive) && !hasVerdict(summary, analysis.Differ) {
				agree++
				return
			}
			if exceptions = append(exceptions, seed); !v.explained(r, summary) {
				silent = append(silent, seed)
			}
		})
	}
	name := fmt.Sprintf("%d random models with slow or plastic synapses: ", count)
	v.add(name+"seeds that neither agree nor are beyond the method", fmt.Sprintf("%v; %d agree, and %d are beyond it", exceptions, agree, beyond),
		fmt.Sprintf("at most %d", maxExceptions), len(exceptions) <= maxExceptions)
	v.add(name+"those of them without a warning", fmt.Sprint(silent), "none", len(silent) == 0)
}

func hasVerdict(s sweep.Summary, verdict analysis.Verdict) bool {
	return slices.ContainsFunc(s.Populations, func(p sweep.Population) bool { return p.Comparison.Verdict == string(verdict) })
}

// randomSynapticNetwork draws E-I networks until one fires at ordinary rates.
func randomSynapticNetwork(seed uint64) model.Network {
	const minRate, maxRate = 3, 60 // Hz
	s := sampler{rand.New(rand.NewPCG(seed, 3))}
	for {
		n := 400 + s.IntN(400)
		net := model.Network{Populations: []model.Population{s.noisyPopulation("E", n), s.noisyPopulation("I", n/4)}}
		for _, to := range net.Populations {
			k, j := 40+s.IntN(60), s.between(0.05, 0.25)
			net.Projections = append(net.Projections, s.excitation(to.Name, k, j), s.synapse("I", to.Name, k/4, -j*s.between(3, 7)))
		}
		resolved, err := theory.Resolve(context.Background(), net, 0)
		if err == nil && !slices.ContainsFunc(resolved.FixedPoint, func(at model.State) bool { return at.Rate < minRate || at.Rate > maxRate }) {
			return net
		}
	}
}

// The potentials of these models, in mV from the rest.
const typicalPotential, excitatoryReversal, inhibitoryReversal = 15, 70, -10

func (s sampler) noisyPopulation(name string, n int) model.Population {
	p := s.drivenPopulation(name, n)
	p.Input.Mu, p.Input.Sigma = s.between(14, 24), s.between(1.5, 5)
	if s.oneInThree() { // a third of the drive comes through a conductance
		rate := s.between(1000, 4000)
		weight := p.Input.Mu / 3 / (rate * p.Neuron.Tau / 1000)
		p.Input.Mu *= 2.0 / 3
		p.Input.Poisson = []model.Poisson{{
			Rate: rate, Conductance: weight / (excitatoryReversal - typicalPotential), Reversal: excitatoryReversal,
			TauSyn: s.between(1, 5), TauRise: s.sometimes(s.between(0.2, 1)),
		}}
	}
	if s.IntN(5) == 0 {
		p.Input.Stimuli = []model.Stimulus{{Shape: model.Noise, Target: model.TargetMu, Amplitude: s.between(0.1, 0.6), Width: s.between(5, 50)}}
	}
	return p
}

// synapse has about the strength of a current of j mV.
func (s sampler) synapse(from, to string, k int, j float64) model.Projection {
	p := model.Projection{From: from, To: to, K: float64(k), J: j, TauSyn: s.between(1, 6), DelayMin: s.between(0.2, 2)}
	p.TauRise, p.DelayMax = s.sometimes(s.between(0.2, 1)*p.TauSyn), s.sometimes(p.DelayMin+s.between(0.5, 3))
	if s.oneInThree() {
		p.Release, p.TauDepression, p.TauFacilitation = s.between(0.1, 0.6), s.between(50, 500), s.sometimes(s.between(50, 1000))
		p.J /= p.Release
	}
	if s.oneInThree() {
		p.Reversal = inhibitoryReversal
		if j > 0 {
			p.Reversal = excitatoryReversal
		}
		p.Conductance, p.J = p.J/(p.Reversal-typicalPotential), 0
	}
	return p
}

func (s sampler) excitation(to string, k int, j float64) model.Projection {
	if !s.oneInThree() {
		return s.synapse("E", to, k, j)
	}
	// These potentials count from a rest of −70 mV, which goes into the concentration.
	magnesium := s.between(0.5, 1.5) * math.Exp(70*model.BlockSlope)
	open := 1 / (1 + magnesium*math.Exp(-model.BlockSlope*typicalPotential)/model.BlockConcentration)
	return model.Projection{
		From: "E", To: to, K: float64(k), Conductance: j / open / (excitatoryReversal - typicalPotential), Reversal: excitatoryReversal, Magnesium: magnesium,
		TauSyn: s.between(40, 120), TauRise: s.between(1, 4), Saturation: s.sometimes(s.between(0.2, 0.8)), DelayMin: s.between(0.2, 2),
	}
}
