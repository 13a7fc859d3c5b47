package report

import (
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/mesosweep/mesosweep/internal/figure"
	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/internal/warning"
	"github.com/mesosweep/mesosweep/solver/model"
)

func valueOf(p sweep.Result, name string) float64 {
	x, _ := strconv.ParseFloat(p.Value(name), 64)
	return x
}

// twoCorners is unstable at 40 Hz where x + y < 2.5, and without a rhythm where x + y > 9.5.
func twoCorners() Report {
	c := madeUp([]string{"E"}, steps("kj", 0, 1, 8), steps("mu", 0, 1, 6))
	for i, p := range c.Points {
		sum := valueOf(p, "kj") + valueOf(p, "mu")
		c.Points[i].Summary.Pole = &sweep.Pole{Re: math.Abs(sum-6) - 3.5}
		if sum < 6 {
			c.Points[i].Summary.Pole.Im = 2 * math.Pi * 40
		}
	}
	return c
}

func TestThePhaseDiagramLeadsWithItsRegionsAndTheSimulatedPoints(t *testing.T) {
	c := twoCorners()
	c.Points[7].Summary.Populations[0].Comparison.Verdict = sweep.Differ
	figures, finding := phaseDiagram(c)
	if want := "The fixed point is unstable in at least 2 regions, where a disturbance grows at about 40 Hz and with no rhythm."; finding != want {
		t.Fatalf("it says %q", finding)
	}
	panel := figures[0].Panels[0]
	for row, y := range panel.Heat.Y {
		for column, x := range panel.Heat.X {
			if unstable := math.Abs(x+y-6) > 3.5; unstable == math.IsNaN(panel.Heat.Z[row][column]) && math.Abs(math.Abs(x+y-6)-3.5) > 1e-9 {
				t.Fatalf("the diagram is wrong at %g, %g", x, y)
			}
		}
	}
	at := slices.IndexFunc(panel.Series, func(s figure.Series) bool { return s.Name == "SFP and SNN differ" })
	if at < 0 || !slices.Contains(panel.Series[at].X, valueOf(c.Points[7], "kj")) {
		t.Errorf("the point that differs is not marked: %+v", panel.Series)
	}
}

func TestTheoryAloneGetsMapsAndColumns(t *testing.T) {
	c := twoCorners()
	c.Curves = nil
	for i := range c.Points {
		c.Points[i].Summary.Populations[0].Sources, c.Points[i].Summary.Populations[0].LinearPeakFreq = nil, new(37.25)
	}
	added := c.Points[0]
	added.Label, added.Refined, added.Params = "added", true, []sweep.Param{{Name: "kj", Value: "1.5"}, {Name: "mu", Value: "0.5"}}
	c.Points = append(c.Points, added)
	files := written(t, c)
	wantAll(t, files["report.html"], "<h1>The fixed point is unstable in at least 2 regions")
	wantAll(t, files["summary.csv"], "peak_freq_linear_hz", "37.25", "\nadded,")
	wantAll(t, files["figures/phase-diagram.csv"], "1.5,0.5")
	wantAll(t, files["figures/map-kj-mu.csv"], "37.25")
}

func TestWarningsTakeOneLineForEachCause(t *testing.T) {
	c := madeUp([]string{"E"}, steps("kj", 1, 1, 6))
	shifted := warning.Warning{Code: warning.RateShifted, Cause: warning.Unstable, Text: "Shifted."}
	for i := range c.Points {
		warnings := []warning.Warning{shifted.From(model.SFP), shifted.From(model.SNN)}
		if i > 0 {
			warnings = append(warnings, warning.New(warning.Unstable, nil, "It grows at %d/s.", i))
		}
		c.Points[i].Summary.Warnings = warnings
	}
	failures, lines := Causes(c.Axes, c.Points)
	if want := []string{"kj=1: Shifted.", "kj=2: It grows at 1/s. (Likewise at kj=3, kj=4 and 2 more.)"}; !slices.Equal(lines, want) || len(failures) > 0 {
		t.Errorf("%q and %q", lines, failures)
	}
}

func TestATinyRegionIsNamedIfItsRhythmIsNew(t *testing.T) {
	for frequency, want := range map[float64]string{5: "3 regions", 50: "2 regions"} {
		c := twoCorners()
		for i, p := range c.Points {
			if valueOf(p, "kj") == 3 && valueOf(p, "mu") == 3 {
				c.Points[i].Summary.Pole = &sweep.Pole{Re: 0.2, Im: 2 * math.Pi * frequency}
			}
		}
		if _, finding := phaseDiagram(c); !strings.Contains(finding, want) {
			t.Errorf("with a speck at %g Hz it says %q", frequency, finding)
		}
	}
}
