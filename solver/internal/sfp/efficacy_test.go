package sfp

import (
	"math"
	"testing"

	"github.com/mesosweep/mesosweep/solver/model"
	"github.com/mesosweep/mesosweep/solver/synapse"
)

// These are the anchors of Mongillo's network. After a cue, its terminals have more to send than at any of them.
func TestAnEfficacyStaysNearWhatWasMeasured(t *testing.T) {
	l := &link{}
	l.Terminal = synapse.TerminalOf(model.Projection{Release: 0.19, ReleaseRest: 0.19, TauFacilitation: 1500, TauDepression: 200})
	var anchors []model.Resolved
	for _, at := range []struct{ rate, efficacy float64 }{{0.06, 1.02}, {0.32, 1.007}, {0.85, 0.993}, {4.3, 1.01}} {
		anchors = append(anchors, model.Resolved{FixedPoint: []model.State{{Rate: at.rate}}, Correction: &model.Correction{Efficacies: []float64{at.efficacy}}})
	}
	e := fitEfficacy(l, anchors)
	if !e.varies() {
		t.Fatal("nothing was fitted")
	}
	for amount := 0.0; amount <= 1; amount += 0.05 {
		if got := e.at(amount); math.Abs(got-1) > 0.02 {
			t.Errorf("an amount of %.2f has an efficacy of %.3f", amount, got)
		}
	}
}
