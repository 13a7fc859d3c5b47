package assess

import (
	"fmt"
	"math"

	"github.com/mesosweep/mesosweep/analysis"
	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/solver/model"
)

// The limits beyond which a result carries a warning.
const (
	leftShare     = 0.25 // of the fixed point's rate: the network is somewhere else
	shiftShare    = 0.03 // the same: it is near, but measurably off
	negativeShare = 0.01 // of the bins
	maxSkew       = 0.08 // see inputSkew
	maxColour     = 0.2  // see inputColour
	minSpikes     = 10   // that a population fires in a membrane time constant
)

// warn gathers the reasons why the result may be wrong, or not what the user expects.
func (p *point) warn() {
	for _, m := range p.sources {
		p.warnSilent(m)
		p.warnRate(m)
		p.warnShort(m)
	}
	if pole := p.theory.pole; p.theory.unstable() {
		how := "a disturbance"
		if pole.Im > 0 {
			how = fmt.Sprintf("an oscillation of %.3g Hz", pole.Im/(2*math.Pi))
		}
		state := fmt.Sprintf("unstable: %s grows at %.3g/s", how, pole.Re)
		if pole.Re == 0 {
			state = fmt.Sprintf("only marginally stable: %s never decays", how)
		}
		p.warnings.add(fmt.Sprintf("The fixed point is %s, so linear theory does not apply.", state))
	}
	for _, note := range p.theory.notes {
		p.warnings.add(note)
	}
	p.warnWarmup()
	p.warnDiffusion()
}

// warnOf adds one warning for all the populations of which check says something: what it says of
// the first, and the names of the others.
func (p *point) warnOf(check func(population int, name string) string) {
	var first string
	var others []string
	for i, pop := range p.resolved.Network.Populations {
		switch text := check(i, pop.Name); {
		case text == "":
		case first == "":
			first = text
		default:
			others = append(others, pop.Name)
		}
	}
	if len(others) > 0 {
		first += fmt.Sprintf(" Likewise for %s.", enumerate(others))
	}
	if first != "" {
		p.warnings.add(first)
	}
}

func (p *point) warnSilent(m *measured) {
	p.warnOf(func(i int, name string) string {
		if !m.populations[i].silent {
			return ""
		}
		return fmt.Sprintf("Population %s never fires in %s; its fixed point is at %.3g Hz.", name, title(m.name), p.resolved.FixedPoint[i].Rate)
	})
}

// departure returns how far a mean rate lies from the fixed point's, as a share of that, or 0 if
// noise can explain it.
func (p *point) departure(m *measured, population int) float64 {
	const deviations = 4
	expected, s := p.resolved.FixedPoint[population].Rate, m.populations[population].spectrum
	gap := math.Abs(s.Rate - expected)
	oneSpike := p.oneSpike(m, population)
	noise := max(s.RateError, oneSpike)
	if (p.theory.unstable() || m.populations[population].hopped) && gap > leftShare*expected {
		// The scatter of a trace that hops, or is on its way out, is no reason to doubt that it went.
		noise = oneSpike
	}
	if spikes := expected / oneSpike; spikes < 100 || p.theory.unstable() {
		// A handful of spikes does not show its own scatter.
		noise = max(noise, math.Sqrt(spikes)*oneSpike)
	}
	if gap <= deviations*noise {
		return 0
	}
	return gap / expected
}

func (p *point) warnRate(m *measured) {
	if p.stimulated() {
		return
	}
	p.warnOf(func(i int, name string) string {
		rates := fmt.Sprintf("population %s fires at %.4g Hz, not at %.4g Hz",
			name, m.populations[i].spectrum.Rate, p.resolved.FixedPoint[i].Rate)
		switch departure := p.departure(m, i); {
		case departure <= shiftShare:
			return ""
		case m.name == sweep.Recording:
			return fmt.Sprintf("The recording is not at the model's fixed point: %s. Check the number of neurons, the time unit and the parameters.", rates)
		case departure > leftShare:
			if p.theory.unstable() || p.theory.several { // which have warnings of their own
				return fmt.Sprintf("In %s the network left its fixed point: %s.", title(m.name), rates)
			}
			return fmt.Sprintf("In %s the network left its fixed point: %s. %s", title(m.name), rates, p.causeOfShift(m, i))
		}
		return fmt.Sprintf("In %s the mean rate is off the fixed point: %s. %s", title(m.name), rates, p.causeOfShift(m, i))
	})
}

