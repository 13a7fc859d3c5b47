package assess

import (
	"math"

	"github.com/mesosweep/mesosweep/internal/warning"
	"github.com/mesosweep/mesosweep/solver/model"
	"github.com/mesosweep/mesosweep/solver/synapse"
	"github.com/mesosweep/mesosweep/solver/theory"
)

// The limits of what theory and the SFP assume.
const (
	// The share of negative bins at which they begin to show in a histogram.
	maxNegativeShare = 0.01
	// The largest inputSkew, and the fewest spikes that a population fires in a membrane time
	// constant. The validation suite checks that both warn before the SFP and the SNN differ.
	maxSkew   = 0.08
	minSpikes = 10
	// The largest poissonError. A fifth of the variance is about the 1 dB that a verdict allows.
	maxPoissonError = 0.2
	// The share by which fluctuations may move the mean rate off a stable anchor of the closure.
	maxFluctuationShift = 0.1
)

// spikingAdvice says what to do where an assumption of theory and the SFP fails.
func (p *point) spikingAdvice() string {
	if p.source(model.SNN) != nil {
		return "Trust the SNN where the two differ."
	}
	return "Check the result with the spiking engine."
}

// checkInput warns where the input is not the white Gaussian noise that theory and the SFP assume.
// The self-consistent closure assumes neither.
func (p *point) checkInput() {
	if p.resolved.Correction != nil {
		return
	}
	p.warnPerPopulation("", func(i int, name string) warning.Warning {
		skew := p.inputSkew(i)
		if skew <= maxSkew {
			return warning.Warning{}
		}
		return warning.New(warning.StrongSynapses, warning.Values{"skew": skew, "limit": maxSkew},
			"The synapses onto population %s are too strong for the diffusion approximation, on which theory and the SFP rest: "+
				"its input has a skew of %.2g, and up to %g is safe. %s", name, skew, maxSkew, p.spikingAdvice())
	})
	p.warnPerPopulation("", func(i int, name string) warning.Warning {
		share := p.poissonError(i, maxPoissonError)
		if share <= maxPoissonError {
			return warning.Warning{}
		}
		return warning.New(warning.NonPoissonInput, warning.Values{"share": share, "limit": maxPoissonError},
			"Theory and the SFP take the spikes that reach population %s for Poisson trains, which they are not: "+
				"that misstates the slow part of its input's variance by %.0f%%. %s", name, 100*share, p.spikingAdvice())
	})
}

// checkFluctuations warns where the SFP's own noise carries it far from the state in which its closure was matched.
// The correction holds for small swings. Those leave the mean rate as it is, so a shift of it shows that they are large.
func (p *point) checkFluctuations() {
	sfp := p.source(model.SFP)
	if sfp == nil || p.resolved.Correction == nil || p.stimulated || p.theory.unstable() || p.theory.several {
		return
	}
	p.warnPerActivity(sfp, func(a *activity, name string) warning.Warning {
		shift := p.rateShift(a)
		if shift <= maxFluctuationShift {
			return warning.Warning{}
		}
		return warning.New(warning.LargeFluctuations, warning.Values{"shift": shift, "limit": maxFluctuationShift},
			"Population %s fluctuates so much that its mean rate moves by %.0f%%. The closure was matched for small fluctuations, "+
				"so the SFP's spectrum may be a few dB off. %s", name, 100*shift, p.spikingAdvice())
	})
}

