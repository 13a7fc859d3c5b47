package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/dustin/go-humanize/english"

	"github.com/mesosweep/mesosweep/internal/quantity"
	"github.com/mesosweep/mesosweep/internal/sweep"
)

// answer is what the top of the page says.
type answer struct {
	Headline  string
	Details   []string
	Differing []Claim
	Tally     []outcomeCount
}

// outcomeCount is the number of points with one outcome.
type outcomeCount struct {
	Outcome string
	Count   int
}

func answerOf(c Report) answer {
	if c.Fit != nil {
		return fitAnswer(*c.Fit)
	}
	a := verdictAnswer(c)
	if len(c.Points) == 1 && outcomeOf(c.Points[0]) == sweep.Done && hasMatrices(c.Points[0]) {
		a.Headline = cmp.Or(activityHeadline(c.Points[0]), a.Headline)
	}
	if matches := matchSentences(c.Points); len(matches) > 0 { // a measured FC is the user's question
		a.Headline, a.Details = matches[0], slices.Concat(matches[1:], []string{a.Headline}, a.Details)
	}
	return a
}

// verdictAnswer says whether the sources agree or, for theory alone, where the fixed point is stable.
func verdictAnswer(c Report) answer {
	var a answer
	count := map[string]int{}
	for i := range c.Points {
		count[outcomeOf(c.Points[i])]++
	}
	for _, outcome := range []string{sweep.Agree, sweep.Differ, sweep.Inconclusive, sweep.BeyondMethod, incomplete, sweep.Done, sweep.Failed, sweep.Pending} {
		if count[outcome] > 0 {
			a.Tally = append(a.Tally, outcomeCount{outcome, count[outcome]})
		}
	}
	a.Headline = headline(count, len(c.Points), checkOf(sourcesOf(c.Points)))
	if count[sweep.Done] > 0 && slices.ContainsFunc(c.Points, isTheory) {
		a.Headline, a.Details = cmp.Or(c.finding, theoryHeadline(c.Points)), exceptions(count)
		return a
	}
	if len(c.Points) == 1 && lacksAnEngine(c.Points[0]) {
		a.Headline = survivorHeadline(c.Points[0])
		return a // the point's own section follows, and begins with the cause
	}
	if len(c.Claims) > 0 {
		a.Headline, a.Details = claimsHeadline(c.Claims), []string{a.Headline}
	}
	for _, claim := range c.Claims {
		if claim.Verdict == Differs {
			a.Differing = append(a.Differing, claim)
		}
	}
	a.Details = slices.DeleteFunc(append(a.Details, distanceSentence(c.Points), c.finding, instabilitySentence(c.Points)), func(s string) bool { return s == "" })
	return a
}

// headline says in how many points the SFP agrees with its check, given the count of each outcome.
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
	case compared == 0 && count[sweep.Done] == 0 && count[sweep.BeyondMethod]+count[incomplete] > 0:
		text = "No point has both results to compare."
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
	text = strings.Join(append([]string{text}, exceptions(count)...), " ")
	return strings.Replace(text, "all 2 points", "both points", 1)
}

// exceptions has a sentence for each kind of point that lacks a result, or a part of one.
func exceptions(count map[string]int) (sentences []string) {
	for _, kind := range []struct{ outcome, format string }{
		{sweep.BeyondMethod, "At %s no closure holds."}, {incomplete, "At %s one engine failed."},
		{sweep.Failed, "%s failed."}, {sweep.Pending, "%s had not finished."},
	} {
		if n := count[kind.outcome]; n > 0 {
			sentences = append(sentences, fmt.Sprintf(kind.format, plural(n, "point")))
		}
	}
	return sentences
}

// lacksAnEngine reports whether a point has some engine's result, but for want of another's no comparison.
func lacksAnEngine(p sweep.Result) bool {
	outcome := outcomeOf(p)
	return (outcome == incomplete || outcome == sweep.BeyondMethod) && len(sourcesOf([]sweep.Result{p})) > 0
}

// survivorHeadline answers a lone point that lacksAnEngine.
func survivorHeadline(p sweep.Result) string {
	named := func(sources []string) string {
		var titles []string
		for _, source := range sources {
			titles = append(titles, "the "+quantity.LookOf(source).Title)
		}
		return english.WordSeries(titles, "and")
	}
	rest := "so the result is that of " + named(sourcesOf([]sweep.Result{p})) + " alone."
	if p.Summary.IsBeyondMethod() {
		return "No closure holds, " + rest
	}
	return "The run of " + named(p.Summary.FailedEngines) + " failed, " + rest
}

func distanceSentence(points []sweep.Result) string {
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
				low = min(low, *d)
				if *d > high {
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

func instabilitySentence(points []sweep.Result) string {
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
