package snn

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/mesosweep/mesosweep/internal/dev/reference"
	"github.com/mesosweep/mesosweep/solver/internal/kernel"
	"github.com/mesosweep/mesosweep/solver/model"
	"github.com/mesosweep/mesosweep/solver/synapse"
	"github.com/mesosweep/mesosweep/solver/theory"
)

// extendedMedley uses every path that medley leaves out.
func extendedMedley() model.Resolved {
	resting := model.Neuron{Kind: model.LIF, Tau: 20, Threshold: 20, Reset: 10, Refractory: 2}
	adapting := reference.Network("adapting").Populations[0].Neuron
	r := model.Resolved{Network: model.Network{
		Populations: []model.Population{
			{Name: "jumps", N: 4200, Neuron: resting, Input: model.Input{PoissonRate: 12_000, PoissonWeight: 0.1}},
			{Name: "currents", N: 300, Neuron: resting, Input: model.Input{Mu: 22}},
			{Name: "conductances", N: 301, Neuron: resting, Input: model.Input{Mu: 22}},
			{Name: "adapting", N: 200, Neuron: adapting, Input: model.Input{Mu: 26, Sigma: 8, MuSD: 2}},
			{Name: "spread", N: 2100, Neuron: resting, Input: model.Input{Mu: 10, Sigma: 2, PoissonRate: 5000, PoissonWeight: 0.1, TauSyn: 1}},
		},
		Projections: []model.Projection{
			{From: "currents", To: "jumps", K: 40, J: -0.2, DelayMin: 1.5},
			{From: "adapting", To: "jumps", K: 5, J: 0.15, DelayMin: 2.1},
			{From: "jumps", To: "currents", P: 0.02, Rule: model.Bernoulli, J: 0.1, TauSyn: 5, DelayMin: 1.6},
			{From: "currents", To: "currents", K: 20, J: -0.5, TauSyn: 10, DelayMin: 1.5},
			{From: "jumps", To: "conductances", K: 50, Conductance: 0.01, Reversal: 60, TauSyn: 5, DelayMin: 2},
			{From: "spread", To: "conductances", K: 20, Conductance: 0.03, Reversal: -20, TauSyn: 10, DelayMin: 2},
			{From: "jumps", To: "adapting", K: 30, J: 0.1, JCV: 0.5, DelayMin: 2},
			{From: "spread", To: "adapting", K: 20, Conductance: 0.01, Reversal: -10, TauSyn: 3, DelayMin: 2},
			{From: "spread", To: "spread", P: 0.02, Rule: model.FixedTotal, J: 0.1, JCV: 0.1, TauSyn: 1, DelayMin: 1.5, DelayMean: 2, DelaySD: 1},
			{From: "adapting", To: "spread", K: 10, J: -0.2, JCV: 0.1, TauSyn: 1, DelayMin: 2},
		},
	}}
	for range r.Network.Populations {
		r.FixedPoint = append(r.FixedPoint, model.State{Rate: 25, Mu: 20, Sigma: 3})
	}
	return r
}

// firstSpikes integrates a neuron without noise by the midpoint rule at a very fine step. input
// returns what the synapses add to f(V).
func firstSpikes(n model.Neuron, mu float64, input func(t, v float64) float64, count int) (times []float64) {
	const step = 2e-4
	f := n.Drift()
	v, w, wakes := n.Reset, 0.0, 0.0
	for t := 0.0; len(times) < count; t += step {
		if n.Adapts() {
			w += step * (n.AdaptA*v - w) / n.AdaptTau
		}
		if t < wakes {
			continue
		}
		slope := func(t, v float64) float64 { return (f(v) + mu - w + input(t, v)) / n.Tau }
		if v += step * slope(t+step/2, v+step/2*slope(t, v)); v >= n.Threshold {
			times, v, w, wakes = append(times, t+step), n.Reset, w+n.AdaptB, t+step+n.Refractory
		}
	}
	return times
}

func TestEveryKindOfNeuronAdapts(t *testing.T) {
	for _, n := range []model.Neuron{
		{Kind: model.LIF, Threshold: 20, Reset: 5, Refractory: 2.1},
		{Kind: model.PIF, Threshold: 20},
		{Kind: model.EIF, Threshold: 30, VT: 15, Delta: 1.5, Reset: -5, Refractory: 1},
		{Kind: model.QIF, Threshold: 60, Reset: -20, Delta: 5},
	} {
		n.Tau, n.AdaptA, n.AdaptB, n.AdaptTau = 20, 0.4, 4, 100
		want := firstSpikes(n, 45, func(_, _ float64) float64 { return 0 }, 10)
		_, spikes := spikesOf(t, uncoupled(1, n, model.Input{Mu: 45}), fromReset, 1)
		for i, time := range want {
			if i >= len(spikes) || math.Abs(spikes[i].Time/time-1) > 0.003 {
				t.Fatalf("%s: the spikes are %v, want them at %.5g ms", n.Kind, spikes[:min(len(spikes), 10)], want)
			}
		}
	}
}

