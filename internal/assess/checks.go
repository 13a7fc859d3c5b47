package assess

import (
	"fmt"
	"math"

	"github.com/mesosweep/mesosweep/analysis"
	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/internal/warning"
	"github.com/mesosweep/mesosweep/solver/model"
)

// The limits beyond which a result carries a warning.
const (
	// A mean rate is "off" the fixed point beyond this share of its rate. The engines' own
	// discretisation errors stay well below it.
	maxRateShift = 0.03
	// Beyond this share the network has "left" the fixed point: it is in another state.
	leftRateShift = 0.25
	// The share of negative bins at which they begin to show in a histogram.
	maxNegativeShare = 0.01
	// The largest inputSkew, and the fewest spikes that a population fires in a membrane time
	// constant. The validation suite checks that both warn before the SFP and the SNN differ.
	maxSkew   = 0.08
	minSpikes = 10
	// The largest poissonError. A fifth of the variance is about the 1 dB that a verdict allows.
	maxPoissonError = 0.2
)

// checkResult gathers the reasons why the result may be wrong, or not what the user expects.
func (p *point) checkResult() {
	for _, m := range p.sources {
		p.checkSilence(m)
		p.checkRate(m)
		p.checkSegment(m)
	}
	p.checkStability()
	p.checkWarmup()
	p.checkInput()
	p.checkSpikeCount()
	for _, m := range p.sources {
		p.warnings = append(p.warnings, mergeReplicas(m.name, m.reported)...)
	}
}

func (p *point) checkStability() {
	if pole := p.theory.pole; p.theory.unstable() {
		freq := pole.Im / (2 * math.Pi)
		what := "a disturbance"
		if freq > 0 {
			what = fmt.Sprintf("an oscillation of %.3g Hz", freq)
		}
		state := fmt.Sprintf("unstable: %s grows at %.3g/s", what, pole.Re)
		if pole.Re == 0 {
			state = fmt.Sprintf("only marginally stable: %s never decays", what)
		}
		p.warn(warning.New(warning.Unstable, warning.Values{"growth_per_s": pole.Re, "freq_hz": freq},
			"The fixed point is %s, so linear theory does not apply.", state))
	}
	for _, w := range p.theory.warnings {
		p.warn(w)
	}
}

func (p *point) checkSilence(m *measured) {
	p.warnOnce(m.name, func(i int, name string) warning.Warning {
		if !m.populations[i].silent {
			return warning.Warning{}
		}
		expected := p.resolved.FixedPoint[i].Rate
		return warning.New(warning.Silent, warning.Values{"theory_rate_hz": expected},
			"Population %s never fires in %s; its fixed point is at %.3g Hz.", name, title(m.name), expected)
	})
}

// rateShift returns how far a mean rate lies from the fixed point's, as a share of that, or 0 if
// noise can explain it.
func (p *point) rateShift(m *measured, population int) float64 {
	const (
		deviations = 4   // chance exceeds it once in 16,000, so a large sweep has few false warnings
		fewSpikes  = 100 // with fewer, most blocks are empty and their scatter is no standard error
	)
	expected, a := p.resolved.FixedPoint[population].Rate, m.populations[population]
	gap := math.Abs(a.spectrum.Rate - expected)
	oneSpike := p.oneSpike(m, population)
	noise := max(a.spectrum.RateError, oneSpike)
	if (p.theory.unstable() || a.hopped) && gap > leftRateShift*expected {
		// A trace that changes state scatters because it does so. That is no reason to doubt it.
		noise = oneSpike
	}
	if spikes := expected / oneSpike; spikes < fewSpikes || p.theory.unstable() {
		noise = max(noise, math.Sqrt(spikes)*oneSpike) // the error of a Poisson count
	}
	if gap <= deviations*noise {
		return 0
	}
	return gap / expected
}

func (p *point) checkRate(m *measured) {
	if p.stimulated() {
		return
	}
	p.warnOnce(m.name, func(i int, name string) warning.Warning {
		rate, expected := m.populations[i].spectrum.Rate, p.resolved.FixedPoint[i].Rate
		values := warning.Values{"rate_hz": rate, "theory_rate_hz": expected}
		rates := fmt.Sprintf("population %s fires at %.4g Hz, not at %.4g Hz", name, rate, expected)
		switch shift := p.rateShift(m, i); {
		case shift <= maxRateShift:
			return warning.Warning{}
		case m.name == sweep.Recording:
			return warning.New(warning.RecordingMismatch, values,
				"The recording is not at the model's fixed point: %s. Check the number of neurons, the time unit and the parameters.", rates)
		case shift <= leftRateShift:
			return warning.New(warning.RateShifted, values,
				"In %s the mean rate is off the fixed point: %s. %s", title(m.name), rates, p.causeOfShift(m, i))
		case p.theory.unstable() || p.theory.several: // these causes have warnings of their own
			return warning.New(warning.LeftFixedPoint, values, "In %s the network left its fixed point: %s.", title(m.name), rates)
		}
		return warning.New(warning.LeftFixedPoint, values,
			"In %s the network left its fixed point: %s. %s", title(m.name), rates, p.causeOfShift(m, i))
	})
}

