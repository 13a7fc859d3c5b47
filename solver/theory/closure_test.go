package theory_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"slices"
	"testing"

	"gonum.org/v1/gonum/integrate/quad"

	"github.com/mesosweep/mesosweep/internal/dev/reference"
	"github.com/mesosweep/mesosweep/internal/warning"
	"github.com/mesosweep/mesosweep/solver/model"
	"github.com/mesosweep/mesosweep/solver/theory"
)

func uncoupled(n model.Neuron, in model.Input) model.Network {
	return model.Network{Populations: []model.Population{{Name: "E", N: 1000, Neuron: n, Input: in}}}
}

func rateOf(net model.Network) float64 {
	return must(theory.Resolve(context.Background(), net, 0)).FixedPoint[0].Rate
}

// The values are those of Schuecker et al. (2015), as NNMT computes them.
func TestFilteredInputHasSchueckersRatesAndResponses(t *testing.T) {
	neuron := model.Neuron{Kind: model.LIF, Tau: 20, Threshold: 20, Reset: 15}
	for _, c := range []struct{ mu, sigma, rate, gain, degrees float64 }{
		{18.94, 1.5, 10.09769, 6.016170, -39.1079},
		{20.96, 1.5, 29.97960, 12.789965, -11.8037},
		{16.42, 4, 10.20942, 2.315612, -41.5553},
		{19.66, 4, 30.10715, 5.346238, -29.7781},
	} {
		for _, total := range []bool{false, true} {
			net := uncoupled(neuron, model.Input{Total: total, Mu: c.mu, Sigma: c.sigma, TauSyn: 0.5})
			near(t, "rate", rateOf(net), c.rate, 2e-4)
			nearComplex(t, "response", linear(net).OpenLoop(29.850382)[0].ToMu, cmplx.Rect(c.gain, c.degrees*math.Pi/180), 2e-4)
		}
	}
}

func TestMicrocircuitHasNNMTsRates(t *testing.T) {
	net := reference.Microcircuit(1)
	exact := 0.1756 / net.Populations[0].Input.PoissonWeight
	for i := range net.Populations {
		net.Populations[i].Input.PoissonWeight *= exact
	}
	for i := range net.Projections {
		net.Projections[i].J *= exact
		net.Projections[i].JCV = 0
	}
	r := must(theory.Resolve(context.Background(), net, 0))
	for i, want := range []float64{0.7542, 2.7937, 4.4402, 5.8229, 7.1536, 8.4698, 1.1597, 7.7557} {
		near(t, net.Populations[i].Name, r.FixedPoint[i].Rate, want, 2e-4)
	}
	// Its fast rhythm lies beyond the range of the shift.
	poles := must(must(theory.Linearise(r)).Poles(context.Background(), 4))
	fast := slices.IndexFunc(poles, func(pole complex128) bool { return math.Abs(imag(pole)/(2*math.Pi)-300) < 60 })
	if fast < 0 || !warns(r, poles[fast], warning.FastRhythm) || !warns(r, 0, warning.UnequalInputs) {
		t.Errorf("the poles are %v, with the warnings %v", poles, theory.Warnings(r, 0))
	}
}

func warns(r model.Resolved, pole complex128, code warning.Code) bool {
	return slices.ContainsFunc(theory.Warnings(r, pole), func(w model.Warning) bool { return w.Code == code })
}

func TestSpreadOfInputsMatchesQuadrature(t *testing.T) {
	for _, n := range []model.Neuron{lif, eif} {
		for _, in := range []model.Input{
			{Mu: 21, Sigma: 2.665, MuSD: 0.5}, {Mu: 18, Sigma: 3, MuSD: 2}, {Mu: 12, Sigma: 2, MuSD: 2}, {Mu: 15, Sigma: 1, MuSD: 5}, {Mu: 20, Sigma: 0.5, MuSD: 3},
		} {
			want := quad.Fixed(func(x float64) float64 {
				return math.Exp(-x*x/2) / math.Sqrt(2*math.Pi) * must(theory.NewCell(n, in.Mu+x*in.MuSD, in.Sigma)).Rate()
			}, -7, 7, 300, nil, 0)
			near(t, fmt.Sprint(n.Kind, in), rateOf(uncoupled(n, in)), want, 5e-3)
		}
	}
}

