package assess

import (
	"context"
	"math"
	"slices"
	"strings"

	"github.com/mesosweep/mesosweep/analysis"
	"github.com/mesosweep/mesosweep/internal/predict"
	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/internal/warning"
)

// The windows of the FCD. They begin at every volume, or so far apart that there are at most maxFCDWindows.
const (
	fcdWindow     = 60 // s
	maxFCDWindows = 100
)

// finishRegions adds a source's BOLD signals and functional connectivity to the result, and says why any are missing.
func (p *point) finishRegions(ctx context.Context, source string, e *regionEstimator) (err error) {
	c := sweep.Connectivity{Source: source}
	if slices.ContainsFunc(e.volumes, func(v sweep.Packed) bool { return len(v) > 0 }) {
		c.Volumes = e.volumes
	}
	warn := func(code warning.Code, values warning.Values, format string, args ...any) {
		p.warn(warning.New(code, values, format, args...).From(source))
	}
	if names := p.regionNames(func(r int) bool { return e.unrecorded[r] }); names != "" {
		warn(warning.NoBold, nil, "The recording has no mean rate, BOLD signal or correlation for %s: a region needs the rates of all its populations.", names)
	}
	if names := p.regionNames(func(r int) bool { return e.noFlow[r] }); names != "" {
		warn(warning.NoBold, warning.Values{"bold_gain": p.recipe.DrivePerHz()},
			"In %s the BOLD signal of %s ends early, and has no correlation: after a fall of the rate the blood flow undershoots to zero, "+
				"where the Balloon-Windkessel model has no solution. Lower --bold-gain.", phrase(source), names)
	}
	if e.rate == nil {
		p.saved.Connectivity = append(p.saved.Connectivity, c)
		return nil
	}
	var bold [][]float64
	rate := e.rate.Correlations(rateFloor)
	if e.correlated {
		bold = e.bold.Correlations(boldFloor)
		c.FCD, err = e.fcd(ctx)
	} else {
		needed := float64(e.neededVolumes()) * p.recipe.RepetitionTime()
		warn(warning.NoFC, warning.Values{"needed_s": needed, "tr_s": p.recipe.RepetitionTime()},
			"The BOLD signals of %s are too short to correlate: with a volume every %g s, a replica needs at least %.4g s, and a few minutes are usual.",
			phrase(source), p.recipe.RepetitionTime(), needed)
	}
	isConstant := func(r int) bool {
		return !e.unrecorded[r] && (math.IsNaN(rate[r][r]) || bold != nil && !e.noFlow[r] && math.IsNaN(bold[r][r]))
	}
	if names := p.regionNames(isConstant); names != "" {
		warn(warning.NoFC, nil, "In %s the activity of %s does not change, so it has no correlation. Raise its input, or run for longer.", phrase(source), names)
	}
	p.addConnectivity(c, rate, bold)
	return err
}

// addLinearFC adds theory's correlations. Beside a simulation, their absence is worth a warning only if a match is asked for.
func (p *point) addLinearFC(predicted predict.Prediction) {
	if len(p.regions) < 2 {
		return
	}
	p.addConnectivity(sweep.Connectivity{Source: sweep.Linear}, predicted.Correlations.Rate, predicted.Correlations.Bold)
	if predicted.NoCorrelations != "" && (p.recipe.MeasuredFC != nil || len(p.sources) == 0) {
		p.warn(warning.New(warning.NoFC, nil, "Linear theory gives no FC: %s.", strings.TrimSuffix(predicted.NoCorrelations, ".")).From(sweep.Linear))
	}
	if bold := predicted.Correlations.Bold; bold != nil {
		if names := p.regionNames(func(r int) bool { return math.IsNaN(bold[r][r]) }); names != "" {
			p.warn(warning.New(warning.NoFC, nil, "In linear theory the activity of %s does not change, so it has no correlation. Raise its input.", names).From(sweep.Linear))
		}
	}
}

// regionNames returns a phrase such as "regions a and b" for those that have the property, or "".
func (p *point) regionNames(has func(region int) bool) string {
	var names []string
	for r, region := range p.regions {
		if has(r) {
			names = append(names, region.Name)
		}
	}
	switch len(names) {
	case 0:
		return ""
	case 1:
		return "region " + names[0]
	}
	return "regions " + enumerate(names)
}

// addConnectivity adds the correlations of a source to the curves and to the summary. Either matrix may be nil.
func (p *point) addConnectivity(c sweep.Connectivity, rate, bold [][]float64) {
	fc := sweep.FC{Source: c.Source}
	c.Rate, fc.RateMean, fc.RateMatch = p.summariseFC(rate)
	c.Bold, fc.BoldMean, fc.BoldMatch = p.summariseFC(bold)
	p.saved.Connectivity, p.fc = append(p.saved.Connectivity, c), append(p.fc, fc)
}

// summariseFC gives no mean and no match unless every pair is known, since those of a part could not be set beside another point's.
func (p *point) summariseFC(matrix [][]float64) (pairs sweep.Packed, mean, match *float64) {
	values := analysis.Pairs(matrix)
	if !slices.ContainsFunc(values, finite) {
		return nil, nil, nil
	}
	var sum float64
	for _, x := range values {
		sum += x
	}
	// gonum's sums differ between processors in their last bits, which single precision drops.
	if mean = sweep.Known(float64(float32(sum / float64(len(values))))); mean != nil && p.recipe.MeasuredFC != nil {
		match = sweep.Known(float64(float32(analysis.CorrelateFC(matrix, p.recipe.MeasuredFC))))
	}
	return sweep.Pack(values), mean, match
}

// fcd returns nil unless the first replica has several windows.
func (e *regionEstimator) fcd(ctx context.Context) (*sweep.FCD, error) {
	tr := e.recipe.RepetitionTime()
	length := max(int(math.Round(fcdWindow/tr)), minBoldVolumes)
	spare := len(e.firstReplica[0]) - length
	if spare < 1 {
		return nil, nil
	}
	step := spare/maxFCDWindows + 1
	matrix, err := analysis.FCD(ctx, e.firstReplica, length, step, boldFloor)
	if matrix == nil {
		return nil, err
	}
	fcd := &sweep.FCD{Window: float64(length) * tr, Pairs: sweep.Pack(analysis.Pairs(matrix))}
	for w := range matrix {
		fcd.Times = append(fcd.Times, (float64(e.skipped+w*step)+float64(length+1)/2)*tr)
	}
	return fcd, nil
}
