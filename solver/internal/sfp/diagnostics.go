package sfp

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/mesosweep/mesosweep/internal/warning"
	"github.com/mesosweep/mesosweep/solver/model"
)

// What passes without a warning: each limit lies where the error nears what a long run can resolve.
// TestWarnings provokes them, and TestRandomModels checks that a run without a warning is right.
const (
	massLimit     = 1e-6
	rateLimit     = 0.005 // error of the grid's stationary rate
	coarseLimit   = 2.5   // factor by which step or cells exceed what the run's mean input asks for
	lowestLimit   = 2e-3  // mass in the lowest cell
	deficitLimit  = 0.01  // share of the time
	offTableLimit = 0.05  // share of the steps
	etaLimit      = 0.05
	minNeurons    = 100
)

// Diagnostics returns the step, the grids and the warnings of one slot, since the start of its run.
func (e *Engine) Diagnostics(slot int) model.Diagnostics {
	r := e.replicas[slot]
	report := model.Diagnostics{Step: r.step}
	if r.large {
		report.Revision = bundledRevision
	}
	inspections := make([][]inspection, len(r.states))
	for i := range r.states {
		s := &r.states[i]
		report.Grids = append(report.Grids, s.densities[len(s.densities)/2].describe())
		for j := range s.densities {
			d := &s.densities[j]
			in := inspection{density: d, timeStep: r.step, steps: float64(max(e.bins*r.stepsPerBin, 1))}
			report.MassError = max(report.MassError, d.stats.massError)
			if !d.matters() {
				continue
			}
			if d.eta != nil {
				in.offTable, in.etaError = d.eta.filters[0].OffTable(), e.embeddings[i][j].MaxError()
				if len(r.anchors) > 1 {
					in.offTable = 0 // beyond the first anchor's range, others take over
				}
				report.OffTable += in.offTable
				report.EtaError = max(report.EtaError, in.etaError)
				report.EtaOrder = max(report.EtaOrder, e.embeddings[i][j].Order())
			}
			inspections[i] = append(inspections[i], in)
		}
	}
	for _, check := range []func(inspection) *warning.Warning{
		inspection.mass, inspection.resolution, inspection.lowerBound, inspection.variance, inspection.embedding, inspection.tableRange, inspection.fewNeurons,
	} {
		if w := warnOnce(inspections, check); w != nil {
			report.WarningDetails = append(report.WarningDetails, *w)
		}
	}
	report.Warnings = warning.Texts(report.WarningDetails)
	return report
}

// warnOnce returns the warning of the first population that fails the check, and counts the others.
func warnOnce(inspections [][]inspection, check func(inspection) *warning.Warning) (first *warning.Warning) {
	others := 0
	for _, groups := range inspections {
		var w *warning.Warning
		for _, r := range groups {
			w = cmp.Or(w, check(r))
		}
		if first == nil {
			first = w
		} else if w != nil {
			others++
		}
	}
	if others > 0 {
		first.Text += fmt.Sprintf(" Likewise for %d more.", others)
	}
	return first
}

// inspection examines one density in one replica. Each check returns a warning, or nil.
type inspection struct {
	*density
	timeStep, steps float64
	offTable        int64
	etaError        float64
}

func (r inspection) warn(code warning.Code, values warning.Values, format string, args ...any) *warning.Warning {
	return new(warning.New(code, values, "Population %s: %s.", r.population.Name, fmt.Sprintf(format, args...)))
}

func (r inspection) mass() *warning.Warning {
	if departure := r.stats.massError; departure > massLimit {
		return r.warn(warning.MassDrift, warning.Values{"mass_error": departure},
			"the total probability drifted by %.2g, so the integration lost precision; try a shorter step", departure)
	}
	return nil
}

