package fit

import "testing"

func TestARangeInPicoamperesKeepsItsUnit(t *testing.T) {
	q := ask(t, describe("capacitance=200", "tau-syn=10", "closure=white"), "j=-150pA:-50pA")
	family, err := q.family(q.Model)
	must(t, err)
	point, err := family.PointAt(q.values(position{0})...)
	must(t, err)
	if j := point.Recipe.Network.Projections[0].J; j != -7.5 || q.Free[0].Unit != "pA" {
		t.Errorf("-150 pA gives j = %g mV, with %+v", j, q.Free[0])
	}
}