// An adapting leaky neuron's mean potential obeys a closed equation, which the solver does not use.
// It gives the stationary state, the response, and the spectrum if b is all that acts.
func TestAdaptationOfALeakyNeuronFollowsTheBalanceOfItsPotential(t *testing.T) {
	bare := model.Neuron{Kind: model.LIF, Tau: 20, Threshold: 20, Reset: 5, Refractory: 3}
	adapting := bare
	adapting.AdaptA, adapting.AdaptB, adapting.AdaptTau = 0.7, 1.5, 80
	for _, in := range []model.Input{external(35, 4), external(22, 6), external(45, 0.5), external(8, 3)} {
		r := must(theory.Resolve(context.Background(), uncoupled(adapting, in), 0))
		g := r.Groups[0][0]
		cell, spikes := must(theory.NewCell(bare, g.Mu, g.Sigma)), g.Rate/1000
		active := 1 - spikes*bare.Refractory
		near(t, "potential", g.Potential, bare.Reset+active*(g.Mu-bare.Reset)-spikes*bare.Tau*(bare.Threshold-bare.Reset), 1e-8)
		near(t, "w", in.Mu-g.Mu, 0.7*g.Potential+1.5*80*spikes, 1e-9)
		for _, freq := range []float64{0.5, 7, 60, 400} {
			s := hertz(freq) / 1000
			toMu, toVariance := cell.Response(1000 * s)
			perHertz := (-complex(g.Mu-bare.Reset, 0)*(1-cmplx.Exp(-3*s))/s - 20*15) / 1000 / (1 + 20*s)
			feedback := func(direct, rate complex128) complex128 {
				return (0.7*(direct/(1+20*s)+perHertz*rate) + 1.5*80*rate/1000) / (1 + 80*s)
			}
			loop, open := 1+feedback(complex(active, 0), toMu), must(theory.Linearise(r)).OpenLoop(freq)[0]
			nearComplex(t, "response to mu", open.ToMu, toMu/loop, 1e-6)
			nearComplex(t, "response to the variance", open.ToVariance, toVariance-toMu*feedback(0, toVariance)/loop, 1e-6)
		}
	}
}

func bandDistance(name string, power func(population string, freq float64) float64) (worst float64) {
	sums, counts := map[string]float64{}, map[string]float64{}
	for _, row := range reference.Table(name + ".csv") {
		low, high, mean := row.Float("lo_hz"), row.Float("hi_hz"), 0.0
		for k := 0.5; k < 4; k++ {
			mean += power(row["population"], low+(high-low)*k/4) / 4
		}
		sums[row["population"]] += math.Pow(10*math.Log10(mean/row.Float("power")), 2)
		counts[row["population"]]++
	}
	for population, sum := range sums {
		worst = max(worst, math.Sqrt(sum/counts[population]))
	}
	return worst
}

func TestWhiteClosureAgainstBrian2(t *testing.T) {
	for _, c := range []struct {
		name           string
		rate, distance float64
		warning        warning.Code
	}{
		{"adapting", 0.04, 0.4, ""},
		{"filtered", 0.015, 1.7, ""},
		{"slow-synapses", 0.06, 2, warning.SlowSynapses},
		{"conductances", 0.2, 3.2, warning.SlowSynapses},
	} {
		net := reference.Network(c.name)
		r := must(theory.Resolve(context.Background(), net, 0))
		l := must(theory.Linearise(r))
		near(t, c.name, r.FixedPoint[0].Rate, reference.Table(c.name + ".csv")[0].Float("rate_hz"), c.rate)
		distance := bandDistance(c.name, func(population string, freq float64) float64 {
			return real(crossSpectra(l, len(net.Populations), freq)[net.Index(population)][net.Index(population)])
		})
		t.Logf("%s: %.4g Hz, %.2f dB", c.name, r.FixedPoint[0].Rate, distance)
		if !(distance <= c.distance) {
			t.Errorf("%s is %.2f dB from Brian2", c.name, distance)
		}
		if warnings := theory.Warnings(r, 0); c.warning == "" && warnings != nil || c.warning != "" && !warns(r, 0, c.warning) {
			t.Errorf("%s has the warnings %v", c.name, warnings)
		}
	}
}