// The source fires once, in the middle of a step. Two synapses then take the target to its threshold.
func TestFilteredSynapsesFollowTheirEquations(t *testing.T) {
	const sent, delay = 4.25, 3.0
	eif := model.Neuron{Kind: model.EIF, Tau: 20, Threshold: 25, VT: 15, Delta: 1.5}
	excite, inhibit := model.Projection{J: 90, TauSyn: 10}, model.Projection{J: -20, TauSyn: 4}
	open, shunt := model.Projection{Conductance: 2, Reversal: 60, TauSyn: 10}, model.Projection{Conductance: 1, Reversal: -20, TauSyn: 4}
	for _, neuron := range []model.Neuron{lif, eif} {
		for _, pair := range [][]model.Projection{{excite, inhibit}, {open, shunt}, {excite, shunt}} {
			net := uncoupled(1, neuron, model.Input{})
			net.Populations = append(net.Populations, model.Population{
				Name: "source", N: 1, Neuron: model.Neuron{Kind: model.PIF, Tau: 20, Threshold: sent, Refractory: 1000}, Input: model.Input{Mu: 20},
			})
			for _, p := range pair {
				p.From, p.To, p.K, p.DelayMin = "source", "E", 1, delay
				net.Projections = append(net.Projections, p)
			}
			run := fromReset
			run.Step = 0.1
			_, spikes := spikesOf(t, net, run, 0.04)
			want := firstSpikes(neuron, 0, func(t, v float64) (sum float64) {
				for _, p := range pair {
					if since := t - sent - delay; since > 0 {
						sum += (p.J + p.Conductance*(p.Reversal-v)) * neuron.Tau / p.TauSyn * math.Exp(-since/p.TauSyn)
					}
				}
				return sum
			}, 1)[0]
			if len(spikes) < 2 || math.Abs(spikes[1].Time-want) > 0.01 {
				t.Errorf("%s with %+v: the spikes are %v, want the target's at %g ms", neuron.Kind, pair, spikes, want)
			}
		}
	}
}

func TestSynapsesAreDrawnAsTheirRuleAndSpreadsSay(t *testing.T) {
	const n = 3000
	for _, rule := range []model.Rule{model.FixedInDegree, model.Bernoulli, model.FixedTotal} {
		net := uncoupled(n, lif, model.Input{})
		net.Projections = []model.Projection{
			{From: "E", To: "E", P: 0.03, Rule: rule, J: -0.2, JCV: 0.6, TauSyn: 1, DelayMin: 0.5, DelayMean: 1.5, DelaySD: 0.75},
		}
		e := must(New(assume(net), fromReset, 0, Options{Threads: 2}))(t)
		p, link := e.populations[0], synapse.Links(net)[0]
		wires, degrees, repeats := p.wirings[0], make([]float64, n), 0
		var weights, delays []float64
		for row := range len(wires.index) - 1 {
			var targets []int
			for _, s := range wires.wide[wires.index[row]:wires.index[row+1]] {
				offset := int(s % (1 << kernel.WeightShift))
				target := p.blocks[row%p.blockCount].First + offset%p.stride
				if degrees[target]++; slices.Contains(targets, target) {
					repeats++
				}
				targets = append(targets, target)
				weights = append(weights, float64(s>>kernel.WeightShift)*float64(wires.unit)/link.J)
				delays = append(delays, float64(p.inputs[0].Lag+offset/p.stride)*e.step)
			}
		}
		if (repeats == 0) != (rule == model.Bernoulli) {
			t.Errorf("%s: %d synapses repeat a pair", rule, repeats)
		}
		mean, variance := link.WeightFactor()
		checkMoments(t, "weights of "+string(rule), weights, mean, variance)
		checkMoments(t, "in-degrees of "+string(rule), degrees, link.InDegree, link.InDegreeVariance)
		checkMoments(t, "delays of "+string(rule), delays, link.Kernel.Delay().Mean(), math.Pow(link.Kernel.Delay().Width(), 2)+e.step*e.step/6) // with their rounding
	}
}