// causeOfShift names the likeliest reason why a mean rate is not theory's. An approximation can
// move the rate long before it spoils the spectrum, so a tenth of its limit is enough to suspect it.
func (p *point) causeOfShift(m *measured, population int) string {
	switch {
	case p.theory.unstable():
		return "An oscillation need not have the mean of the point that it circles."
	case m.name == sweep.SNN && p.poissonError(population, maxPoissonError/10) > maxPoissonError/10:
		return "Theory takes the network's own spikes for Poisson trains, and leaves out the finite size of their jumps."
	case m.name == sweep.SNN && p.inputSkew(population) > maxSkew/10:
		return "Theory leaves out the finite size of synaptic jumps."
	case m.name == sweep.FP:
		return "It may not have settled yet."
	}
	return "Theory leaves out transients, and the effect of large fluctuations on the mean."
}

// checkSegment says why a source has no spectrum.
func (p *point) checkSegment(m *measured) {
	if len(m.populations[0].spectrum.Power) > 0 {
		return
	}
	seconds := float64(m.bins/m.replicas) * p.recipe.Run.Bin / 1000
	values := warning.Values{"duration_s": seconds, "segment_s": p.recipe.Segment, "bin_ms": p.recipe.Run.Bin}
	if _, err := analysis.NewWelch(p.recipe.Run.Bin, p.recipe.Segment); err != nil {
		p.warn(warning.New(warning.NoSpectrum, values, "There is no spectrum: %v.", err))
		return
	}
	what := "run"
	if m.name == sweep.Recording {
		what = m.name
	}
	p.warn(warning.New(warning.NoSpectrum, values,
		"The %s has no spectrum: its %.4g s are shorter than a segment of %g s.", what, seconds, p.recipe.Segment))
}

// checkWarmup compares the warm-up with the time constant of the leading pole. It skips a point
// with only a noise-free run, whose transient is what one runs it for.
func (p *point) checkWarmup() {
	pole, warmup := p.theory.pole, p.recipe.Run.Warmup
	if pole == nil || pole.Re == 0 || p.source(sweep.SFP, sweep.SNN) == nil {
		return
	}
	// From the stationary density, fluctuations reach 95% of their variance in 1.5 time constants.
	constants := 1.5
	if p.recipe.Run.Start == model.AtReset || p.theory.unstable() {
		// An amplitude must go from that of the rate to that of the noise, 1/√N, or back.
		for _, pop := range p.resolved.Network.Populations {
			constants = max(constants, 3, math.Log(float64(pop.N))/2)
		}
	}
	tau := 1 / math.Abs(pole.Re)
	if needed := constants * tau; warmup < needed {
		p.warn(warning.New(warning.ShortWarmup, warning.Values{"warmup_s": warmup, "time_constant_s": tau, "needed_s": needed},
			"The warm-up of %g s is short against the leading pole's time constant of %.3g s, so a transient remains: allow %.3g s or more.",
			warmup, tau, needed))
	}
}

// checkInput warns where the input is not the white Gaussian noise that theory and the SFP assume.
func (p *point) checkInput() {
	p.warnOnce("", func(i int, name string) warning.Warning {
		skew := p.inputSkew(i)
		if skew <= maxSkew {
			return warning.Warning{}
		}
		return warning.New(warning.StrongSynapses, warning.Values{"skew": skew, "limit": maxSkew},
			"The synapses onto population %s are too strong for the diffusion approximation, on which theory and the SFP rest: "+
				"its input has a skew of %.2g, and up to %g is safe. Check the result with the spiking engine.", name, skew, maxSkew)
	})
	p.warnOnce("", func(i int, name string) warning.Warning {
		share := p.poissonError(i, maxPoissonError)
		if share <= maxPoissonError {
			return warning.Warning{}
		}
		return warning.New(warning.NonPoissonInput, warning.Values{"share": share, "limit": maxPoissonError},
			"Theory and the SFP take the spikes that reach population %s for Poisson trains, which they are not: "+
				"that misstates the slow part of its input's variance by %.0f%%. Check the result with the spiking engine.", name, 100*share)
	})
}

// checkSpikeCount warns where spikes are too few for the SFP to treat their number as Gaussian.
func (p *point) checkSpikeCount() {
	sfp := p.source(sweep.SFP)
	if sfp == nil {
		return
	}
	p.warnOnce(sweep.SFP, func(i int, name string) warning.Warning {
		pop, a := p.resolved.Network.Populations[i], sfp.populations[i]
		spikes := float64(pop.N) * a.spectrum.Rate * pop.Neuron.Tau / 1000
		if spikes >= minSpikes || a.silent {
			return warning.Warning{}
		}
		return warning.New(warning.FewSpikes, warning.Values{"spikes": spikes, "limit": minSpikes},
			"Population %s fires too few spikes for the SFP's Gaussian noise: %.2g in a membrane time constant, "+
				"where %d or more are safe. Check the result with the spiking engine.", name, spikes, minSpikes)
	})
	p.warnOnce(sweep.SFP, func(i int, name string) warning.Warning {
		a := sfp.populations[i]
		share := float64(a.negative) / float64(max(sfp.bins, 1))
		if share <= maxNegativeShare || a.silent {
			return warning.Warning{}
		}
		return warning.New(warning.NegativeRates, warning.Values{"share": share, "limit": maxNegativeShare},
			"The SFP's rate of population %s is negative in %.2g%% of the bins, which hold few spikes. It is not clipped, "+
				"since that would bias the mean; expect its histogram to differ from that of real spikes.", name, 100*share)
	})
}