func TestAdaptationMakesTheSlowOscillation(t *testing.T) {
	pole, _ := linear(reference.Network("slow-oscillation")).LeadingPole(context.Background())
	t.Log(pole)
	if freq := imag(pole) / (2 * math.Pi); real(pole) <= 0 || freq < 2 || freq > 7 {
		t.Errorf("the leading pole is %v, but the network cycles at 4.44 Hz", pole)
	}
}

// extended draws two populations with filters, conductances, adaptation and spread.
func (d dice) extended() (net model.Network) {
	for _, name := range []string{"E", "I"} {
		n := d.neuron()
		in := model.Input{Mu: d.logUniform(15, 35), Sigma: d.logUniform(2, 8), TauSyn: d.oneOf(0, 1), MuSD: d.oneOf(0, 0, 0, 0.5)}
		if d.IntN(2) == 0 {
			n.AdaptA, n.AdaptB, n.AdaptTau = d.oneOf(0, 0.5), d.oneOf(0.2, 2), d.logUniform(20, 500)
		}
		net.Populations = append(net.Populations, model.Population{Name: name, N: 1000, Neuron: n, Input: in})
		for from, p := range []model.Projection{{From: "E", J: 0.03}, {From: "I", J: -0.2}} {
			p.To, p.K, p.DelayMin, p.DelayTau, p.TauSyn = name, 100, 1, d.oneOf(0.5, 2), d.oneOf(0, 2, 5)
			if p.TauSyn > 0 && d.IntN(2) == 0 {
				p.J, p.Conductance, p.Reversal = 0, []float64{0.0005, 0.008}[from], []float64{70, -10}[from]
			}
			net.Projections = append(net.Projections, p)
		}
	}
	return net
}

// Holding a network at slightly other rates needs a change of mu, which the gains at 0 Hz must predict.
func TestGainsAtZeroFrequencyAreTheSlopesOfTheFixedPoint(t *testing.T) {
	for seed := range 6 {
		r := must(theory.Resolve(context.Background(), newDice(seed).extended(), 0))
		rates := []float64{r.FixedPoint[0].Rate, r.FixedPoint[1].Rate}
		same, open := must(theory.Hold(r, rates)), must(theory.Linearise(r)).OpenLoop(0)
		for i, p := range same.Network.Populations {
			near(t, "the mu that holds the fixed point", p.Input.Mu, r.Network.Populations[i].Input.Mu, 1e-8)
		}
		for from := range rates {
			// If the target's rate moves with its source's as the gains say, its own mu need not change.
			to := 1 - from
			slope := real(open[to].Gains[2*to+from] / (1 - open[to].Gains[2*to+to]))
			muFor := func(slope float64) (change float64) {
				for _, sign := range []float64{1, -1} {
					moved, step := slices.Clone(rates), sign*1e-4*rates[from]
					moved[from], moved[to] = rates[from]+step, rates[to]+slope*step
					change += sign * must(theory.Hold(r, moved)).Network.Populations[to].Input.Mu
				}
				return change
			}
			if left := muFor(slope) / muFor(0); !(math.Abs(left) < 1e-4) {
				t.Errorf("seed %d: the gain from %d leaves %g of the change of mu", seed, from, left)
			}
		}
	}
}

