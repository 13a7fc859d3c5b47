package paper

import (
	"fmt"
	"math"
	"slices"

	"github.com/mesosweep/mesosweep/internal/figure"
	"github.com/mesosweep/mesosweep/internal/report"
	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/solver/eta"
	"github.com/mesosweep/mesosweep/solver/model"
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
	landmarks, err := findLandmarks()
	if err != nil {
		return fmt.Errorf("the bifurcations: %w", err)
	}
	phases, err := phaseFigure(landmarks)
	if err != nil {
		return fmt.Errorf("the figure of the bifurcations: %w", err)
	}
	c.Intro = intro
	c.Figures = []figure.Figure{all.briefFigure(), noise, phases, all.weakFigure(), all.strongFigure()}
	c.Claims = []report.Claim{
		all.enginesMatch(), all.linearTheoryHolds(), all.varianceScales(), all.harmonicGrows(), all.peaksBroaden(),
		landmarks.hopfClaim(), all.whiteOverestimates(), all.sfpIsCheaper(),
	}
	return nil
}

// outcome is what came of one point. It is empty, but for the engines planned, unless that finished.
type outcome struct {
	sweep.Population
	curves  sweep.Curves
	engines []string
	cost    map[string]float64
}

type outcomes map[setting]outcome

var engines = []string{model.SFP, model.SNN}

func load(c *report.Report, cost func(point int, engine string) float64) (outcomes, error) {
	all := outcomes{}
	for i, p := range c.Points {
		net := p.Recipe.Network
		if len(net.Populations) != 1 || len(net.Projections) != 1 {
			return nil, fmt.Errorf("point %s is not the paper's network", p.Label)
		}
		o := outcome{engines: p.Recipe.Engines, cost: map[string]float64{}}
		if p.Summary.Status == sweep.Done && len(p.Summary.Populations) == 1 {
			var err error
			if o.curves, err = c.Curves(i); err != nil {
				return nil, fmt.Errorf("curves of %s: %w", p.Label, err)
			}
			o.Population = p.Summary.Populations[0]
			for _, engine := range o.engines {
				o.cost[engine] = cost(i, engine)
			}
		}
		kj := math.Round(float64(net.Projections[0].K) * net.Projections[0].J)
		all[setting{int(kj), net.Populations[0].N, eta.Mode(p.Recipe.Eta)}] = o
	}
	return all, nil
}

func (all outcomes) at(kj, n int) outcome { return all[setting{kj, n, eta.Fit}] }

func (o outcome) planned(engine string) bool { return slices.Contains(o.engines, engine) }

// spectrum returns a source's, or an empty one.
func (o outcome) spectrum(source string) sweep.Spectrum {
	for _, s := range o.curves.Spectra {
		if s.Source == source {
			return s
		}
	}
	return sweep.Spectrum{}
}

// peakFreq returns NaN unless the engine's spectrum has a peak.
func (o outcome) peakFreq(engine string) float64 {
	if s := o.Source(engine); s != nil && s.PeakFreq != nil {
		return *s.PeakFreq
	}
	return math.NaN()
}

func sizeName(n int) string {
	return map[int]string{small: "10³", medium: "10⁴", large: "10⁵"}[n]
}
