package assess

import (
	"fmt"
	"math"

	"github.com/mesosweep/mesosweep/analysis"
	"github.com/mesosweep/mesosweep/internal/predict"
	"github.com/mesosweep/mesosweep/internal/quantity"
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
)

// fewSpikes is the count in a whole run below which most blocks are empty, so that their scatter is no standard error.
const fewSpikes = 100

// checkResult gathers the reasons why the result may be wrong, or not what the user expects.
func (p *point) checkResult(incomplete *warning.Warning) {
	if incomplete != nil {
		p.warn(*incomplete)
	}
	for _, m := range p.sources {
		p.checkSilence(m)
		p.checkRate(m)
		p.checkSegment(m)
	}
	if p.hasFixedPoint() {
		p.checkStability()
		p.checkWarmup()
		p.checkInput()
		p.checkFluctuations()
	} else if incomplete == nil {
		p.warn(warning.New(warning.NoFixedPoint, nil,
			"Theory finds no fixed point, so it predicts nothing here, and spectra are normalised by the measured rate. "+
				"Look at the whole run to see that the warm-up was long enough."))
	}
	p.checkSpikeCount()
	for _, m := range p.sources {
		p.warnings = append(p.warnings, m.reported.merged(m.name)...)
	}
}

func (p *point) checkStability() {
	// Without a simulation, an unstable fixed point is the answer that was asked for.
	if pole := p.theory.pole; p.theory.unstable() && len(p.sources) > 0 {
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
			"The fixed point is %s, so linear theory does not apply. Rely on the simulations.", state))
	}
	for _, w := range p.theory.warnings {
		p.warn(w)
	}
}

func (p *point) checkSilence(m *measuredSource) {
	p.warnPerActivity(m, func(a *activity, name string) warning.Warning {
		const advice = "Raise its input, or run for longer."
		if !a.silent {
			return warning.Warning{}
		}
		if !p.hasFixedPoint() {
			return warning.New(warning.Silent, nil, "Population %s never fires in %s. %s", name, phrase(m.name), advice)
		}
		expected := p.resolved.FixedPoint[a.Index].Rate
		return warning.New(warning.Silent, warning.Values{"theory_rate_hz": expected},
			"Population %s never fires in %s; its fixed point is at %.3g Hz. %s", name, phrase(m.name), expected, advice)
	})
}

// rateShift returns how far a mean rate lies from the fixed point's, as a share of that, or 0 if
// noise can explain it.
func (p *point) rateShift(a *activity) float64 {
	const deviations = 4 // chance exceeds it once in 16,000, so a large sweep has few false warnings
	expected := p.resolved.FixedPoint[a.Index].Rate
	gap := math.Abs(a.spectrum.Rate - expected)
	noise := max(a.spectrum.RateError, a.oneSpike)
	if (p.theory.unstable() || a.saved.VisitedBothStates()) && gap > leftRateShift*expected {
		// A trace that changes state scatters because it does so. That is no reason to doubt it.
		noise = a.oneSpike
	}
	if spikes := expected / a.oneSpike; spikes < fewSpikes || p.theory.unstable() {
		noise = max(noise, math.Sqrt(spikes)*a.oneSpike) // the error of a Poisson count
	}
	if gap <= deviations*noise {
		return 0
	}
	return gap / expected
}

func (p *point) checkRate(m *measuredSource) {
	if p.stimulated || !p.hasFixedPoint() {
		return
	}
	p.warnPerActivity(m, func(a *activity, name string) warning.Warning {
		rate, expected, shift := a.spectrum.Rate, p.resolved.FixedPoint[a.Index].Rate, p.rateShift(a)
		if shift <= maxRateShift {
			return warning.Warning{}
		}
		values := warning.Values{"rate_hz": rate, "theory_rate_hz": expected}
		rates := fmt.Sprintf("population %s fires at %.4g Hz, not at %.4g Hz", name, rate, expected)
		if m.name == sweep.Recording {
			return warning.New(warning.RecordingMismatch, values,
				"The recording is not at the model's fixed point: %s. Check the number of neurons, the time unit and the parameters.", rates)
		}
		code, what := warning.RateShifted, "the mean rate is off the fixed point"
		if shift > leftRateShift {
			code, what = warning.LeftFixedPoint, "the network left its fixed point"
		}
		cause, explanation := p.causeOfShift(m, a.Index)
		w := warning.New(code, values, "In %s %s: %s. %s", phrase(m.name), what, rates, explanation)
		w.Cause = cause
		return w
	})
}

