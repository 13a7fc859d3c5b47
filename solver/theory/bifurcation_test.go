package theory_test

import (
	"context"
	"math"
	"testing"

	"github.com/mesosweep/mesosweep/internal/dev/reference"
	"github.com/mesosweep/mesosweep/solver/model"
	"github.com/mesosweep/mesosweep/solver/theory"
)

// checkBifurcations allows half a unit in the last digit to which the reference values are known.
func checkBifurcations(t *testing.T, got []theory.Bifurcation, want ...theory.Bifurcation) {
	t.Helper()
	if len(got) != len(want) {
		t.Fatalf("got %+v, want %+v", got, want)
	}
	for i, w := range want {
		if g := got[i]; g.Kind != w.Kind || math.Abs(g.At-w.At) > 5e-4 || math.Abs(g.Rate-w.Rate) > 5e-3 || math.Abs(g.Freq-w.Freq) > 5e-4 {
			t.Errorf("got %+v, want %+v", g, w)
		}
	}
}

var papersBifurcations = []theory.Bifurcation{
	{Kind: "hopf", At: 10.2226, Rate: 20, Freq: 15.196}, {Kind: "fold", At: 14.326, Rate: 7.57}, {Kind: "transcritical", At: 15.267, Rate: 20},
	{Kind: "hopf", At: 16.18, Rate: 29.94, Freq: 10.411}, // on the upper branch
}

func TestThePapersBifurcations(t *testing.T) {
	got := must(theory.Bifurcations(context.Background(), paperFamily, 0, 20))
	checkBifurcations(t, got, papersBifurcations...)
	near(t, "Hopf point", got[0].At, 10.2226, 5e-6)
}

func TestHalvesHaveTheBifurcationsOfTheWhole(t *testing.T) {
	family := func(kj float64) (model.Network, error) { return reference.Halved(model.Paper(kj, 10000)), nil }
	checkBifurcations(t, must(theory.Bifurcations(context.Background(), family, 17, 3)), papersBifurcations...)
}

func TestTwoModeApproximation(t *testing.T) {
	got := must(theory.TwoModeBifurcations(context.Background(), paperFamily, 0, 12))
	if len(got) != 1 || got[0].Kind != "hopf" {
		t.Fatalf("got %+v", got)
	}
	near(t, "two-mode Hopf point", got[0].At, 10.671, 5e-5)
	poles := must(linear(model.Paper(got[0].At, 100)).TwoModePoles())
	if len(poles) != 2 || imag(poles[1]) != 0 {
		t.Fatalf("poles = %g, want a pair and a real one", poles)
	}
	nearComplex(t, "pole at the Hopf point", poles[0], hertz(got[0].Freq), 1e-6)
	uncoupled := linear(model.Paper(0, 100))
	checkPoles(t, must(uncoupled.TwoModePoles()), must(uncoupled.Poles(context.Background(), 1))...)
}

func TestFoldsBoundTheBistableRange(t *testing.T) {
	family := theory.Family(func(mu float64) (model.Network, error) { return single(lif, external(mu, 2.65), 14.5, 2, 50), nil })
	got := must(theory.Bifurcations(context.Background(), family, 14, 17))
	if len(got) != 2 {
		t.Fatalf("got %+v, want two folds", got)
	}
	count := func(mu float64) int { return len(must(theory.FixedPoints(context.Background(), must(family(mu))))) }
	for i, b := range got {
		inward := 1e-5 * float64(1-2*i)
		if b.Kind != "fold" || count(b.At+inward) != 3 || count(b.At-inward) != 1 {
			t.Errorf("%+v is no fold", b)
		}
	}
}

func TestARunawayIsNoBifurcation(t *testing.T) {
	family := func(kj float64) (model.Network, error) { return single(lif, external(21, 8), kj, 2, 100), nil }
	checkBifurcations(t, must(theory.Bifurcations(context.Background(), family, 15, 30)))
}

func TestBadIntervals(t *testing.T) {
	_, err := theory.Bifurcations(context.Background(), paperFamily, 5, 5)
	wantInputError(t, err, "5:5")
	_, err = theory.Bifurcations(context.Background(), paperFamily, 0, 500)
	wantInputError(t, err, "sigma = 2.665 mV")
	_, err = theory.FollowPoles(context.Background(), resolving(paperFamily), []float64{1}, 0)
	wantInputError(t, err, "at least 1")
}

func TestFollowedPolesKeepTheirBranchWhereTheyCross(t *testing.T) {
	// Two separate populations, of which the first one's coupling grows past the second one's.
	family := func(kj float64) (model.Network, error) {
		net := ring(2, held(21, 2.665), func(distance int) float64 { return float64(1 - distance) })
		net.Projections[0].J, net.Projections[1].J = kj/100, 0.075
		net.Populations[1].Neuron.Tau = 15
		return net, nil
	}
	xs := []float64{4, 5, 6, 7, 8, 9, 10}
	rows := must(theory.FollowPoles(context.Background(), resolving(family), xs, 2))
	for i, row := range rows {
		nearComplex(t, "the pole that stays", row[0], rows[0][0], 1e-8)
		if i > 0 && real(row[1]) <= real(rows[i-1][1]) {
			t.Errorf("the moving pole went from %g to %g", rows[i-1][1], row[1])
		}
	}
	if last := rows[len(rows)-1]; real(last[1]) <= real(last[0]) {
		t.Errorf("the branches did not cross: %g", rows)
	}
}

