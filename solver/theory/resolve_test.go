package theory_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"reflect"
	"strings"
	"testing"

	"github.com/mesosweep/mesosweep/internal/dev/reference"
	"github.com/mesosweep/mesosweep/solver/model"
	"github.com/mesosweep/mesosweep/solver/theory"
)

// checkConsistent rebuilds every population's input from the resolved network.
func checkConsistent(t *testing.T, r model.Resolved) {
	t.Helper()
	for i, p := range r.Network.Populations {
		mu, variance := p.Input.PoissonMoments(p.Input.PoissonRate, p.Neuron.Tau)
		mu, variance = mu+p.Input.Mu, variance+p.Input.Sigma*p.Input.Sigma
		for _, projection := range r.Network.Projections {
			if projection.To == p.Name {
				perMu, perVariance := moments(projection, p.Neuron.Tau)
				rate := r.FixedPoint[r.Network.Index(projection.From)].Rate
				mu, variance = mu+perMu*rate, variance+perVariance*rate
			}
		}
		if p.Input.Total || p.Input.Rate != 0 {
			t.Errorf("the input of %s is not external: %+v", p.Name, p.Input)
		}
		near(t, "rate of "+p.Name, r.FixedPoint[i].Rate+1e-3, must(theory.NewCell(p.Neuron, mu, math.Sqrt(variance))).Rate()+1e-3, 1e-7)
		near(t, "sigma of "+p.Name, r.FixedPoint[i].Sigma, math.Sqrt(variance), 1e-7)
	}
}

func TestResolveDerivesTheExternalInput(t *testing.T) {
	net := model.Paper(12, 10000)
	r := must(theory.Resolve(context.Background(), net, 0))
	near(t, "mu-ext", r.Network.Populations[0].Input.Mu, 21-12*0.02*19.99957985, 1e-9)
	checkConsistent(t, r)
	if !reflect.DeepEqual(net, model.Paper(12, 10000)) {
		t.Error("Resolve changed its argument")
	}
}

func TestBrunelsRates(t *testing.T) {
	for _, c := range [][3]float64{{6, 40e3, 55.84126}, {5, 20e3, 37.94970}, {4.5, 9e3, 6.516702}} {
		for _, s := range must(theory.Resolve(context.Background(), reference.Brunel(c[0], c[1]), 0)).FixedPoint {
			near(t, fmt.Sprint("rate at g = ", c[0]), s.Rate, c[2], 1e-6)
		}
	}
}

func TestHeldAndFreePopulationsMix(t *testing.T) {
	net := reference.Brunel(5, 2e3)
	net.Populations[0].Input = model.Input{Total: true, Mu: 12, Rate: 8, PoissonRate: 2e3, PoissonWeight: 0.1}
	net.Populations[1].Input.Mu = 5
	r := must(theory.Resolve(context.Background(), net, 0))
	near(t, "the wanted rate", r.FixedPoint[0].Rate, 8, 1e-9)
	checkConsistent(t, r)
}

func TestABistableNetwork(t *testing.T) {
	whole := single(lif, external(15.2, 2.65), 14.5, 2, 10)
	for _, net := range []model.Network{whole, reference.Halved(whole)} {
		points := must(theory.FixedPoints(context.Background(), net))
		if len(points) != 3 {
			t.Fatalf("got %+v, want three points", points)
		}
		near(t, "low rate", points[0].States[0].Rate, 4.6, 0.02)
		near(t, "high rate", points[2].States[0].Rate, 20, 0.01)
		for i, p := range points {
			if p.Stable != (i != 1) || p.Default != (i == 0) {
				t.Errorf("point %d is %+v", i+1, p)
			}
			r := must(theory.Resolve(context.Background(), net, i+1))
			checkConsistent(t, r)
			near(t, "chosen rate", r.FixedPoint[0].Rate, p.States[0].Rate, 0)
		}
		near(t, "default rate", must(theory.Resolve(context.Background(), net, 0)).FixedPoint[0].Rate, points[0].States[0].Rate, 0)
		_, err := theory.Resolve(context.Background(), net, 4)
		wantInputError(t, err, "fixed-point = 4", "0 to 3")
	}
}

func TestTheHeldPointIsTheDefaultAmongOthers(t *testing.T) {
	for kj, want := range map[float64]int{14.3265: 2, 14.5: 2, 16: 1} {
		points := must(theory.FixedPoints(context.Background(), model.Paper(kj, 10000)))
		if len(points) != 3 || !points[want].Default || points[want].Stable || !points[0].Stable {
			t.Fatalf("kj = %g: %+v", kj, points)
		}
		near(t, "held rate", points[want].States[0].Rate, 19.99957985, 1e-9)
	}
}

func TestRivalsBreakTheSymmetry(t *testing.T) {
	points := must(theory.FixedPoints(context.Background(), ring(2, external(26, 3), neighbours(-30))))
	var winners [2]int
	for _, p := range points {
		if lead := p.States[0].Rate - p.States[1].Rate; p.Stable && lead > 20 {
			winners[0]++
		} else if p.Stable && lead < -20 {
			winners[1]++
		}
	}
	if len(points) != 3 || winners != [2]int{1, 1} {
		t.Errorf("got %+v, want two winners and a saddle", points)
	}
}

func TestNoFixedPoint(t *testing.T) {
	runaway := single(lif, external(21, 2), 30, 2, 1)
	cases := []struct {
		net   model.Network
		cause string
	}{{runaway, "runs away"}, {reference.Halved(runaway), "runs away"}, {single(pif, held(-1, 3), 5, 2, 1), "floor"}}
	for _, c := range cases {
		if _, err := theory.Resolve(context.Background(), c.net, 0); !errors.Is(err, model.ErrNoFixedPoint) || !strings.Contains(err.Error(), c.cause) {
			t.Errorf("got %v, want no fixed point and %q", err, c.cause)
		}
	}
}

func TestBadNetworksAreInputErrors(t *testing.T) {
	_, err := theory.Resolve(context.Background(), single(lif, held(30, 0.1), 12, 2, 1), 0)
	wantInputError(t, err, "sigma = 0.1 mV", "coupling", "0.36", "to 1000 mV")
	_, err = theory.Resolve(context.Background(), reference.Halved(single(lif, held(30, 0), 12, 2, 1)), 0)
	wantInputError(t, err, "population A", "sigma = 0 mV")
	_, err = theory.Resolve(context.Background(), model.Paper(5, 100), -1)
	wantInputError(t, err, "fixed-point = -1")
	_, err = theory.FixedPoints(context.Background(), model.Paper(5, 0))
	wantInputError(t, err, "n = 0")
	_, err = theory.Linearise(model.Resolved{Network: model.Paper(5, 100)})
	wantInputError(t, err, "0 states")
}

// A refractory period bounds the rates, so by Brouwer's theorem there is a fixed point.
func TestRandomNetworksHaveAFixedPoint(t *testing.T) {
	for seed := range 10 {
		d := newDice(seed)
		net := ring(2+d.IntN(3), model.Input{}, func(int) float64 { return d.oneOf(0, 1, -3) * d.logUniform(1, 40) })
		for i := range net.Populations {
			p := &net.Populations[i]
			p.Neuron, p.Input = d.neuron(), external(5+25*d.Float64(), d.logUniform(1, 6))
			p.Neuron.Refractory = 2
		}
		r, err := theory.Resolve(context.Background(), net, 0)
		if err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
		checkConsistent(t, r)
	}
}