// causeOfShift names the likeliest reason why a mean rate is not theory's. An approximation can
// move the rate long before it spoils the spectrum, so a tenth of its limit is enough to suspect it.
func (p *point) causeOfShift(m *measuredSource, population int) (cause warning.Code, explanation string) {
	const advice = " Use the simulated rate."
	switch {
	case p.theory.unstable():
		return warning.Unstable, "A network need not keep the mean rate of a fixed point that is unstable." + advice
	case p.theory.several:
		return warning.SeveralFixedPoints, "It may have visited another one: look at the whole run."
	case m.engine.NoiseFree:
		return "", "It may not have settled yet: try a longer --warmup."
	case m.engine.Spiking && p.resolved.Correction == nil && p.poissonError(population, maxPoissonError/10) > maxPoissonError/10:
		return warning.NonPoissonInput, "Theory takes the network's own spikes for Poisson trains, and leaves out the finite size of their jumps." + advice
	case m.engine.Spiking && p.resolved.Correction == nil && p.inputSkew(population) > maxSkew/10:
		return warning.StrongSynapses, "Theory leaves out the finite size of synaptic jumps." + advice
	}
	return "", "Theory leaves out transients, and the effect of large fluctuations on the mean." + advice
}

// checkSegment says why a source has no spectrum, or one that cannot show the model's slowest rhythms.
func (p *point) checkSegment(m *measuredSource) {
	seconds := float64(m.bins/m.replicas) * p.recipe.Run.Bin / 1000
	values := warning.Values{"duration_s": seconds, "segment_s": p.recipe.Segment, "bin_ms": p.recipe.Run.Bin}
	_, err := analysis.NewWelch(p.recipe.Run.Bin, p.recipe.Segment)
	switch needed := predict.NeededSegment(p.slowestTime); {
	case err != nil:
		p.warn(warning.New(warning.NoSpectrum, values, "There is no spectrum: %v. Change --segment or --bin.", err))
	case len(m.present) == 0 || len(m.present[0].spectrum.Power) == 0:
		what, advice := "run", "Raise --duration or lower --segment."
		if m.name == sweep.Recording {
			what, advice = m.name, "Lower --segment."
		}
		p.warn(warning.New(warning.NoSpectrum, values,
			"The %s has no spectrum: its %.4g s are shorter than a segment of %g s. %s", what, seconds, p.recipe.Segment, advice))
	case p.isSlow() && p.recipe.Segment < needed:
		p.warn(warning.New(warning.ShortSegment, warning.Values{"segment_s": p.recipe.Segment, "needed_s": needed},
			"Segments of %g s are too short for the rhythms that a time constant of %.3g ms can make: use a --segment of %.3g s or more.",
			p.recipe.Segment, p.slowestTime, needed))
	}
}

// checkWarmup compares the warm-up with the time constant of the leading pole. It skips a point
// with only a noise-free run, whose transient is what one runs it for.
func (p *point) checkWarmup() {
	pole, warmup := p.theory.pole, p.recipe.Run.Warmup
	if pole == nil || pole.Re == 0 || p.source(model.SFP, model.SNN) == nil {
		return
	}
	tau := 1 / math.Abs(pole.Re)
	if needed := predict.NeededWarmup(p.recipe, *pole); warmup < needed {
		p.warn(warning.New(warning.ShortWarmup, warning.Values{"warmup_s": warmup, "time_constant_s": tau, "needed_s": needed},
			"The warm-up of %g s is short against the leading pole's time constant of %.3g s, so a transient remains: use a --warmup of %.3g s or more.",
			warmup, tau, needed))
	}
}

// checkBursts names the artefacts that kept a recording from agreeing.
func (p *point) checkBursts(populations []sweep.Population) {
	p.warnPerPopulation(sweep.Recording, func(i int, name string) warning.Warning {
		b := populations[i].Comparison.Burst
		if b == nil {
			return warning.Warning{}
		}
		return warning.New(warning.RecordingBurst, warning.Values{"start_s": b.Start / 1000, "length_ms": b.Length, "spikes": b.Spikes},
			"The recording of population %s has %s. If it is an artefact, leave it out with --from or --to.",
			name, quantity.DescribeBurst(*b, p.source(sweep.Recording).replicas))
	})
}