func TestAMeanInDegreeIsDrawnAsItsRuleSays(t *testing.T) {
	const n = 20_000
	for _, rule := range []model.Rule{model.FixedInDegree, model.Bernoulli, model.FixedTotal} {
		for _, k := range []float64{0.05, 7.3} {
			net := uncoupled(n, lif, model.Input{})
			net.Projections = []model.Projection{{From: "E", To: "E", K: k, Rule: rule, J: 0.1, JCV: 0.1, DelayMin: 1}}
			p, link := must(New(assume(net), fromReset, 0, Options{Threads: 2}))(t).populations[0], synapse.Links(net)[0]
			wires, degrees := p.wirings[0], make([]float64, n)
			for row := range len(wires.index) - 1 {
				for _, s := range wires.wide[wires.index[row]:wires.index[row+1]] {
					degrees[p.blocks[row%p.blockCount].First+int(s%(1<<kernel.WeightShift))%p.stride]++
				}
			}
			mean, variance := stat.PopMeanVariance(degrees, nil)
			varianceNoise := math.Sqrt((stat.Moment(4, degrees, nil) - variance*variance) / n)
			if link.InDegree != k || math.Abs(mean-k) > 4*math.Sqrt(link.InDegreeVariance/n) || math.Abs(variance-link.InDegreeVariance) > 4*varianceNoise {
				t.Errorf("%s: the in-degrees have a mean of %g and a variance of %g, want %g and %g", rule, mean, variance, k, link.InDegreeVariance)
			}
			if low, high := slices.Min(degrees), slices.Max(degrees); rule == model.FixedInDegree && (low != math.Floor(k) || high != math.Ceil(k)) {
				t.Errorf("with k = %g, neurons have %g to %g inputs", k, low, high)
			}
		}
	}
}

// The neuron has Poisson input and an inhibitory source whose spikes are a Poisson process too.
func TestJumpsOfBothSignsMatchAnEventDrivenSimulation(t *testing.T) {
	const up, down, upRate, downRate = 0.5, -2.0, 8000.0, 1500.0
	for _, refractory := range []float64{0.1, 2} { // shorter and longer than a step
		neuron := model.Neuron{Kind: model.LIF, Tau: 20, Threshold: 20, Reset: 10, Refractory: refractory}
		random, spikes, seconds := rand.New(rand.NewPCG(1, 2)), 0.0, 0.0
		for v := 0.0; spikes < 20_000; {
			wait, jump := random.ExpFloat64()/(upRate+downRate), up
			if random.Float64() < downRate/(upRate+downRate) {
				jump = down
			}
			if seconds, v = seconds+wait, v*math.Exp(-wait*1000/neuron.Tau)+jump; v >= neuron.Threshold {
				seconds, v, spikes = seconds+refractory/1000, neuron.Reset, spikes+1
			}
		}
		net := uncoupled(512, neuron, model.Input{PoissonRate: upRate, PoissonWeight: up})
		net.Populations = append(net.Populations, model.Population{Name: "source", N: 1000, Neuron: lif, Input: model.Input{PoissonRate: downRate / 10, PoissonWeight: 21}})
		net.Projections = []model.Projection{{From: "source", To: "E", K: 10, J: down, DelayMin: 3}}
		run := fromReset
		run.Warmup = 0.1
		checkRate(t, simulate(t, assume(net), run, length(2, 40.0))[0], spikes/seconds, 0.02) // the reference has a noise of 0.7%
	}
}

func TestASpreadOfMuSpreadsTheRates(t *testing.T) {
	input := model.Input{Mu: 22, Sigma: 2, MuSD: 3}
	var rates, shares []float64
	for z := -4.0; z <= 4; z += 0.25 {
		rates = append(rates, must(theory.NewCell(lif, input.Mu+z*input.MuSD, input.Sigma))(t).Rate())
		shares = append(shares, math.Exp(-z*z/2))
	}
	mean, sd := stat.PopMeanStdDev(rates, shares)
	e := must(New(resolve(t, uncoupled(1000, lif, input)), usual, 0, Options{}))(t)
	checkRate(t, advance(t, e, usual.Bins(4))[0], mean, 0.005)
	if got := e.Diagnostics().Neurons[0]; math.Abs(got.RateMean/mean-1) > 0.01 || math.Abs(got.RateSD/sd-1) > 0.02 {
		t.Errorf("single neurons fire at %g ± %g Hz, want %g ± %g", got.RateMean, got.RateSD, mean, sd)
	}
}

func TestSingleNeuronsHaveTheCVOfTheory(t *testing.T) {
	row := reference.Table("neuron.csv")[0]
	e := must(New(resolve(t, uncoupled(100, row.Neuron(), rowInput(row))), usual, 0, Options{}))(t)
	advance(t, e, usual.Bins(10))
	if got := e.Diagnostics().Neurons[0]; got.CVCount != 100 || math.Abs(got.CVMean/row.Float("cv")-1) > 0.03 {
		t.Errorf("%d neurons have a mean CV of %g, want %g", got.CVCount, got.CVMean, row.Float("cv"))
	}
}

func TestPublishedNetworksFireAsInBrian(t *testing.T) {
	for _, name := range []string{"adapting", "filtered", "slow-synapses", "conductances"} {
		t.Run(name, func(t *testing.T) {
			run := usual
			run.Warmup = 0.5
			trace := simulate(t, resolve(t, reference.Network(name)), run, length(2, 100.0))[0]
			checkRate(t, trace, reference.Table(name + ".csv")[0].Float("rate_hz"), 0.03)
		})
	}
}
