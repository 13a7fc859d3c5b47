package paper

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/mesosweep/mesosweep/analysis"
	"github.com/mesosweep/mesosweep/internal/figure"
	"github.com/mesosweep/mesosweep/internal/report"
	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/solver/eta"
	"github.com/mesosweep/mesosweep/solver/model"
)

const notMeasured = "Not measured: the points that it needs have no result."

// tally gathers the verdicts of several comparisons of spectra.
type tally struct {
	planned, agreeing int
	distances, floors []float64
	exceptions        []string
	differs           bool
}

func (t *tally) add(where string, c *sweep.Comparison) {
	t.planned++
	if c == nil || c.Distance == nil || c.NoiseFloor == nil {
		return
	}
	t.distances, t.floors = append(t.distances, *c.Distance), append(t.floors, *c.NoiseFloor)
	if c.Verdict == sweep.Agree {
		t.agreeing++
		return
	}
	t.differs = t.differs || c.Verdict == sweep.Differ
	t.exceptions = append(t.exceptions, fmt.Sprintf(" At %s: %s, %.2f dB over a floor of %.2f.", where, c.Verdict, *c.Distance, *c.NoiseFloor))
}

func (t *tally) verdict() string {
	switch {
	case t.differs:
		return report.Differs
	case t.planned > 0 && t.agreeing == t.planned:
		return report.Holds
	}
	return report.Inconclusive
}

func (t *tally) String() string {
	if len(t.distances) == 0 {
		return notMeasured
	}
	return fmt.Sprintf("%d of %d comparisons agree. The spectra lie %.2f to %.2f dB apart, where noise alone gives %.2f to %.2f dB.%s", t.agreeing, t.planned,
		slices.Min(t.distances), slices.Max(t.distances), slices.Min(t.floors), slices.Max(t.floors), strings.Join(t.exceptions, ""))
}

func (all outcomes) enginesMatch() report.Claim {
	tallies := map[eta.Mode]*tally{eta.Fit: {}, eta.Paper: {}}
	for _, s := range settings() {
		if o, t := all[s], tallies[s.eta]; t != nil && o.planned(model.SNN) {
			t.add(fmt.Sprintf("KJ = %d mV, N = %s", s.kj, sizeName(s.n)), &o.Comparison)
		}
	}
	note := "With the paper's three-frequency η, at N = 10³: " + tallies[eta.Paper].String()
	if !all.at(weak, large).planned(model.SNN) {
		note += " This quick campaign has no SNN at N = 10⁵."
	}
	return report.Claim{Claim: "The SFP matches the SNN, on both sides of the Hopf point.",
		Measured: tallies[eta.Fit].String(), Verdict: tallies[eta.Fit].verdict(), Note: note}
}

func (all outcomes) linearTheoryHolds() report.Claim {
	var t tally
	for _, n := range sizes {
		for _, engine := range all.at(weak, n).engines {
			var c *sweep.Comparison
			if s := all.at(weak, n).Source(engine); s != nil {
				c = s.Linear
			}
			t.add(fmt.Sprintf("N = %s, %s", sizeName(n), strings.ToUpper(engine)), c)
		}
	}
	return report.Claim{Claim: "Linear theory gives the spectrum at KJ = 5 mV, whatever N.", Measured: t.String(), Verdict: t.verdict(),
		Note: "Each engine and size is set against the theory, by the rule that compares the engines."}
}

// acrossSizes measures something for each engine at the sizes where it runs, by rising N. Judge
// gives the verdict on such a list, and what to say of it.
func (all outcomes) acrossSizes(kj int, measure func(o outcome, engine string) estimate, judge func([]estimate) (verdict, text string)) report.Claim {
	claim := report.Claim{Verdict: report.Holds}
	var parts []string
	for _, engine := range engines {
		var list []estimate
		var names []string
		for _, n := range sizes {
			if o := all.at(kj, n); o.planned(engine) {
				list, names = append(list, measure(o, engine)), append(names, sizeName(n))
			}
		}
		verdict := report.Inconclusive
		if slices.ContainsFunc(list, estimate.known) {
			var text string
			verdict, text = judge(list)
			parts = append(parts, fmt.Sprintf("%s at N = %s: %s.", strings.ToUpper(engine), strings.Join(names, ", "), text))
		}
		claim.Verdict = both(claim.Verdict, verdict)
	}
	claim.Measured = cmp.Or(strings.Join(parts, " "), notMeasured)
	return claim
}

func listed(list []estimate, unit string) string {
	var texts []string
	for _, e := range list {
		texts = append(texts, e.String())
	}
	return strings.Join(texts, ", ") + " " + unit
}

