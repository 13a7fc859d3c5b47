package assess

import (
	"math"
	"strings"
	"testing"

	"github.com/mesosweep/mesosweep/internal/warning"
	"github.com/mesosweep/mesosweep/solver/model"
)

func bistable() model.Network {
	net := changed(model.Paper(14.5, 300), func(p *model.Population) { p.Input = model.Input{Mu: 15.2, Sigma: 2.65} })
	net.Projections[0].DelayTau = 10
	return net
}

func TestAFewHopsAreNoDifference(t *testing.T) {
	r := recipeOf(bistable(), 60)
	for period, want := range map[float64]string{30_000: "inconclusive", 3000: "differ"} {
		hopping := func(ms float64) float64 {
			if math.Mod(ms, period) < period/3 {
				return 4.6
			}
			return 20
		}
		summary, _ := assessed(t, r, fake(model.SFP, r, steady(4.6)), fake(model.SNN, r, hopping))
		if c := summary.Populations[0].Comparison; c.Verdict != want {
			t.Errorf("a period of %g ms: %+v", period, c)
		}
		if !strings.Contains(strings.Join(warning.Texts(summary.Warnings), " "), "In the SNN the network left its fixed point") {
			t.Errorf("a period of %g ms: %v", period, summary.Warnings)
		}
	}
}

func TestDwellTimesOfABistableNetwork(t *testing.T) {
	net := bistable()
	// Three seconds at the lower state's rate and one at the upper, again and again.
	hopping := func(ms float64) float64 {
		if math.Mod(ms, 4000) < 3000 {
			return 4.6
		}
		return 20
	}
	r := recipeOf(net, 41)
	summary, _ := assessed(t, r, both(r, hopping)...)
	for _, s := range summary.Populations[0].Sources {
		if s.DwellLow == nil || s.DwellHigh == nil || s.DwellLow.Stays != 10 || s.DwellHigh.Stays != 10 ||
			math.Abs(s.DwellLow.Mean-3) > 0.2 || math.Abs(s.DwellHigh.Mean-1) > 0.2 { // the smoothing window
			t.Errorf("%s: %+v, %+v", s.Name, s.DwellLow, s.DwellHigh)
		}
	}
	r = recipeOf(model.Paper(5, 300), 41)
	if summary, _ = assessed(t, r, both(r, hopping)...); summary.Populations[0].Sources[0].DwellLow != nil {
		t.Error("a network with one state has dwell times")
	}
}
