package snn

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/mesosweep/mesosweep/solver/model"
	"github.com/mesosweep/mesosweep/solver/theory"
)

var fromReset = model.Run{Bin: 0.5, Start: model.AtReset, Seed: 1}

func spikesOf(t *testing.T, net model.Network, run model.Run, seconds float64) (*Engine, []model.Spike) {
	t.Helper()
	e := must(New(assume(net), run, 0, Options{RecordSpikes: 100_000}))(t)
	advance(t, e, run.Bins(seconds))
	return e, e.TakeSpikes()
}

func TestWithoutNoiseTheIntervalIsExact(t *testing.T) {
	for _, c := range []struct{ refractory, step float64 }{{0, 0}, {0.01, 0}, {0.3, 0.1}, {0.37, 0.1}, {2, 0}, {2.13, 0}} {
		neuron, run := lif, fromReset
		neuron.Refractory, run.Step = c.refractory, c.step
		_, spikes := spikesOf(t, uncoupled(1, neuron, model.Input{Mu: 25}), run, 2)
		rise := 20 * math.Log(5)
		interval := (spikes[len(spikes)-1].Time - spikes[0].Time) / float64(len(spikes)-1)
		if math.Abs(spikes[0].Time-rise) > 0.002 || math.Abs(interval-rise-c.refractory) > 0.002 {
			t.Errorf("%+v: the first spike is at %g ms and the interval %g ms, want %g and %g", c, spikes[0].Time, interval, rise, rise+c.refractory)
		}
	}
}

// Each target has one synapse, and fires when a spike arrives. The sources fire once, over many steps.
func TestDelaysHaveTheirMeanAndSpread(t *testing.T) {
	const targets = 20_000
	for _, c := range []struct{ fixed, decay, step float64 }{{2, 1, 0}, {0.3, 0, 0.1}, {3.33, 0, 0}, {1.37, 0.2, 0}, {0, 3, 0}, {0, 0.5, 0}, {1, 12, 0}} {
		t.Run(fmt.Sprint(c), func(t *testing.T) {
			once := model.Neuron{Kind: model.PIF, Tau: 20, Threshold: 20, Refractory: 1000}
			net := model.Network{
				Populations: []model.Population{
					{Name: "source", N: 200, Neuron: once, Input: model.Input{Mu: 40, Sigma: 1.5}},
					{Name: "target", N: targets, Neuron: once},
				},
				Projections: []model.Projection{{From: "source", To: "target", K: 1, J: 21, DelayMin: c.fixed, DelayTau: c.decay}},
			}
			run := fromReset
			run.Step = c.step
			e, spikes := spikesOf(t, net, run, 0.02+0.015*c.decay)
			var times [2][]float64
			for _, s := range spikes {
				times[s.Population] = append(times[s.Population], s.Time)
			}
			sent, sentVariance := stat.PopMeanVariance(times[0], nil)
			arrived, arrivedVariance := stat.PopMeanVariance(times[1], nil)
			// A source's place within its step is noise too.
			noise := math.Sqrt(arrivedVariance/targets + e.step*e.step/12/200)
			if len(times[1]) != targets || math.Abs(arrived-sent-c.fixed-c.decay) > 4*noise || len(e.Diagnostics().Warnings) > 0 {
				t.Errorf("%d spikes arrived after %g ± %.1g ms; warnings: %q", len(times[1]), arrived-sent, noise, e.Diagnostics().Warnings)
			}
			if variance := arrivedVariance - sentVariance; math.Abs(variance-c.decay*c.decay) > 0.1*arrivedVariance+e.step*e.step/2 {
				t.Errorf("the delays have a variance of %g ms², want %g", variance, c.decay*c.decay)
			}
		})
	}
}

func TestADelayOfZeroIsShortAndWarns(t *testing.T) {
	net := model.Paper(5, 100)
	net.Projections[0].DelayMin, net.Projections[0].DelayTau = 0, 0
	r := resolve(t, net)
	e := must(New(r, usual, 0, Options{}))(t)
	checkRate(t, advance(t, e, 2000)[0], r.FixedPoint[0].Rate, 0.005)
	if d := e.Diagnostics(); d.Step > 0.0101 || len(d.Warnings) != 1 {
		t.Errorf("the diagnostics are %+v", d)
	}
}

