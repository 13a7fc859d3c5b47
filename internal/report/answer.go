package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/mesosweep/mesosweep/internal/sweep"
)

// answer is what the top of the page says.
type answer struct {
	Headline  string
	Details   []string
	Differing []Claim
	Tally     []share
}

// share is the number of points with one outcome.
type share struct {
	Outcome string
	Count   int
}

func answerOf(c Report) answer {
	if c.Fit != nil {
		return fitAnswer(*c.Fit)
	}
	var a answer
	count := map[string]int{}
	for i := range c.Points {
		count[outcomeOf(c.Points[i])]++
	}
	for _, outcome := range []string{sweep.Agree, sweep.Differ, sweep.Inconclusive, sweep.BeyondMethod, sweep.Done, sweep.Failed, sweep.Pending} {
		if count[outcome] > 0 {
			a.Tally = append(a.Tally, share{outcome, count[outcome]})
		}
	}
	a.Headline = headline(count, len(c.Points), checkOf(sourcesOf(c.Points)))
	if count[sweep.Done] > 0 && slices.ContainsFunc(c.Points, isTheory) {
		a.Headline = cmp.Or(c.finding, theoryHeadline(c.Points))
		return a
	}
	if len(c.Claims) > 0 {
		a.Headline, a.Details = claimsHeadline(c.Claims), []string{a.Headline}
	}
	for _, claim := range c.Claims {
		if claim.Verdict == Differs {
			a.Differing = append(a.Differing, claim)
		}
	}
	a.Details = slices.DeleteFunc(append(a.Details, distances(c.Points), c.finding, instability(c.Points)), func(s string) bool { return s == "" })
	return a
}

func headline(count map[string]int, total int, check string) string {
	compared := count[sweep.Agree] + count[sweep.Differ] + count[sweep.Inconclusive]
	subject := "SFP and " + check
	where := " at all " + plural(compared, "point")
	if compared < total {
		where = " at the " + plural(compared, "point") + " compared"
	} else if total == 1 {
		where = ""
	}
	var text string
	switch {
	case total == 0:
		return "The campaign has no points."
	case count[sweep.BeyondMethod] == total:
		return "No closure holds, so the SFP gives no number."
	case compared == 0 && count[sweep.Done] == 0:
		text = "No point has a result."
	case compared == 0:
		text = plural(count[sweep.Done], "point") + " finished, with no comparison of SFP and SNN."
	case count[sweep.Agree] == compared:
		text = subject + " agree" + where + "."
	case count[sweep.Differ] == compared:
		text = subject + " differ" + where + "."
	case count[sweep.Inconclusive] == compared:
		text = "The comparison of " + subject + " is inconclusive" + where + "."
	default:
		text = fmt.Sprintf("%s agree at %d of %s", subject, count[sweep.Agree], plural(compared, "point"))
		if count[sweep.Differ] > 0 {
			text += fmt.Sprintf(" and differ at %d", count[sweep.Differ])
		}
		if count[sweep.Inconclusive] > 0 {
			text += fmt.Sprintf("; at %d the data cannot tell", count[sweep.Inconclusive])
		}
		text += "."
	}
	if count[sweep.BeyondMethod] > 0 {
		text += " At " + plural(count[sweep.BeyondMethod], "point") + " no closure holds."
	}
	if count[sweep.Failed] > 0 {
		text += " " + plural(count[sweep.Failed], "point") + " failed."
	}
	if count[sweep.Pending] > 0 {
		text += " " + plural(count[sweep.Pending], "point") + " had not finished."
	}
	return strings.Replace(text, "all 2 points", "both points", 1)
}

func distances(points []sweep.Result) string {
	if len(points) == 1 {
		worst, all := worstPopulation(points[0]), points[0].Summary.Populations
		if len(all) < 2 || !compared(worst) {
			return worst.Comparison.Reason
		}
		all = slices.DeleteFunc(slices.Clone(all), func(pop sweep.Population) bool { return !compared(pop) })
		if len(all) == 1 {
			return "Only population " + worst.Name + " could be compared. " + worst.Comparison.Reason
		}
		agreeing := slices.DeleteFunc(slices.Clone(all), func(pop sweep.Population) bool { return pop.Comparison.Verdict != sweep.Agree })
		return fmt.Sprintf("They agree in %d of %d populations, and least in %s. %s", len(agreeing), len(all), worst.Name, worst.Comparison.Reason)
	}
	low, high, where := math.Inf(1), math.Inf(-1), ""
	for i := range points {
		for _, pop := range points[i].Summary.Populations {
			if d := pop.Comparison.Distance; d != nil {
				if low = min(low, *d); *d > high {
					high, where = *d, points[i].Label
				}
			}
		}
	}
	if where == "" {
		return ""
	}
	if low == high {
		return fmt.Sprintf("The spectra lie %.2f dB apart at %s.", high, where)
	}
	return fmt.Sprintf("The spectra lie %.2f to %.2f dB apart, furthest at %s.", low, high, where)
}

func instability(points []sweep.Result) string {
	unstable := 0
	for i := range points {
		if isUnstable(points[i]) {
			unstable++
		}
	}
	switch {
	case unstable == 0:
		return ""
	case len(points) == 1:
		return "The fixed point is unstable, so linear theory does not apply."
	}
	return "The fixed point is unstable at " + plural(unstable, "point") + ", where linear theory does not apply."
}
