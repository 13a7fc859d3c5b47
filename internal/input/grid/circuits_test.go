package grid_test

import (
	"bytes"
	"math"
	"reflect"
	"testing"

	"github.com/mesosweep/mesosweep/internal/input/grid"
	"github.com/mesosweep/mesosweep/solver/model"
)

const circuit = `
neuron: {rest: -70, threshold: -50, reset: -55, capacitance: 500pF, leak: 25nS}
sigma-ext: 1
populations:
  - {name: E, poisson: [{rate: 2400, conductance: 2.1nS, reversal: 0, tau-syn: 2}, {rate: 1kHz, j: -0.2}]}
  - {name: I, poisson: [{rate: 800, weight: 0.1mV}, {rate: 50, psp: 0.5, tau-syn: 20, tau-rise: 20}]}
projections:
  - {from: E, to: E, k: 40, conductance: 0.165nS, reversal: 0, tau-syn: 100, tau-rise: 2, saturation: 0.5/ms, magnesium: 1mM, delay: 0}
  - {from: E, to: I, k: 10, j: 100pA, tau-syn: 2, tau-rise: 2, release: 0.19, release-rest: 0.19, tau_fac: 1.5s, tau_rec: 200, delay-min: 0.1, delay-max: 1}
`

func TestTheKeysOfCircuits(t *testing.T) {
	inFolder(t)
	n := networkOf(t, circuit)
	near := func(got, want float64) bool { return math.Abs(got/want-1) < 1e-6 }
	e, i, nmda, plastic := n.Populations[0].Input, n.Populations[1].Input, n.Projections[0], n.Projections[1]
	if want := []model.Poisson{{Rate: 2400, Conductance: 0.0084, TauSyn: 2}, {Rate: 1000, J: -0.2}}; e.PoissonRate != 0 || !reflect.DeepEqual(e.Poisson, want) {
		t.Errorf("E has %+v", e)
	}
	// Three equal filters peak at 2/e².
	if i.PoissonRate != 800 || i.PoissonWeight != 0.1 || len(i.Poisson) != 1 || math.Abs(i.Poisson[0].J/(0.5*math.E*math.E/2)-1) > 1e-5 {
		t.Errorf("I has %+v", i)
	}
	if want := (model.Projection{From: "E", To: "E", K: 40, Conductance: 0.033, TauSyn: 100, TauRise: 2, Saturation: 0.5, Magnesium: 1}); nmda != want {
		t.Errorf("got %+v", nmda)
	}
	if p := plastic; !near(p.J, 100*2*math.E/500) || p.TauFacilitation != 1500 || p.TauDepression != 200 || p.DelayMax != 1 || p.DelayTau != 0 {
		t.Errorf("got %+v", p)
	}

	var written bytes.Buffer
	if err := grid.WriteNetwork(&written, model.Recipe{Network: n}); err != nil {
		t.Fatal(err)
	}
	if back := networkOf(t, written.String()); !reflect.DeepEqual(back, n) {
		t.Errorf("it reads back as %+v from\n%s", back, &written)
	}
}

func TestEachPoissonInputCanBeSwept(t *testing.T) {
	inFolder(t, "net.yaml", circuit)
	c := campaign(t, "--config net.yaml --closure white --set E.poisson2.rate=0,500 --set E.poisson.rate=3000")
	first, second := c.Points[0].Recipe.Network.Populations[0].Input.Poisson, c.Points[1].Recipe.Network.Populations[0].Input.Poisson
	if len(first) != 1 || second[0].Rate != 3000 || second[1].Rate != 500 || c.Axes[0].Name != "E.poisson2.rate" {
		t.Errorf("got %+v and %+v along %v", first, second, c.Axes)
	}
}

func TestDoubtfulCircuitsAreRefused(t *testing.T) {
	const pair = "populations: [A, B]\nmu-ext: 20\nsigma-ext: 3\n"
	for text, cause := range map[string]string{
		"{j: 0.1, tau-rise: 1}":                                                                 "needs a tau-syn",
		"{j: 0.1, tau-depression: 100}":                                                         "need release",
		"{j: 0.1, release: 0.5, tau-depression: 0.8}":                                           "0.8s",
		"{j: 0.1, delay-max: 3}":                                                                "delay-min",
		"{j: 0.1, delay-min: 3, delay-max: 1}":                                                  "at least delay-min",
		"{j: 0.1, delay-min: 1, delay-max: 3, delay-mean: 2}":                                   "exclude each other",
		"{j: 0.1, tau-syn: 100, tau-rise: 2, saturation: 0.5}":                                  "needs a conductance",
		"{mu-ext: 9, sigma-ext: 3, conductance: 0.1, reversal: 70, tau-syn: 100, magnesium: 1}": "absolute potential",
		"poisson: [{j: 0.1}]":                                                                   "needs its rate",
		"poisson: [{rate: 900}, {rate: 5}]":                                                     "poisson2.weight",
		"poisson: [{rate: 900, release: 0.5}]":                                                  "release",
		"poisson: {rate: 900, conductance: 0.1, tau-syn: 2}":                                    "poisson-reversal",
		"poisson: {rate: 900, j: 0.1, reversal: 0}":                                             "belongs to a conductance",
		"{mu: 20, poisson: [{rate: 900, j: 0.1}, {rate: 5, j: -0.1}]}":                          "cannot be held",
		"stimulus: {shape: noise, amplitude: 1}":                                                "width",
		pair + "decision: {between: [A, C], threshold: 15}":                                     "C",
		pair + "decision: {between: [A], threshold: 15}":                                        "two or more",
		pair + "decision: {between: [A, B]}":                                                    "threshold",
		pair + "decision: {threshold: 15}":                                                      "between",
	} {
		inFolder(t, "net.yaml", text)
		refused(t, "--config net.yaml --closure white", cause)
	}
}

func TestPointsWithADecisionDrawTheirOwnNoise(t *testing.T) {
	inFolder(t, "net.yaml", "populations: [A, B]\ndecision: {between: [a, B], threshold: 15Hz}")
	for flag, shared := range map[string]bool{"": false, " --independent-noise=false": true} {
		points := campaign(t, "--config net.yaml --closure white --mu 20,21 --set decision.smoothing=20"+flag).Points
		want := model.Decision{Between: []string{"A", "B"}, Threshold: 15, Smoothing: 20}
		if a, b := points[0].Recipe, points[1].Recipe; (a.Run.Seed == b.Run.Seed) != shared || !reflect.DeepEqual(*a.Decision, want) {
			t.Errorf("with %q the seeds are %d and %d, and the decision %+v", flag, a.Run.Seed, b.Run.Seed, a.Decision)
		}
	}
}