func TestEveryNeuronHasKInputsDrawnUniformly(t *testing.T) {
	for _, c := range []struct{ n, k int }{{1, 1}, {1, 1000}, {7, 300}, {5001, 200}, {40_000, 2}} {
		net := model.Paper(0.1, c.n)
		net.Projections[0].K = float64(c.k)
		e := must(New(resolve(t, net), fromReset, 0, Options{Threads: 2}))(t)
		p := e.populations[0]
		in, out := make([]int, c.n), make([]float64, c.n)
		wires := p.wirings[0]
		for _, offset := range wires.narrow {
			wires.wide = append(wires.wide, uint32(offset))
		}
		for row := range len(wires.index) - 1 {
			for _, offset := range wires.wide[wires.index[row]:wires.index[row+1]] {
				in[p.blocks[row%p.blockCount].First+int(offset)%p.stride]++
				out[row/p.blockCount]++
			}
		}
		if slices.Min(in) != c.k || slices.Max(in) != c.k || e.Diagnostics().Synapses != int64(c.n*c.k) {
			t.Errorf("%+v: neurons have %d to %d inputs", c, slices.Min(in), slices.Max(in))
		}
		if fano := stat.PopVariance(out, nil) / float64(c.k); c.n > 1000 && math.Abs(fano-1) > 6*math.Sqrt(2/float64(c.n)) {
			t.Errorf("%+v: the numbers of outputs have a Fano factor of %g", c, fano)
		}
	}
}

func TestTinyNetworksFireAtTheirRate(t *testing.T) {
	for _, c := range []struct {
		n, k int
		kj   float64
	}{{1, 1000, 0.1}, {1, 0, 5}, {30, 1000, 1}, {30, 1000, -1}} {
		net := model.Paper(c.kj, c.n)
		net.Projections[0].K = float64(c.k)
		r := resolve(t, net)
		checkRate(t, simulate(t, r, usual, 20)[0], r.FixedPoint[0].Rate, 0.005)
	}
}

// All sources fire in one step, and a target fires only if it gets every one of its 70,000 spikes.
func TestNoSpikeOfAVolleyIsLost(t *testing.T) {
	const k = 70_000
	for threshold, want := range map[float64]int{(k - 0.5) / 4096: 3, (k + 0.5) / 4096: 0} {
		net := model.Network{
			Populations: []model.Population{
				{Name: "source", N: 100, Neuron: model.Neuron{Kind: model.PIF, Tau: 20, Threshold: 20, Refractory: 100}, Input: model.Input{Mu: 90}},
				{Name: "target", N: 3, Neuron: model.Neuron{Kind: model.PIF, Tau: 20, Threshold: threshold}},
			},
			Projections: []model.Projection{{From: "source", To: "target", K: k, J: 1.0 / 4096, DelayMin: 3}},
		}
		if _, spikes := spikesOf(t, net, fromReset, 0.05); len(spikes) != 100+want {
			t.Errorf("with a threshold of %g mV, %d targets fired", threshold, len(spikes)-100)
		}
	}
}

// A perfect integrator fires at every m-th Poisson spike that does not fall in its dead time.
func TestNoPoissonSpikeIsLost(t *testing.T) {
	for _, c := range []struct{ rate, m, refractory float64 }{{100, 1, 0}, {1500, 1, 0.3}, {20_000, 40, 0}, {20_000, 40, 0.37}, {1e6, 5000, 2}} {
		neuron := model.Neuron{Kind: model.PIF, Tau: 20, Threshold: 20, Refractory: c.refractory}
		net := uncoupled(64, neuron, model.Input{PoissonRate: c.rate, PoissonWeight: 20 / (c.m - 0.5)})
		run := fromReset
		run.Warmup = 0.1
		checkRate(t, simulate(t, assume(net), run, 1)[0], 1/(c.m/c.rate+c.refractory/1000), 0.001)
	}
}

