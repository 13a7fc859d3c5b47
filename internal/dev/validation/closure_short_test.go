//go:build integration

package validation

import (
	"math"
	"testing"

	"github.com/mesosweep/mesosweep/internal/dev/reference"
	"github.com/mesosweep/mesosweep/solver/model"
)

// The network's own regular spikes supply most of its noise, which the white closure gets wrong.
func TestTheClosureBringsTheSFPToTheSpikingNetwork(t *testing.T) {
	const limit = 0.5 // dB, as in the long run of closure/inhibitory
	net := reference.Inhibitory()
	net.Populations[0].N = 1000
	r := newRecipe(net, 40)
	r.Segment = 2
	v := &validator{ctx: t.Context(), runs: &runCache{}}
	white, closed := v.underBothClosures(r)

	// The limit and the noise add in squares. The noise exceeds 1.6 floors less than once in ten thousand times.
	comparison := closed.Populations[0].Comparison
	allowed := math.Hypot(limit, 1.6*valueOf(comparison.NoiseFloor))
	t.Logf("%s; under the white closure %s; %.2f dB are allowed", describe(closed.Populations[0]), describe(white.Populations[0]), allowed)
	if !(valueOf(comparison.Distance) <= allowed) {
		t.Error("the closure misses the spiking network")
	}
	if !(valueOf(white.Populations[0].Comparison.Distance) > allowed) {
		t.Error("the white closure passes too, so this test shows nothing")
	}
	if sfp, snn := closed.Populations[0].Source(model.SFP).Rate, closed.Populations[0].Source(model.SNN).Rate; !(relative(sfp, snn) <= 0.02) {
		t.Errorf("the rates are %g and %g Hz", sfp, snn)
	}
}

// Two of these are unstable, two are driven and two are small.
func TestTheClosureDoesNoHarmToRandomNetworks(t *testing.T) {
	const count = 6
	v := &validator{ctx: t.Context(), runs: &runCache{}}
	got := v.tallyRandomNetworks(meanDriven, count, 10)
	t.Logf("%+v", got)
	if len(got.lost) > 0 || len(got.worse) > 0 {
		t.Errorf("the SFP alone dies or runs away at the seeds %v, and is worse than under the white closure at %v", got.lost, got.worse)
	}
	// At the seeds 0, 3 and 4, regular neurons lock into common volleys, which no closure follows.
	if got.beyond > 3 {
		t.Errorf("%d networks are beyond the method", got.beyond)
	}
}
