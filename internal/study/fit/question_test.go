package fit

import (
	"strings"
	"testing"

	"github.com/mesosweep/mesosweep/internal/dev/rounds"
)

func TestARangeInPicoamperesKeepsItsUnit(t *testing.T) {
	q := ask(t, describe("capacitance=200", "mu=21", "tau-syn=10", "closure=white"), "j=-150pA:-50pA")
	family, err := q.family(q.Model)
	must(t, err)
	point, err := family.PointAt(q.values(position{0})...)
	must(t, err)
	if j := point.Recipe.Network.Projections[0].J; j != -7.5 || q.Free[0].Unit != "pA" {
		t.Errorf("-150 pA gives j = %g mV, with %+v", j, q.Free[0])
	}
}

func TestAFitDoesNotGoOnFromANetworkThatWasMisread(t *testing.T) {
	catalog := catalogOf(t, ask(t, describe("n=8000//4", "closure=white"), "kj=0:9"))
	catalog.Entries[0].Recipe.Network.Populations[0].N = 8000 // as the release read it
	if _, err := rounds.Run(t.Context(), rounds.NewRunner(), catalog, Propose); err == nil || !strings.Contains(err.Error(), "misread") {
		t.Error(err)
	}
}