func (p *point) causeOfShift(m *measured, population int) string {
	switch {
	case p.theory.unstable():
		return "An oscillation need not have the mean of the point that it circles."
	case m.name == sweep.SNN && p.inputColour(population, maxColour/10) > maxColour/10:
		return "Theory takes the network's own spikes for Poisson trains, and leaves out the finite size of their jumps."
	case m.name == sweep.SNN && p.inputSkew(population) > maxSkew/10:
		return "Theory leaves out the finite size of synaptic jumps."
	case m.name == sweep.FP:
		return "It may not have settled yet."
	}
	return "Theory leaves out transients, and the effect of large fluctuations on the mean."
}

func (p *point) warnShort(m *measured) {
	if len(m.populations[0].spectrum.Power) > 0 {
		return
	}
	if _, err := analysis.NewWelch(p.recipe.Run.Bin, p.recipe.Segment); err != nil {
		p.warnings.add(fmt.Sprintf("There is no spectrum: %v.", err))
		return
	}
	what := "run"
	if m.name == sweep.Recording {
		what = m.name
	}
	p.warnings.add(fmt.Sprintf("The %s has no spectrum: its %.4g s are shorter than a segment of %g s.",
		what, float64(m.bins/m.replicas)*p.recipe.Run.Bin/1000, p.recipe.Segment))
}

// warnWarmup sets the warm-up against the leading pole. A noise-free run is left alone: its
// transient is what one runs it for.
func (p *point) warnWarmup() {
	pole := p.theory.pole
	if pole == nil || pole.Re == 0 || p.source(sweep.SFP, sweep.SNN) == nil {
		return
	}
	// From the stationary density, fluctuations reach 95% of their variance in 1.5 time constants.
	needed := 1.5
	if p.recipe.Run.Start == model.AtReset || p.theory.unstable() {
		// An amplitude must go from that of the rate to that of the noise, 1/√N, or back.
		for _, pop := range p.resolved.Network.Populations {
			needed = max(needed, 3, math.Log(float64(pop.N))/2)
		}
	}
	if constant := 1 / math.Abs(pole.Re); p.recipe.Run.Warmup < needed*constant {
		p.warnings.add(fmt.Sprintf("The warm-up of %g s is short against the leading pole's time constant of %.3g s, so a transient remains: allow %.3g s or more.",
			p.recipe.Run.Warmup, constant, needed*constant))
	}
}

// warnDiffusion says where the approximations behind theory and the SFP stop being safe.
func (p *point) warnDiffusion() {
	p.warnOf(func(i int, name string) string {
		if skew := p.inputSkew(i); skew > maxSkew {
			return fmt.Sprintf("The synapses onto population %s are too strong for the diffusion approximation, on which theory and the SFP rest: its input has a skew of %.2g, and up to %g is safe.",
				name, skew, maxSkew)
		}
		return ""
	})
	p.warnOf(func(i int, name string) string {
		if colour := p.inputColour(i, maxColour); colour > maxColour {
			return fmt.Sprintf("Theory and the SFP take the spikes that reach population %s for Poisson trains, which they are not: that misstates the slow part of its input's variance by %.0f%%.",
				name, 100*colour)
		}
		return ""
	})
	sfp := p.source(sweep.SFP)
	if sfp == nil {
		return
	}
	p.warnOf(func(i int, name string) string {
		pop, a := p.resolved.Network.Populations[i], sfp.populations[i]
		if spikes := float64(pop.N) * a.spectrum.Rate * pop.Neuron.Tau / 1000; spikes < minSpikes && !a.silent {
			return fmt.Sprintf("Population %s fires too few spikes for the SFP's Gaussian noise: %.2g in a membrane time constant, where %d or more are safe.",
				name, spikes, minSpikes)
		}
		return ""
	})
	p.warnOf(func(i int, name string) string {
		a := sfp.populations[i]
		if share := float64(a.negative) / float64(max(sfp.bins, 1)); share > negativeShare && !a.silent {
			return fmt.Sprintf("The SFP's rate of population %s is negative in %.2g%% of the bins, which hold few spikes. It is not clipped, since that would bias the mean; expect its histogram to differ from that of real spikes.",
				name, 100*share)
		}
		return ""
	})
}