// eventDrivenRate simulates a LIF neuron that gets Poisson jumps and whose mu is below threshold, exactly.
func eventDrivenRate(mu, rate, jump, seconds float64) float64 {
	random, spikes := rand.New(rand.NewPCG(1, 2)), 0.0
	for t, v := 0.0, 0.0; t < seconds; {
		wait := random.ExpFloat64() / rate
		t, v = t+wait, mu+(v-mu)*math.Exp(-wait*1000/lif.Tau)+jump
		if v >= lif.Threshold {
			v, spikes = lif.Reset, spikes+1
		}
	}
	return spikes / seconds
}

func TestStrongJumpsMatchAnEventDrivenSimulation(t *testing.T) {
	for _, c := range []struct{ mu, rate, jump float64 }{{10, 150, 3}, {-60, 4000, 1}} {
		run := fromReset
		run.Warmup = 0.2
		net := uncoupled(512, lif, model.Input{Mu: c.mu, PoissonRate: c.rate, PoissonWeight: c.jump})
		checkRate(t, simulate(t, assume(net), run, length(4, 40.0))[0], eventDrivenRate(c.mu, c.rate, c.jump, 4000), 0.01)
	}
}

func TestAPulseHasItsAreaWhereverItFalls(t *testing.T) {
	pulse := model.Stimulus{Shape: model.Pulse, Target: model.TargetMu, Amplitude: 50, Onset: 3.21, Width: 2.13}
	input := model.Input{Mu: 10, Stimuli: []model.Stimulus{pulse}}
	run := fromReset
	run.Warmup = 0.005
	_, spikes := spikesOf(t, uncoupled(1, model.Neuron{Kind: model.PIF, Tau: 20, Threshold: 20}, input), run, 0.04)
	if want := 40 - 5 - 2.13*50/10; len(spikes) != 1 || math.Abs(spikes[0].Time-want) > 1e-3 {
		t.Errorf("the spikes are %v, want one at %g ms", spikes, want)
	}
}

func TestTheStationaryStartHasNoTransient(t *testing.T) {
	const n, replicas, bin = 10_000, 10, 4
	net := model.Paper(5, n)
	net.Populations[0].Neuron.Refractory = 5
	net.Projections[0].K, net.Projections[0].J = 250, 0.02
	r, run := resolve(t, net), usual
	run.Bin = bin
	mean := make([]float64, 8)
	for replica := range replicas {
		for i, rate := range advance(t, must(New(r, run, replica, Options{}))(t), len(mean))[0] {
			mean[i] += float64(rate) / replicas
		}
	}
	want := r.FixedPoint[0].Rate
	if limit := 4 * math.Sqrt(want*1000/(n*replicas*bin)); slices.Min(mean) < want-limit || slices.Max(mean) > want+limit {
		t.Errorf("the first rates are %.4g, want %.4g ± %.2g", mean, want, limit)
	}
}

func TestARingOfPopulationsFiresAtItsRate(t *testing.T) {
	rates := simulate(t, resolve(t, ring(100, 50)), usual, 1)
	mean := make([]float32, len(rates[0]))
	for _, trace := range rates {
		for i, rate := range trace {
			mean[i] += rate / 100
		}
	}
	checkRate(t, mean, 19.9996, 0.005)
}

func TestASilentPopulationStaysAtZero(t *testing.T) {
	for _, sigma := range []float64{0, 0.1, 1} {
		net := model.Paper(5, 100)
		net.Populations[0].Input = model.Input{Mu: 5, Sigma: sigma}
		if trace := simulate(t, resolve(t, net), usual, 1)[0]; slices.Max(trace) != 0 || slices.Min(trace) != 0 {
			t.Errorf("with sigma = %g the rate reaches %g Hz", sigma, slices.Max(trace))
		}
	}
}