func (all outcomes) varianceScales() report.Claim {
	const tolerance = 0.05
	claim := all.acrossSizes(weak, func(o outcome, engine string) estimate {
		s, power := o.Source(engine), bandOf(o.spectrum(engine), 0, math.Inf(1)).total()
		if s == nil {
			return unknown
		}
		return estimate{math.Log10(s.Variance), power.stdErr / power.value / math.Ln10}
	}, func(list []estimate) (string, string) {
		exponent := slope(list)
		return exponent.near(-1, tolerance), "exponent " + exponent.String()
	})
	claim.Claim = "The variance of the rate scales as 1/N at KJ = 5 mV."
	claim.Note = fmt.Sprintf("The slope of log variance against log N. The claim holds if it is within %g of −1. The sizes share their seed, so the error is on the high side.", tolerance)
	return claim
}

func (all outcomes) harmonicGrows() report.Claim {
	claim := all.acrossSizes(critical, func(o outcome, engine string) estimate {
		peak := o.peakFreq(engine)
		e := excess(o.spectrum(engine), o.spectrum(sweep.Linear), 0.9*2*peak, 1.1*2*peak)
		e.stdErr *= 2 // a harmonic's power goes as the square of its fundamental's, and scatters twice as much
		return e
	}, func(list []estimate) (string, string) {
		return both(list[0].above(analysis.Tolerance), falling(list)), listed(list, "dB")
	})
	claim.Claim = "A second harmonic that linear theory lacks appears at KJ = 10 mV, and grows as N falls."
	claim.Note = "Power within 10% of twice the peak's frequency, over that of linear theory."
	o := all.at(critical, small)
	peak := o.peakFreq(model.SNN)
	if at := bandOf(o.spectrum(model.SNN), 1.5*peak, 3*peak).centre(); !math.IsNaN(at) {
		claim.Note += fmt.Sprintf(" The paper puts it near 2ν₀ = %.0f Hz; the SNN at N = 10³ has it at %.1f Hz, with the main peak at %.1f Hz.", 2*o.FixedPoint.Rate, at, peak)
	}
	return claim
}

func (all outcomes) peaksBroaden() report.Claim {
	claim := all.acrossSizes(oscillating, func(o outcome, engine string) estimate {
		peak := o.peakFreq(engine)
		return bandOf(o.spectrum(engine), 1.5*peak, 2.5*peak).width()
	}, func(list []estimate) (string, string) { return falling(list), listed(list, "Hz") })
	claim.Claim = "The peaks of the limit cycle at KJ = 12 mV broaden as N falls."
	claim.Note = "The width (∫P)²/∫P² of the second harmonic, which dephases faster than the first. Segments of 4 s show a pure tone as about 0.5 Hz wide."
	return claim
}

func (all outcomes) whiteOverestimates() report.Claim {
	const low, high = 0.5, 5 // Hz
	overSNN := func(o outcome) estimate { return excess(o.spectrum(model.SFP), o.spectrum(model.SNN), low, high) }
	white := overSNN(all[setting{weak, small, eta.White}])
	claim := report.Claim{Claim: "White η overestimates the power at low frequencies.", Measured: notMeasured,
		Verdict: white.above(analysis.Tolerance), Note: "At KJ = 5 mV and N = 10³."}
	if white.known() {
		claim.Measured = fmt.Sprintf("From %g to %g Hz, the SFP with white η lies %s dB above the SNN.", low, float64(high), white)
	}
	if coloured := overSNN(all.at(weak, small)); coloured.known() {
		claim.Note += fmt.Sprintf(" With coloured η, the difference is %s dB.", coloured)
	}
	return claim
}

func (all outcomes) sfpIsCheaper() report.Claim {
	claim := report.Claim{Claim: "The SFP is cheaper than the SNN.", Measured: "Not measured: no point has the cost of both engines.", Verdict: report.Inconclusive,
		Note: "CPU time per simulated second and replica, on the machines that ran the points; the range is over the couplings. The paper's SNN was NEST, and this one is our own."}
	var parts []string
	for _, n := range sizes {
		var ratios []float64
		for _, kj := range couplings {
			if cost := all.at(kj, n).cost; cost[model.SFP] > 0 && cost[model.SNN] > 0 {
				ratios = append(ratios, cost[model.SNN]/cost[model.SFP])
			}
		}
		if len(ratios) == 0 {
			continue
		}
		if len(parts) == 0 {
			claim.Verdict = report.Holds
		}
		if slices.Min(ratios) <= 1 {
			claim.Verdict = report.Differs
		}
		parts = append(parts, fmt.Sprintf("%s to %s times as much at N = %s", figure.Number(slices.Min(ratios), 2), figure.Number(slices.Max(ratios), 2), sizeName(n)))
		claim.Measured = "The SNN costs " + strings.Join(parts, ", ") + "."
	}
	return claim
}
