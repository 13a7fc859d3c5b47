package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/mesosweep/mesosweep/internal/report/figure"
	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/solver/model"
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
	for _, outcome := range []string{agree, differ, Inconclusive, sweep.Done, sweep.Failed, sweep.Pending} {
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
	compared := count[agree] + count[differ] + count[Inconclusive]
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
	case compared == 0 && count[sweep.Done] == 0:
		text = "No point has a result."
	case compared == 0:
		text = plural(count[sweep.Done], "point") + " finished, with no comparison of SFP and SNN."
	case count[agree] == compared:
		text = subject + " agree" + where + "."
	case count[differ] == compared:
		text = subject + " differ" + where + "."
	case count[Inconclusive] == compared:
		text = "The comparison of " + subject + " is inconclusive" + where + "."
	default:
		text = fmt.Sprintf("%s agree at %d of %s", subject, count[agree], plural(compared, "point"))
		if count[differ] > 0 {
			text += fmt.Sprintf(" and differ at %d", count[differ])
		}
		if count[Inconclusive] > 0 {
			text += fmt.Sprintf("; at %d the data cannot tell", count[Inconclusive])
		}
		text += "."
	}
	if count[sweep.Failed] > 0 {
		text += " " + plural(count[sweep.Failed], "point") + " failed."
	}
	if count[sweep.Pending] > 0 {
		text += " " + plural(count[sweep.Pending], "point") + " had not finished."
	}
	return strings.Replace(text, "all 2 points", "both points", 1)
}

func claimsHeadline(claims []Claim) string {
	count := map[string]int{}
	for _, c := range claims {
		count[c.Verdict]++
	}
	if count[Holds] == len(claims) {
		return "Every claim held."
	}
	text := fmt.Sprintf("%d of %s held", count[Holds], plural(len(claims), "claim"))
	if count[Differs] > 0 {
		text += fmt.Sprintf("; on %d our result differs", count[Differs])
	}
	if count[Inconclusive] > 0 {
		text += fmt.Sprintf("; on %d the data cannot tell", count[Inconclusive])
	}
	return text + "."
}

func distances(points []sweep.Result) string {
	if len(points) == 1 {
		worst, all := worstPopulation(points[0]), points[0].Summary.Populations
		if len(all) < 2 || !compared(worst) {
			return worst.Comparison.Reason
		}
		agreeing := slices.DeleteFunc(slices.Clone(all), func(pop sweep.Population) bool { return pop.Comparison.Verdict != agree })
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

// sharesNoise reports whether two points draw the same random numbers.
func sharesNoise(points []sweep.Result) bool {
	seen := map[uint64]bool{}
	for _, p := range points {
		if slices.Contains(p.Recipe.Engines, model.SFP) || slices.Contains(p.Recipe.Engines, model.SNN) {
			if seen[p.Recipe.Run.Seed] {
				return true
			}
			seen[p.Recipe.Run.Seed] = true
		}
	}
	return false
}

// notice is a message and the points that share it.
type notice struct {
	Kind, Text string
	Points     []pointLink
	More       int
	Varies     bool // the points' messages differ in their numbers
}

type pointLink struct{ Anchor, Label string }

// notices lists failures, then unfinished points, then warnings. It returns how many it left out.
func notices(points []sweep.Result) (listed []notice, more int) {
	const maxNotices, maxLinks = 1000, 24
	position := map[[2]string]int{}
	add := func(kind, cause, text string, point int) {
		key := [2]string{kind, cause}
		at, seen := position[key]
		if !seen {
			at, listed = len(listed), append(listed, notice{Kind: kind, Text: text})
			position[key] = at
		}
		listed[at].Varies = listed[at].Varies || text != listed[at].Text
		if n := &listed[at]; len(n.Points) < maxLinks {
			n.Points = append(n.Points, pointLink{anchor(point), points[point].Label})
		} else {
			n.More++
		}
	}
	for i := range points {
		switch statusOf(points[i]) {
		case sweep.Failed:
			add(sweep.Failed, points[i].Summary.Error, points[i].Summary.Error, i)
		case sweep.Pending:
			add(sweep.Pending, "", "Not finished when this report was written.", i)
		}
		for _, w := range rootWarnings(points[i]) {
			add("warning", causeOf(w), w.Text, i)
		}
	}
	slices.SortStableFunc(listed, func(a, b notice) int { return strings.Compare(a.Kind, b.Kind) })
	return listed[:min(len(listed), maxNotices)], max(len(listed)-maxNotices, 0)
}

func plural(count int, noun string) string {
	if count != 1 {
		noun += "s"
	}
	return fmt.Sprintf("%d %s", count, noun)
}

// quantity writes a number with its standard error, if known, to the digits that the error leaves.
func quantity(x, stdErr float64) string {
	switch {
	case math.IsNaN(x):
		return "–"
	case stdErr > 1e-5 && stdErr < 100:
		decimals := max(0, int(math.Ceil(-math.Log10(stdErr/3))))
		return fmt.Sprintf("%.*f ± %.*f", decimals, x, decimals, stdErr)
	case stdErr >= 100:
		return figure.Number(x, 3) + " ± " + figure.Number(stdErr, 2)
	}
	return figure.Number(x, 4)
}

func fixed(x *float64) string {
	if x == nil {
		return "–"
	}
	return fmt.Sprintf("%.2f", *x)
}