// resolution judges grid and step at the fixed point, and then where the run really went.
func (r inspection) resolution() *warning.Warning {
	fixed := r.fixedDrive()
	values := warning.Values{"cells": float64(len(r.cells)), "step_ms": r.timeStep}
	if rate := r.stationaryRate(r.scheme, fixed); !(rateError(rate, r.fixed.Rate) <= rateLimit) {
		return r.warn(warning.CoarseGrid, values, "the grid of %d cells gives a stationary rate of %.4g Hz, but theory %.4g Hz", len(r.cells), rate, r.fixed.Rate)
	}
	if r.refinement > coarseLimit || r.timeStep > coarseLimit*r.maxStep(math.Inf(1)) {
		return r.warn(warning.CoarseGrid, values, "%d cells and a step of %.3g ms cannot resolve dynamics this fast or firing this regular (sigma = %.3g mV), so sharp "+
			"features of the rate and its spectrum are blurred; the snn engine has no such limit", len(r.cells), r.timeStep, r.fixed.Sigma)
	}
	if r.profile.inputs.noiseOff {
		return r.warn(warning.CoarseGrid, values, "a stimulus takes away nearly all of the input noise, which this engine needs, so the rate is blurred meanwhile")
	}
	if r.coarsening > coarseLimit {
		return r.warn(warning.CoarseGrid, values, "%d cells resolve the fixed point, but not all that stimuli and feedback may reach with so little noise", len(r.cells))
	}
	checks := r.stats.checks
	if checks == 0 {
		return nil
	}
	mean, rate := drive{r.stats.mu / checks, r.stats.diffusion / checks}, r.stats.rate/checks
	spread := math.Sqrt(max(r.stats.muSquared/checks-mean.mu*mean.mu, 0))
	if r.timeStep > coarseLimit*r.stepFor(mean, rate) || r.coarseFor(mean) || r.gridError(mean, spread, rate) > 2*rateLimit {
		return r.warn(warning.CoarseGrid, values, "the input went to mu = %.3g ± %.2g mV and sigma = %.3g mV, for which the grid and the step of %.3g ms are "+
			"too coarse; a shorter step refines both", mean.mu, spread, math.Sqrt(2*mean.diffusion), r.timeStep)
	}
	return nil
}

// coarseFor reports whether the drive asks for much narrower cells than there are.
func (r inspection) coarseFor(d drive) bool {
	wanted := slices.Clone(r.widths)
	scale(wanted, r.refinement)
	used := slices.Clone(wanted)
	r.profile.resolve(wanted, d, d.mu, coarseLimit)
	return !slices.Equal(wanted, used)
}

// gridError compares stationary rates around the mean input with those of a grid twice as fine.
func (r inspection) gridError(mean drive, spread, meanRate float64) (worst float64) {
	finer, _ := r.schemeAt(r.refinement/2, 2*maxCells)
	for _, mu := range []float64{mean.mu - spread, mean.mu, mean.mu + spread} {
		d := drive{mu, mean.diffusion}
		worst = max(worst, rateError(meanRate+r.stationaryRate(r.scheme, d), meanRate+r.stationaryRate(finer, d)))
	}
	return worst
}

func (r inspection) lowerBound() *warning.Warning {
	isFloor := r.neuron.Floor != nil && *r.neuron.Floor == r.nodes[0]
	if mass := r.stats.lowest; mass > lowestLimit && !isFloor {
		return r.warn(warning.GridEndReached, warning.Values{"mass": mass, "low_mv": r.nodes[0]},
			"up to %.3g%% of the density reached the grid's lower end at %.4g mV, which holds it back; check with the snn engine", 100*mass, r.nodes[0])
	}
	return nil
}

func (r inspection) variance() *warning.Warning {
	if share := r.stats.inDeficit / max(r.stats.checks, 1); share > deficitLimit {
		return r.warn(warning.NegativeVariance, warning.Values{"share": share},
			"for %.3g%% of the time negative rates asked for a negative variance of the input, which was held just above zero; raise N", 100*share)
	}
	return nil
}

func (r inspection) embedding() *warning.Warning {
	if r.etaError > etaLimit && r.fixed.Rate > slowRate {
		return r.warn(warning.EtaMismatch, warning.Values{"error": r.etaError},
			"the spectrum of the finite-size noise eta misses the exact one by up to %.0f%%", 100*r.etaError)
	}
	return nil
}

func (r inspection) tableRange() *warning.Warning {
	if share := float64(r.offTable) / r.steps; share > offTableLimit {
		return r.warn(warning.EtaOffTable, warning.Values{"share": share},
			"in %.3g%% of the steps the input lay beyond the range of the eta table that was matched in advance; "+
				"the table was extended, but eta assumes an input that changes more gently", 100*share)
	}
	return nil
}

func (r inspection) fewNeurons() *warning.Warning {
	if r.eta != nil && r.population.N < minNeurons {
		return r.warn(warning.FewNeurons, warning.Values{"n": float64(r.population.N)},
			"with N = %d the spike count is far from Gaussian, which the method assumes from about %d neurons on", r.population.N, minNeurons)
	}
	return nil
}