// The kernel has a double pole, and the population has groups that adapt.
func TestLoopGainIsOneAtAHopfPoint(t *testing.T) {
	net := single(lif, model.Input{Mu: 30, Sigma: 5, MuSD: 0.5}, 0, 1, 2)
	n := &net.Populations[0].Neuron
	n.AdaptA, n.AdaptB, n.AdaptTau, net.Projections[0].TauSyn = 0.3, 4, 200, 2
	low, high := 10.0, 60.0
	var l *theory.Linear
	var pole complex128
	for range 13 {
		net.Projections[0].J = (low + high) / 2 / 1000
		l = linear(net)
		if pole, _ = l.LeadingPole(context.Background()); real(pole) < 0 {
			low = (low + high) / 2
		} else {
			high = (low + high) / 2
		}
	}
	s := complex(0, imag(pole)/1000)
	nearComplex(t, "the loop gain at the Hopf point", l.OpenLoop(imag(pole) / (2 * math.Pi))[0].Gains[0]*cmplx.Exp(-s)/((1+2*s)*(1+2*s)), 1, 1e-3)
}

func TestHeldInputsKeepTheirMomentsUnderMixedFilters(t *testing.T) {
	for _, in := range []model.Input{{Total: true, Mu: 19, Sigma: 5, TauSyn: 1}, {Total: true, Mu: 19, Rate: 9, MuSD: 1}} {
		net := reference.Network("slow-synapses")
		net.Populations[0].Input, net.Populations[1].Input = in, in
		held := must(theory.Resolve(context.Background(), net, 0))
		if in.Rate > 0 {
			near(t, "the held rate", held.FixedPoint[0].Rate, in.Rate, 1e-9)
		}
		free := must(theory.Resolve(context.Background(), held.Network, 0)).FixedPoint[0]
		near(t, "rate", free.Rate, held.FixedPoint[0].Rate, 1e-5)
		near(t, "mu", free.Mu, in.Mu, 1e-5)
		near(t, "sigma", free.Sigma, held.FixedPoint[0].Sigma, 1e-5)
	}
}

// A correction of −1 times the coupling, plus the same coupling through a low-pass, is a synaptic filter.
func TestCorrectionActsOnSpectraAndPoles(t *testing.T) {
	const tau = 1.5
	net := single(eif, held(18, 4), 9, 2, 1)
	net.Projections[0].K, net.Projections[0].J = 1e6, 9e-6 // with next to no variance, which a correction leaves alone
	corrected := must(theory.Resolve(context.Background(), net, 0))
	mu, _ := moments(net.Projections[0], eif.Tau)
	corrected.Correction = &model.Correction{
		Eta:         []model.Filter{{Direct: 2}},
		Projections: []model.Filter{{Direct: -mu, Modes: []model.Mode{{Decay: 1 / tau, Cos: mu / tau}}}},
	}
	net.Projections[0].TauSyn = tau
	got, want := must(theory.Linearise(corrected)), linear(net)
	for _, freq := range []float64{0, 12, 90} {
		nearComplex(t, "spectrum", crossSpectra(got, 1, freq)[0][0], 4*crossSpectra(want, 1, freq)[0][0], 1e-4)
	}
	for i, pole := range must(got.Poles(context.Background(), 3)) {
		nearComplex(t, "pole", pole, must(want.Poles(context.Background(), 3))[i], 1e-4)
	}
}

func TestLongCallsEndWithTheirContext(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	net := reference.Brunel(5, 20e3)
	l := linear(net)
	var errs [6]error
	_, errs[0] = theory.Resolve(ctx, net, 0)
	_, errs[1] = theory.FixedPoints(ctx, model.Paper(5, 1000))
	_, errs[2] = l.Poles(ctx, 50)
	_, _, errs[3] = l.Spectra(ctx, welchGrid(), nil)
	_, errs[4] = theory.FollowPoles(ctx, resolving(paperFamily), []float64{1, 2}, 3)
	_, errs[5] = theory.Bifurcations(ctx, paperFamily, 0, 20)
	for i, err := range errs {
		if !errors.Is(err, context.Canceled) {
			t.Errorf("call %d gave %v", i, err)
		}
	}
}