func TestARunawayFailsQuickly(t *testing.T) {
	for _, kj := range []float64{30, 1e4} {
		net := model.Paper(kj, 200)
		net.Populations[0].Input = model.Input{Mu: 21, Sigma: 2}
		e := must(New(assume(net), fromReset, 0, Options{}))(t)
		for range 2 {
			if err := e.Advance(newRates(1, 600)); !errors.Is(err, model.ErrRunaway) {
				t.Errorf("KJ = %g: after 0.3 s the error is %v", kj, err)
			}
		}
	}
}

func randomNetwork(random *rand.Rand) (net model.Network) {
	between := func(low, high float64) float64 { return low + (high-low)*random.Float64() }
	maybe := func(x float64) float64 { return x * float64(random.IntN(2)) }
	for i := range 1 + random.IntN(3) {
		reset, kinds := between(-70, 10), model.Kinds()
		n := model.Neuron{Kind: kinds[random.IntN(len(kinds))], Tau: between(5, 40), Reset: reset, Threshold: reset + between(8, 30), Refractory: maybe(between(0, 4))}
		if n.Kind.Uses("delta") {
			n.Delta = between(0.5, 5)
		}
		if n.Kind.Uses("vt") {
			n.VT = n.Threshold - between(1, 5)*n.Delta
		} else if n.Kind.Uses("delta") {
			n.Reset, n.Threshold = -between(5, 60), between(20, 100)
		}
		if n.Kind.Uses("floor") && random.IntN(2) == 0 {
			n.Floor = new(n.Reset - maybe(between(0, 10)))
		}
		leak, _ := n.Leak()
		input := model.Input{Total: true, Mu: leak*n.Threshold + n.VT + between(1-4*leak, 10), Sigma: between(2, 8), PoissonRate: maybe(between(0, 5000)), PoissonWeight: between(-0.05, 0.05)}
		net.Populations = append(net.Populations, model.Population{Name: fmt.Sprint("P", i), N: 50 + random.IntN(100), Neuron: n, Input: input})
	}
	for range random.IntN(5) {
		from, to := net.Populations[random.IntN(len(net.Populations))], net.Populations[random.IntN(len(net.Populations))]
		k := 20 + random.IntN(200)
		net.Projections = append(net.Projections, model.Projection{
			From: from.Name, To: to.Name, K: float64(k), J: between(-1, 1) / float64(k), DelayMin: maybe(between(0, 5)), DelayTau: between(0.5, 5)})
	}
	return net
}

func TestRandomModelsFireAtTheRateOfTheory(t *testing.T) {
	for seed := range length[uint64](30, 200) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			r := must(theory.Resolve(context.Background(), randomNetwork(rand.New(rand.NewPCG(seed, 0))), 0))(t)
			for i, trace := range simulate(t, r, usual, length(0.5, 2)) {
				// These neurons are hardly less regular than a Poisson process.
				want := r.FixedPoint[i].Rate
				var sum float64
				for _, rate := range trace {
					sum += float64(rate)
				}
				perHz := float64(r.Network.Populations[i].N*len(trace)) * usual.Bin / 1000
				if got := sum / float64(len(trace)); !(math.Abs(got-want) <= 0.01*want+4*math.Sqrt(want/perHz)) {
					t.Errorf("population %d of %+v fires at %g Hz, want %g", i, r.Network, got, want)
				}
			}
		})
	}
}

func TestANetworkRunsWithoutItsFixedPoint(t *testing.T) {
	r, run := resolve(t, model.Paper(5, 300)), usual
	run.Warmup = 0.5
	checkRate(t, simulate(t, model.Resolved{Network: r.Network}, run, 3)[0], r.FixedPoint[0].Rate, 0.005)
}

func TestADerivedMuMayExceedTheRangeForUsers(t *testing.T) {
	net := model.Paper(-1000, 200)
	net.Populations[0].Input.Sigma = 40
	r := resolve(t, net)
	if mu := r.Network.Populations[0].Input.Mu; mu <= 1000 {
		t.Fatalf("the external mu is only %g mV", mu)
	}
	if rates := simulate(t, r, usual, 0.1)[0]; slices.Max(rates) == 0 {
		t.Error("the network is silent")
	}
}
