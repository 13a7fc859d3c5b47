package paper

import (
	"fmt"

	"github.com/mesosweep/mesosweep/internal/figure"
	"github.com/mesosweep/mesosweep/internal/report"
)

const intro = `This report repeats the figures of Vinci, Benzi and Mattia, “Self-consistent stochastic dynamics for finite-size networks of spiking neurons”, and tests the paper's claims. ` +
	`The network is N leaky integrate-and-fire neurons with 1000 excitatory inputs each, held at a fixed point of 20 Hz while the coupling KJ grows. ` +
	`The stochastic Fokker-Planck equation (SFP) stands for it with one density and a coloured noise η; the spiking network (SNN) is the check.

Unless a point says otherwise, η is fitted at all frequencies. Points with eta=paper match it at the paper's three frequencies, and the one with eta=white is a control that the paper expects to differ. ` +
	`A ± is one standard error; those from spectra take the rate for Gaussian noise, and are doubled for the power of the harmonic, which is not.`

// Annotate adds the introduction, the claims and the figures to the report of a Campaign. It takes
// a few seconds, since Figs. 1 and 2 are computed here. Cost gives the CPU time that an engine took
// per simulated second of one replica, or 0 if that is not known. A claim whose points have failed
// or not finished is inconclusive.
func Annotate(c *report.Report, cost func(point int, engine string) (cpuPerSimulatedSecond float64)) error {
	all, err := load(c, cost)
	if err != nil {
		return err
	}
	noise, err := noiseFigure()
	if err != nil {
		return fmt.Errorf("the figure of the noise: %w", err)
	}
	bifurcations, err := findBifurcations()
	if err != nil {
		return fmt.Errorf("the bifurcations: %w", err)
	}
	phases, err := phaseFigure(bifurcations)
	if err != nil {
		return fmt.Errorf("the figure of the bifurcations: %w", err)
	}
	c.Intro = intro
	c.Figures = []figure.Figure{all.briefFigure(), noise, phases, all.weakFigure(), all.strongFigure()}
	c.Claims = []report.Claim{
		all.enginesMatch(), all.linearTheoryHolds(), all.varianceScales(), all.harmonicGrows(), all.peaksBroaden(),
		bifurcations.hopfClaim(), all.whiteOverestimates(), all.sfpIsCheaper(),
	}
	return nil
}