// checkSpikeCount warns where spikes are too few for the SFP to treat their number as Gaussian.
func (p *point) checkSpikeCount() {
	sfp := p.source(model.SFP)
	if sfp == nil {
		return
	}
	p.warnPerActivity(sfp, func(a *activity, name string) warning.Warning {
		spikes := float64(a.Neurons) * a.spectrum.Rate * p.populations[a.Index].Neuron.Tau / 1000
		if spikes >= minSpikes || a.silent {
			return warning.Warning{}
		}
		return warning.New(warning.FewSpikes, warning.Values{"spikes": spikes, "limit": minSpikes},
			"Population %s fires too few spikes for the SFP's Gaussian noise: %.2g in a membrane time constant, "+
				"where %d or more are safe. %s", name, spikes, minSpikes, p.spikingAdvice())
	})
	p.warnPerActivity(sfp, func(a *activity, name string) warning.Warning {
		share := a.saved.NegativeShare
		if share <= maxNegativeShare || a.silent {
			return warning.Warning{}
		}
		return warning.New(warning.NegativeRates, warning.Values{"share": share, "limit": maxNegativeShare},
			"The SFP's rate of population %s is negative in %.2g%% of the bins, which hold few spikes. It is not clipped, "+
				"since that would bias the mean. Use a wider --bin if its histogram should look like that of real spikes.", name, 100*share)
	})
}

// meanPotential is where a population's conductances are taken to act.
func (p *point) meanPotential(population int) float64 {
	var mean float64
	for _, group := range p.resolved.GroupsOf(population) {
		mean += group.Share * group.Potential
	}
	return mean
}

// inputSkew returns τ Σ ν|J|³ / sigma³ over the spikes that reach a neuron: the size of the first
// term that the diffusion approximation drops. It is J/sigma if all the noise comes from equal jumps.
func (p *point) inputSkew(population int) float64 {
	pop, potential := p.populations[population], p.meanPotential(population)
	cube := func(x float64) float64 { return math.Abs(x * x * x) }
	third := pop.Input.PoissonRate * cube(pop.Input.PoissonWeight)
	for _, link := range p.incoming()[population] {
		rate := p.resolved.FixedPoint[link.From].Rate
		amount, _ := link.Terminal.Amounts(rate)
		third += link.InDegree * rate * cube(amount*link.Jump(potential))
	}
	for _, in := range synapse.PoissonLinks(&p.resolved.Network.Populations[population]) {
		third += in.Rate * cube(in.Jump(potential))
	}
	if skew := third * pop.Neuron.Tau / 1000 / cube(p.resolved.FixedPoint[population].Sigma); finite(skew) {
		return skew
	}
	return 0
}

// poissonError returns the share of a neuron's input variance by which white noise misstates it at
// low frequencies, where a spike train has CV² times the power of a Poisson train. To save time, it
// returns 0 if the network supplies less than the share negligible, as it mostly does.
func (p *point) poissonError(population int, negligible float64) float64 {
	at, potential := p.resolved.FixedPoint, p.meanPotential(population)
	total := at[population].Sigma * at[population].Sigma
	supplied, sum := make([]float64, len(at)), 0.0
	for _, link := range p.incoming()[population] {
		_, perHz := link.Steady(at[link.From].Rate).At(potential)
		supplied[link.From] += perHz * at[link.From].Rate
		sum += perHz * at[link.From].Rate
	}
	if sum <= negligible*total {
		return 0
	}
	missed := 0.0
	for from, variance := range supplied {
		if variance > 0 {
			missed += variance * (1 - p.fanoFactor(from))
		}
	}
	if share := math.Abs(missed) / total; finite(share) {
		return share
	}
	return 0
}

// fanoFactor returns the mean of CV² over a population's spikes, or a Poisson train's 1 if theory has none.
func (p *point) fanoFactor(population int) float64 {
	if fano, found := p.theory.fanoFactors[population]; found {
		return fano
	}
	fano := 1.0
	for _, group := range p.resolved.GroupsOf(population) {
		if cell, err := theory.NewCell(group.Neuron(p.populations[population].Neuron), group.Mu, group.Sigma); err == nil {
			fano += group.Share * group.Rate / p.resolved.FixedPoint[population].Rate * (cell.CV()*cell.CV() - 1)
		}
	}
	p.theory.fanoFactors[population] = fano
	return fano
}
