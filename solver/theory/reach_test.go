package theory_test

import (
	"math"
	"slices"
	"testing"

	"github.com/mesosweep/mesosweep/solver/model"
	"github.com/mesosweep/mesosweep/solver/theory"
)

// eulerFromSilence follows d rates/dt = Φ − rates in small explicit steps. It returns nil unless that settles.
func eulerFromSilence(net model.Network) []float64 {
	rates := make([]float64, len(net.Populations))
	for range 1500 {
		next, worst := slices.Clone(rates), 0.0
		for i, p := range net.Populations {
			mu, variance := p.Input.Mu, p.Input.Sigma*p.Input.Sigma
			for _, projection := range net.Projections {
				if projection.To == p.Name {
					perMu, perVariance := moments(projection, p.Neuron.Tau)
					rate := rates[net.Index(projection.From)]
					mu, variance = mu+perMu*rate, variance+perVariance*rate
				}
			}
			miss := must(theory.NewCell(p.Neuron, mu, math.Sqrt(variance))).Rate() - rates[i]
			next[i], worst = rates[i]+0.02*miss, max(worst, math.Abs(miss)/(rates[i]+1))
		}
		if rates = next; worst < 1e-3 {
			return rates
		}
	}
	return nil
}

func TestTheStateReachedFromSilenceIsListed(t *testing.T) {
	var settled, several int
	for seed := range 12 {
		d := newDice(seed)
		net := ring(3, model.Input{}, func(int) float64 { return d.logUniform(5, 60) })
		for i := range net.Populations {
			p := &net.Populations[i]
			p.Neuron.Reset, p.Neuron.Refractory, p.Input = 10, 2, external(10+10*d.Float64(), d.logUniform(1, 5))
		}
		for i := range net.Projections {
			if p := &net.Projections[i]; p.From == "2" {
				p.J = -p.J
			}
		}
		want := eulerFromSilence(net)
		if want == nil {
			continue
		}
		points := must(theory.FixedPoints(t.Context(), net))
		at := slices.IndexFunc(points, func(p theory.FixedPoint) bool {
			return slices.EqualFunc(p.States, want, func(s model.State, rate float64) bool { return math.Abs(s.Rate-rate) < 0.02*(rate+1) })
		})
		if at < 0 || points[at].Stable && !slices.ContainsFunc(points[:at+1], func(p theory.FixedPoint) bool { return p.Default && p.Stable }) {
			t.Errorf("seed %d: the network reaches %v, which is number %d of %+v", seed, want, at+1, points)
		}
		settled, several = settled+1, several+min(len(points)-1, 1)
	}
	if settled < 8 || several < 3 {
		t.Errorf("only %d networks settle, of which %d have several fixed points", settled, several)
	}
}

func TestStartRatesChooseAStateAndLeaveNoTrace(t *testing.T) {
	winner := rivals(20, 0)
	winner.Populations[1].StartRate = new(100.0)
	if r := must(theory.Resolve(t.Context(), winner, 0)); r.FixedPoint[1].Rate <= r.FixedPoint[0].Rate || r.Network.HasStartRates() {
		t.Errorf("the second population does not win: %+v", r.FixedPoint)
	}

	// Total inputs hold this network at 20 Hz, and a quiet state lies beside that.
	net := model.Paper(14.5, 1000)
	net.Populations[0].StartRate = new(0.0)
	points := must(theory.FixedPoints(t.Context(), net))
	if len(points) != 3 || !points[0].Default {
		t.Fatalf("%+v", points)
	}
	net.Projections[0].J *= 1.0001
	near(t, "the followed rate", must(points[0].Follow(t.Context(), net, nil)).States[0].Rate, points[0].States[0].Rate, 0.01)
	_, err := theory.Resolve(t.Context(), net, 2)
	wantInputError(t, err, "fixed-point = 2", "start-rate")
}
