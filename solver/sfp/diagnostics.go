package sfp

import (
	"fmt"
	"math"
	"slices"

	"github.com/mesosweep/mesosweep/solver/model"
)

// What passes without a warning.
const (
	massLimit     = 1e-6
	rateLimit     = 0.005 // error of the grid's stationary rate
	coarseLimit   = 2.5   // factor by which step or cells exceed what the run's mean input asks for
	lowestLimit   = 2e-3  // mass in the lowest cell
	debtLimit     = 0.01  // share of the time
	offTableLimit = 0.05  // share of the steps
	etaLimit      = 0.05
	fewestNeurons = 100
)

// Diagnostics returns the account of one slot since the start of its run.
func (e *Engine) Diagnostics(slot int) model.Diagnostics {
	b, lane := e.locate(slot)
	report := model.Diagnostics{Step: b.step}
	reviews := make([]review, len(b.densities))
	for i := range b.densities {
		d := &b.densities[i]
		reviews[i] = review{density: d, lane: lane, timeStep: b.step, steps: float64(max(e.bins*b.stepsPerBin, 1))}
		report.Grids = append(report.Grids, d.describe())
		report.MassError = max(report.MassError, d.log.massError[lane])
		if filter := d.filters[lane]; filter != nil {
			reviews[i].offTable, reviews[i].etaError = filter.OffTable(), e.embeddings[i].MaxError()
			report.OffTable += filter.OffTable()
			report.EtaError = max(report.EtaError, reviews[i].etaError)
			report.EtaOrder = max(report.EtaOrder, e.embeddings[i].Order())
		}
	}
	for _, check := range []func(review) string{
		review.mass, review.resolution, review.lowerBound, review.variance, review.embedding, review.tableRange, review.size,
	} {
		if warning := warnOnce(reviews, check); warning != "" {
			report.Warnings = append(report.Warnings, warning)
		}
	}
	return report
}

// warnOnce returns what the check says of the first population that fails it, and counts the others.
func warnOnce(reviews []review, check func(review) string) string {
	var warning string
	others := 0
	for _, r := range reviews {
		switch doubt := check(r); {
		case doubt == "":
		case warning == "":
			warning = fmt.Sprintf("Population %s: %s.", r.Name, doubt)
		default:
			others++
		}
	}
	if others > 0 {
		warning += fmt.Sprintf(" Likewise for %d more.", others)
	}
	return warning
}

// review examines one population in one replica. Each check returns a doubt, or nothing.
type review struct {
	*density
	lane            int
	timeStep, steps float64
	offTable        int64
	etaError        float64
}

func (r review) mass() string {
	if departure := r.log.massError[r.lane]; departure > massLimit {
		return fmt.Sprintf("the total probability drifted by %.2g, so the integration lost precision", departure)
	}
	return ""
}

// resolution judges grid and step at the fixed point, and then where the run really went.
func (r review) resolution() string {
	fixed := driveAt(r.fixedPoint)
	if rate := r.steadyRate(r.scheme, fixed); !(rateError(rate, r.fixedPoint.Rate) <= rateLimit) {
		return fmt.Sprintf("the grid of %d cells gives a stationary rate of %.4g Hz, but theory %.4g Hz", len(r.cells), rate, r.fixedPoint.Rate)
	}
	if r.refinement > coarseLimit || r.timeStep > coarseLimit*r.longestStep(math.Inf(1)) {
		return fmt.Sprintf("%d cells and a step of %.3g ms cannot resolve dynamics this fast or firing this regular (sigma = %.3g mV), so sharp "+
			"features of the rate and its spectrum are blurred; the snn engine has no such limit", len(r.cells), r.timeStep, r.fixedPoint.Sigma)
	}
	if r.survey.reach.muted {
		return "a stimulus takes away nearly all of the input noise, which this engine needs, so the rate is blurred meanwhile"
	}
	if r.strain > coarseLimit {
		return fmt.Sprintf("%d cells resolve the fixed point, but not all that stimuli and feedback may reach with so little noise", len(r.cells))
	}
	audits := r.log.audits[r.lane]
	if audits == 0 {
		return ""
	}
	mean, rate := drive{r.log.mu[r.lane] / audits, r.log.diffusion[r.lane] / audits}, r.log.rate[r.lane]/audits
	spread := math.Sqrt(max(r.log.muSquared[r.lane]/audits-mean.mu*mean.mu, 0))
	if r.timeStep > coarseLimit*r.stepFor(mean, rate) || r.coarseFor(mean) || r.gridError(mean, spread, rate) > 2*rateLimit {
		return fmt.Sprintf("the input went to mu = %.3g ± %.2g mV and sigma = %.3g mV, for which the grid and the step of %.3g ms are "+
			"too coarse; a shorter step refines both", mean.mu, spread, math.Sqrt(2*mean.diffusion), r.timeStep)
	}
	return ""
}

// coarseFor reports whether the drive asks for much narrower cells than there are.
func (r review) coarseFor(d drive) bool {
	wanted := slices.Clone(r.widths)
	scale(wanted, r.refinement)
	used := slices.Clone(wanted)
	r.survey.resolve(wanted, d, d.mu, coarseLimit)
	return !slices.Equal(wanted, used)
}

// gridError compares stationary rates around the mean input with those of a grid twice as fine.
func (r review) gridError(mean drive, spread, meanRate float64) (worst float64) {
	finer, _ := r.schemeAt(r.refinement/2, 2*maxCells)
	for _, mu := range []float64{mean.mu - spread, mean.mu, mean.mu + spread} {
		d := drive{mu, mean.diffusion}
		worst = max(worst, rateError(meanRate+r.steadyRate(r.scheme, d), meanRate+r.steadyRate(finer, d)))
	}
	return worst
}

func (r review) lowerBound() string {
	isFloor := r.Neuron.Floor != nil && *r.Neuron.Floor == r.nodes[0]
	if mass := r.log.lowest[r.lane]; mass > lowestLimit && !isFloor {
		return fmt.Sprintf("up to %.3g%% of the density reached the grid's lower end at %.4g mV, which holds it back", 100*mass, r.nodes[0])
	}
	return ""
}

func (r review) variance() string {
	if share := r.log.indebted[r.lane] / max(r.log.audits[r.lane], 1); share > debtLimit {
		return fmt.Sprintf("for %.3g%% of the time negative rates asked for a negative variance of the input, which was held just above zero", 100*share)
	}
	return ""
}

func (r review) embedding() string {
	if r.etaError > etaLimit && r.fixedPoint.Rate > slowRate {
		return fmt.Sprintf("the spectrum of the finite-size noise eta misses the exact one by up to %.0f%%", 100*r.etaError)
	}
	return ""
}

func (r review) tableRange() string {
	if share := float64(r.offTable) / r.steps; share > offTableLimit {
		return fmt.Sprintf("in %.3g%% of the steps the input lay beyond the range of the eta table that was matched in advance; "+
			"the table was extended, but eta assumes an input that changes more gently", 100*share)
	}
	return ""
}

func (r review) size() string {
	if r.filters[r.lane] != nil && r.N < fewestNeurons {
		return fmt.Sprintf("with N = %d the spike count is far from Gaussian, which the method assumes from about %d neurons on", r.N, fewestNeurons)
	}
	return ""
}
