package report

import (
	"slices"
	"strings"
	"testing"

	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/internal/warning"
	"github.com/mesosweep/mesosweep/solver/model"
)

const (
	runaway   = "the SFP has no result: the rate ran away"
	noClosure = "The SFP has no result, as this network is beyond the method."
)

// withoutSFP takes the SFP's result from a point, for one of those two causes.
func withoutSFP(s *sweep.Summary, cause string) {
	s.FailedEngines = []string{model.SFP}
	if cause == runaway {
		s.Error = cause
	} else {
		s.Warnings, s.NoFixedPoint, s.Pole = []warning.Warning{{Code: warning.BeyondMethod, Text: cause}}, true, nil
	}
	for i := range s.Populations {
		pop := &s.Populations[i]
		pop.Sources = slices.DeleteFunc(pop.Sources, func(s sweep.Source) bool { return s.Name == model.SFP })
		pop.Comparison = sweep.Comparison{Verdict: sweep.Inconclusive, Reason: "There is nothing to compare, since " + cause}
	}
}

func TestALonePointSaysWhichEngineStands(t *testing.T) {
	for cause, want := range map[string]string{
		runaway:   "<h1>The run of the SFP failed, so the result is that of the SNN alone.",
		noClosure: "<h1>No closure holds, so the result is that of the SNN alone.",
	} {
		c := madeUp([]string{"E", "I"})
		withoutSFP(&c.Points[0].Summary, cause)
		html := written(t, c)["report.html"]
		wantAll(t, html, want, "<td>SNN<td>", "Power spectrum")
		if strings.Count(html, cause) != 1 || strings.Contains(html, "finds no fixed point") {
			t.Errorf("%q is shown %d times, or taken for the lack of a fixed point", cause, strings.Count(html, cause))
		}
	}
}

func TestASweepCountsThePointsThatLackAnEngine(t *testing.T) {
	c := madeUp([]string{"E"}, steps("kj", 1, 1, 3))
	withoutSFP(&c.Points[1].Summary, runaway)
	withoutSFP(&c.Points[2].Summary, noClosure)
	wantAll(t, written(t, c)["report.html"], "<h1>SFP and SNN agree at the 1 point compared. At 1 point no closure holds. At 1 point one engine failed.",
		"1 incomplete", "1 beyond-method")
	c.Points = c.Points[1:]
	wantAll(t, written(t, c)["report.html"], "<h1>No point has both results to compare.")
}

func TestTheoryAloneCountsThePointsWithoutAClosure(t *testing.T) {
	c := madeUp([]string{"E"}, testAxis{"eta", "", []string{"a", "b"}})
	c.Curves, c.Points[0].Summary.Populations[0].Sources = nil, nil
	c.Points[1].Summary = sweep.Summary{Status: sweep.Failed, Error: model.ErrBeyondMethod.Error() + ": the match failed"}
	wantAll(t, written(t, c)["report.html"], "stable at 1 of 2 points, and unstable at 0.", "At 1 point no closure holds.")
}
