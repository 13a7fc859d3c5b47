package report

import (
	"regexp"
	"strings"
	"testing"

	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/internal/warning"
	"github.com/mesosweep/mesosweep/solver/model"
)

// pulsed is a campaign with a stimulus and, if there are several replicas, trials.
func pulsed(replicas int, axes ...testAxis) Report {
	c := madeUp([]string{"E", "I"}, axes...)
	for i := range c.Points {
		c.Points[i].Recipe.Network.Populations = []model.Population{{Input: model.Input{Stimuli: []model.Stimulus{{Shape: model.Pulse}}}}}
		c.Points[i].Summary.Populations[0].Comparison.Stretches = []sweep.Stretch{{From: 100, To: 300, Variance: [2]float64{183, 247}, Verdict: sweep.Differ}}
	}
	plain := c.Curves
	c.Curves = func(point int) (sweep.Curves, error) {
		curves, err := plain(point)
		for _, e := range curves.Excerpts {
			if !e.Whole && replicas > 1 {
				curves.Trials = append(curves.Trials, sweep.Trial{Origin: e.Origin, Replicas: replicas, Step: e.Step, Mean: e.Rate, Variance: e.Rate})
			}
		}
		return curves, err
	}
	return c
}

func TestTheResponseToAStimulusLeads(t *testing.T) {
	firstPanel := regexp.MustCompile(`<svg [^>]*aria-label="([^"]*)"`)
	for _, c := range []struct {
		report Report
		want   string
	}{{pulsed(20), "E: Trial mean"}, {pulsed(20, steps("kj", 1, 1, 2)), "E: Trial mean"}, {pulsed(1), "E: Rate, close up"}} {
		html := written(t, c.report)["report.html"]
		if first := firstPanel.FindStringSubmatch(html)[1]; !strings.HasPrefix(first, c.want) {
			t.Errorf("the first panel is %q, want %q", first, c.want)
		}
		wantAll(t, html, "<td>100 to 300", "<td>183<td>247<td>differ")
	}
}

func TestNoWarningIsShownTwice(t *testing.T) {
	shared := warning.New(warning.NoSpectrum, nil, "All points share this.")
	follows := warning.Warning{Code: warning.RateShifted, Cause: warning.NoSpectrum, Text: "This follows from it."}
	own := warning.New(warning.NoSpectrum, nil, "Only one has these numbers.")
	swept, fitted := madeUp([]string{"E"}, steps("kj", 1, 1, 3)), madeUp([]string{"E"})
	swept.Points[0].Summary.Warnings = []warning.Warning{shared, follows}
	swept.Points[1].Summary.Warnings = []warning.Warning{shared, follows}
	swept.Points[2].Summary.Warnings = []warning.Warning{own}
	fitted.Fit = &sweep.Fit{Warnings: []warning.Warning{shared}}
	fitted.Points[0].Summary.Warnings = []warning.Warning{shared, follows, own, own}
	for _, c := range []Report{swept, fitted} {
		html := written(t, c)["report.html"]
		for _, w := range []warning.Warning{shared, follows, own} {
			if count := strings.Count(html, w.Text); count != 1 {
				t.Errorf("%q is shown %d times", w.Text, count)
			}
		}
	}
}
