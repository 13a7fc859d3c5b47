package validation

import (
	"testing"

	"github.com/mesosweep/mesosweep/internal/dev/reference"
	"github.com/mesosweep/mesosweep/solver/model"
)

// A correction without a bound silences the first of these, and makes the others run away. The rates
// are the spiking network's, in long runs.
func TestTheDefaultClosureHoldsFarFromTheFixedPoint(t *testing.T) {
	for name, c := range map[string]struct {
		net                  model.Network
		seconds, rate, share float64
	}{
		"regular synchrony":    {reference.Brunel(3, 20e3), 2, 333, 0.06},
		"the slow oscillation": {reference.Brunel(4.5, 9e3), 10, 6.15, 0.08},
		"a small network":      {smallBrunel(7, 0.3), 5, 19.1, 0.05},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			r := byDefault(newRecipe(c.net, c.seconds))
			r.Run.Warmup = 0.5
			runs, err := (&validator{ctx: t.Context(), runs: &runCache{}}).trySimulate(model.SFP, r)
			if err != nil {
				t.Fatal(err)
			}
			if rate := meanOf(runs[0].Rates[0]); !(relative(rate, c.rate) <= c.share) {
				t.Errorf("it fires at %g Hz, want %g Hz", rate, c.rate)
			}
		})
	}
}