// Close to a cusp, three fixed points lie within a tenth of each other.
func TestAFoldBesideATranscriticalPoint(t *testing.T) {
	found, err := theory.Bifurcations(context.Background(), func(kj float64) (model.Network, error) {
		net := model.Paper(kj, 1000)
		net.Populations[0].Neuron = model.Neuron{Kind: model.LIF, Tau: 10, Threshold: 20, Reset: 10, Refractory: 2}
		net.Populations[0].Input = model.Input{Total: true, Mu: 19, Sigma: 3}
		return net, nil
	}, 11.5, 11.6)
	if err != nil || len(found) != 2 || found[0].Kind != "fold" || found[1].Kind != "transcritical" || found[0].At < 11.58 || found[0].At > 11.583 {
		t.Errorf("%+v, %v", found, err)
	}
}

// rivals returns two equal populations that inhibit each other.
func rivals(mu, bias float64) model.Network {
	neuron := model.Neuron{Kind: model.LIF, Tau: 20, Threshold: 20, Reset: 10, Refractory: 2}
	synapses := model.Projection{K: 200, DelayMin: 1, DelayTau: 10}
	net := reference.Paired(200, 200, neuron, external(mu, 4), synapses, synapses)
	for i, p := range net.Projections {
		if net.Projections[i].J = -9.0 / 200; p.From == p.To {
			net.Projections[i].J = 5.0 / 200
		}
	}
	net.Populations[0].Input.Mu += bias
	return net
}

func TestSymmetryBreaksInAPitchforkAndABiasUnfoldsIt(t *testing.T) {
	for bias, kind := range map[float64]string{0: "pitchfork", 0.05: "fold"} {
		found := must(theory.Bifurcations(context.Background(), func(mu float64) (model.Network, error) { return rivals(mu, bias), nil }, 10, 25))
		if len(found) != 1 || found[0].Kind != kind {
			t.Fatalf("with a bias of %g: %+v, want one %s", bias, found, kind)
		}
		count := func(mu float64) int { return len(must(theory.FixedPoints(context.Background(), rivals(mu, bias)))) }
		if count(found[0].At-0.01) != 1 || count(found[0].At+0.01) != 3 {
			t.Errorf("no fixed points are born at %+v", found[0])
		}
	}
}

func TestHopfPointsOfBrunelsNetwork(t *testing.T) {
	family := func(g float64) (model.Network, error) { return reference.Brunel(g, 40e3), nil }
	found := must(theory.Bifurcations(context.Background(), family, 3, 8))
	if len(found) != 2 {
		t.Fatalf("got %+v, want two Hopf points", found)
	}
	for i, b := range found {
		near(t, "g", b.At, []float64{3.41, 5.34}[i], 1e-3)
		pole, _ := linear(must(family(b.At))).LeadingPole(context.Background())
		nearComplex(t, "the leading pole", pole, hertz(b.Freq), 1e-5)
	}
}

// The coupling of this plane depends on the distance from its middle alone, so its boundary is a circle.
func TestBoundaryFollowsAClosedCurve(t *testing.T) {
	plane := func(x, y float64) (model.Network, error) { return model.Paper(12-3*math.Hypot(x, y), 1000), nil }
	curves := must(theory.Boundary(t.Context(), plane, []float64{-1, 1}, []float64{-0.7, 2}))
	if len(curves) != 1 || curves[0].Points[0] != curves[0].Points[len(curves[0].Points)-1] {
		t.Fatalf("got %+v, want one closed curve", curves)
	}
	for i, p := range curves[0].Points[1:] {
		near(t, "radius", math.Hypot(p.X, p.Y), (12-10.2226)/3, 1e-4)
		if before := curves[0].Points[i]; math.Hypot(p.X-before.X, p.Y-before.Y) > 0.22 {
			t.Errorf("the curve jumps from %v to %v", before, p)
		}
	}
}

func TestFollowAgreesWithANewSearch(t *testing.T) {
	for _, family := range []theory.Family{
		func(x float64) (model.Network, error) { return model.Paper(14.8*x, 1000), nil },
		func(x float64) (model.Network, error) { return rivals(20*x, 0.1), nil },
	} {
		moved := must(family(1.001))
		want := must(theory.FixedPoints(context.Background(), moved))
		for i, p := range must(theory.FixedPoints(context.Background(), must(family(1)))) {
			got := must(p.Follow(t.Context(), moved, nil))
			near(t, "rate", got.States[0].Rate, want[i].States[0].Rate, 1e-8)
			nearComplex(t, "pole", got.Pole, want[i].Pole, 1e-6)
		}
	}
}

func resolving(family theory.Family) func(x float64) (model.Resolved, error) {
	return func(x float64) (model.Resolved, error) {
		return theory.Resolve(context.Background(), must(family(x)), 0)
	}
}
