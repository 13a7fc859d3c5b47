package sfp

import (
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/mesosweep/mesosweep/internal/portable"
	"github.com/mesosweep/mesosweep/solver/eta"
	"github.com/mesosweep/mesosweep/solver/model"
)

// mixed has a little of everything that carries state.
func mixed() model.Network {
	net := model.Paper(9, 500)
	net.Populations[0].Neuron.Refractory = 1.3
	net.Populations = append(net.Populations, model.Population{
		Name: "I", N: 200, Neuron: model.Neuron{Kind: model.EIF, Tau: 20, Threshold: 25, Reset: -5, VT: 15, Delta: 1.5},
		Input: model.Input{Total: true, Mu: 15, Sigma: 4, PoissonRate: 1000, PoissonWeight: 0.1, Stimuli: []model.Stimulus{
			{Shape: model.Sine, Target: model.TargetMu, Amplitude: 1, Frequency: 7},
			{Shape: model.Pulse, Target: model.TargetPoissonRate, Amplitude: 500, Onset: 30, Width: 100},
		}},
	})
	net.Projections = append(net.Projections,
		model.Projection{From: "E", To: "I", K: 100, J: 0.05, DelayMin: 0.7},
		model.Projection{From: "I", To: "E", K: 40, J: -0.1})
	return net
}

// whiteNoise returns tables that need no matching.
func whiteNoise(net model.Network) (tables []*eta.Table) {
	for _, p := range net.Populations {
		tables = append(tables, must(eta.NewTable(p.Neuron, eta.White)))
	}
	return tables
}

// The hashes pin this package alone: the noise is white, and theory's last digits are dropped.
func TestGoldenBytes(t *testing.T) {
	if portable.Arithmetic() != "amd64" {
		t.Skip("the hashes are those of amd64 without fused multiply-adds")
	}
	for _, c := range []struct {
		net    model.Network
		run    model.Run
		tables []*eta.Table
		want   string
	}{
		{model.Paper(5, 10_000), immediate, whiteNoise(model.Paper(5, 10_000)), "a04ecdc81ab40f9e"},
		{mixed(), immediate, whiteNoise(mixed()), "e56fa457854c3506"},
		{model.Paper(12, 10_000), fromReset, nil, "c995f9a2289d2778"},
	} {
		r := resolve(c.net)
		for i := range r.FixedPoint {
			s, in := &r.FixedPoint[i], &r.Network.Populations[i].Input
			for _, x := range []*float64{&s.Rate, &s.Mu, &s.Sigma, &in.Mu, &in.Sigma} {
				*x = math.Round(*x*1e4) / 1e4
			}
		}
		hash := sha256.New()
		for _, trace := range record(must(New(r, c.run, c.tables, []int{0})), 1) {
			hash.Write(must(binary.Append(nil, binary.LittleEndian, trace)))
		}
		if got := fmt.Sprintf("%.8x", hash.Sum(nil)); got != c.want {
			t.Errorf("hash %s, want %s; if the change is meant, raise Revision", got, c.want)
		}
	}
}

func TestAReplicaIsTheSameInAnyBatch(t *testing.T) {
	replicas := []int{5, 0, 9, 2, 7, 3, 1}
	together := noisy(mixed(), immediate, replicas...)
	rates := advance(together, 400)
	for slot, replica := range replicas {
		alone := noisy(mixed(), immediate, replica)
		if !sameTraces(advance(alone, 400)[0], rates[slot]) || !slices.Equal(alone.Snapshot(0), together.Snapshot(slot)) {
			t.Errorf("replica %d differs in slot %d", replica, slot)
		}
		if slot > 0 && sameTraces(rates[slot], rates[0]) {
			t.Errorf("replicas %d and %d are the same", replicas[0], replica)
		}
	}
}

func TestSeeds(t *testing.T) {
	trace := func(seed uint64) []float32 {
		run := immediate
		run.Seed = seed
		return record(noisy(model.Paper(5, 10_000), run), 2)[0]
	}
	if !slices.Equal(trace(0), trace(0)) || slices.Equal(trace(0), trace(1)) || slices.Equal(trace(1), trace(1<<32+1)) {
		t.Error("the same seed must give the same bytes, and another seed others")
	}
	wantClose(t, "rate of seed 0", mean(trace(0)), paperRate, 0.005)
}

func TestChunksAndCheckpointsGiveTheSameBytes(t *testing.T) {
	net, run := mixed(), model.Run{Bin: 0.5, Warmup: 0.05, Start: model.AtReset, Seed: 3}
	for _, tables := range [][]*eta.Table{fitted(net), nil} {
		start := func(replicas ...int) *Engine { return must(New(resolve(net), run, tables, replicas)) }
		whole := start(4)
		want := advance(whole, 700)[0]

		got, e := make([][]float32, 2), start(1, 4)
		for _, bins := range []int{0, 1, 2, 36, 261, 400} {
			for i, trace := range advance(e, bins)[1] {
				got[i] = append(got[i], trace...)
			}
			swapped := start(4, 1)
			must(0, swapped.Restore([][]byte{e.Snapshot(1), e.Snapshot(0)}))
			advance(e, 3) // a state also replaces one that has moved on
			must(0, e.Restore([][]byte{swapped.Snapshot(1), swapped.Snapshot(0)}))
			if bins%2 == 0 {
				e = start(1, 4)
				must(0, e.Restore([][]byte{swapped.Snapshot(1), swapped.Snapshot(0)}))
			}
		}
		if !sameTraces(got, want) || fmt.Sprint(e.Diagnostics(1)) != fmt.Sprint(whole.Diagnostics(0)) {
			t.Error("the broken run differs from the unbroken one")
		}
	}
}

func TestRestoreRefusesForeignAndDamagedStates(t *testing.T) {
	net := model.Paper(5, 10_000)
	e, later := noisy(net, immediate, 0, 1), noisy(net, immediate, 0, 1)
	advance(later, 10)
	first, second := e.Snapshot(0), e.Snapshot(1)
	flipped := slices.Clone(second)
	flipped[40] ^= 1
	for name, states := range map[string][][]byte{
		"too few": {first}, "empty": {first, nil}, "cut short": {first, second[:len(second)-9]}, "altered": {first, flipped},
		"other replica": {second, first}, "other bin": {later.Snapshot(0), second},
		"other network": {noisy(model.Paper(5.01, 10_000), immediate).Snapshot(0), second},
		"noise-free":    {noiseFree(net, immediate).Snapshot(0), second},
	} {
		if e.Restore(states) == nil {
			t.Errorf("%s: accepted", name)
		}
	}
	if !sameTraces(advance(e, 20)[0], advance(noisy(net, immediate), 20)[0]) {
		t.Error("a refused state changed the engine")
	}
}

func TestStepDividesTheBinAndObeysItsCap(t *testing.T) {
	for _, c := range []struct{ bin, limit, want float64 }{{0.5, 0.1, 0.1}, {0.3, 0.1, 0.1}, {0.5, 0.2, 0.5 / 3}, {0.05, 10, 0.05}} {
		e := noiseFree(model.Paper(5, 10_000), model.Run{Bin: c.bin, Step: c.limit, Start: model.Stationary})
		wantClose(t, "step", e.Diagnostics(0).Step, c.want, 1e-12)
	}
	wide := noiseFree(model.Paper(5, 10_000), model.Run{Bin: 1000, Start: model.AtReset})
	wantClose(t, "rate in a wide bin", float64(record(wide, 2)[0][1]), paperRate, 5e-4)
}

func TestRefusals(t *testing.T) {
	paper := resolve(model.Paper(5, 10_000))
	build := func(r model.Resolved, run model.Run, tables []*eta.Table, replicas ...int) error {
		_, err := New(r, run, tables, replicas)
		return err
	}
	e := noisy(paper.Network, standard, 0, 1)
	for name, err := range map[string]error{
		"no replica":     build(paper, standard, nil),
		"missing table":  build(paper, standard, []*eta.Table{nil}, 0),
		"no start":       build(paper, model.Run{Bin: 0.5}, nil, 0),
		"no network":     build(model.Resolved{}, standard, nil, 0),
		"no fixed point": build(model.Resolved{Network: paper.Network}, standard, nil, 0),
		"not resolved":   build(model.Resolved{Network: model.Paper(5, 100), FixedPoint: paper.FixedPoint}, standard, nil, 0),
		"no traces":      e.Advance(nil),
		"ragged traces":  e.Advance([][][]float32{{{0}}, {{0, 0}}}),
	} {
		if _, isInput := errors.AsType[*model.InputError](err); !isInput {
			t.Errorf("%s: %v is no InputError", name, err)
		}
	}
	if err := build(resolve(uncoupled(paperLIF, 25, 0)), standard, nil, 0); !errors.Is(err, model.ErrUnsupported) || !strings.Contains(err.Error(), "need noise") {
		t.Errorf("sigma = 0: %v", err)
	}
	if err := build(paper, model.Run{Bin: 0.5, Step: 1e-12, Start: model.AtReset}, nil, 0); !errors.Is(err, model.ErrUnsupported) {
		t.Errorf("a step of 1e-12 ms: %v", err)
	}
}

func TestSilentPopulation(t *testing.T) {
	for _, c := range []struct{ mu, sigma float64 }{{0, 1}, {-50, 0.5}, {10, 0.05}} {
		for _, run := range []model.Run{standard, fromReset} {
			e := noisy(uncoupled(paperLIF, c.mu, c.sigma), run)
			const faint = 0.2 / 1000 // a thousandth of one spike in a bin
			if trace := record(e, 0.3)[0]; !(slices.Max(trace) < faint && slices.Min(trace) > -faint) {
				t.Errorf("%+v: rates from %g to %g Hz", c, slices.Min(trace), slices.Max(trace))
			}
			wantNoWarning(t, e)
		}
	}
}

func TestRunawayFailsQuickly(t *testing.T) {
	net := model.Paper(30, 10_000)
	net.Populations[0].Input = model.Input{Mu: 10, Sigma: 3, Stimuli: []model.Stimulus{{Shape: model.Step, Target: model.TargetMu, Amplitude: 11}}}
	for _, e := range []*Engine{noisy(net, immediate), noiseFree(net, immediate)} {
		rates := buffers(e, 2000)
		for range 2 {
			if err := e.Advance(rates); !errors.Is(err, model.ErrRunaway) || rates[0][0][600] != 0 {
				t.Errorf("%v; want a runaway within 0.3 s", err)
			}
		}
	}
}

func TestPastTheFoldTheNetworkSettlesAtALowRate(t *testing.T) {
	for kj, want := range map[float64]float64{14.5: 4.594, 16: 1.149} {
		net := model.Paper(kj, 10_000)
		trace := record(noiseFree(net, fromReset), 3)[0]
		wantClose(t, "noise-free rate", float64(trace[len(trace)-1]), want, 0.002)
		e := noisy(net, standard)
		wantClose(t, "rate", mean(record(e, 20)[0]), want, 0.05)
		wantNoWarning(t, e)
	}
}

func TestFewNeuronsGiveNegativeBinsButNoNaN(t *testing.T) {
	for _, n := range []int{1, 3, 10} {
		for _, net := range []model.Network{model.Paper(0, n), model.Paper(5, n), model.Paper(-5, n)} {
			e := noisy(net, standard, fourReplicas...)
			for _, traces := range advance(e, 20_000) {
				if math.IsNaN(mean(traces[0])) || slices.Min(traces[0]) >= 0 {
					t.Errorf("N = %d: mean %g Hz, lowest %g Hz", n, mean(traces[0]), slices.Min(traces[0]))
				}
			}
			wantWarning(t, e, "far from Gaussian")
		}
	}
}

func TestWarnings(t *testing.T) {
	push := func(amplitude float64) model.Stimulus {
		return model.Stimulus{Shape: model.Step, Target: model.TargetMu, Amplitude: amplitude}
	}
	wantWarning(t, noiseFree(uncoupled(paperLIF, 30, 0.01), immediate), "cannot resolve")

	wantWarning(t, noiseFree(uncoupled(paperLIF, 19.9, 0.05, push(-300)), immediate), "not all that stimuli")
	wantWarning(t, noiseFree(uncoupled(paperLIF, 15, 3, model.Stimulus{Shape: model.Step, Target: model.TargetSigma, Amplitude: -3}), immediate), "takes away")

	adrift := noiseFree(uncoupled(model.Neuron{Kind: model.PIF, Tau: 20, Threshold: 20}, 8, 8, push(-300)), immediate)
	record(adrift, 0.8)
	wantWarning(t, adrift, "lower end")

	// Nothing tells the second population's grid that a stimulus to the first will drive it hard.
	relay := uncoupled(paperLIF, 12, 2, push(20))
	relay.Populations = append(relay.Populations, model.Population{Name: "F", N: 1000, Neuron: paperLIF, Input: model.Input{Mu: 12, Sigma: 2}})
	relay.Projections = []model.Projection{{From: "E", To: "F", K: 5000, J: 0.02, DelayMin: 2, DelayTau: 5}}
	e := noisy(relay, immediate)
	record(e, 0.1)
	wantWarning(t, e, "Population F: the input went to")
	wantWarning(t, e, "beyond the range of the eta table")

	sparse := model.Paper(-5, 100)
	sparse.Populations[0].Input, sparse.Projections[0].K, sparse.Projections[0].J = model.Input{Mu: 21}, 50, -0.5
	e = noisy(sparse, immediate)
	record(e, 2)
	wantWarning(t, e, "negative variance")
}

func TestAStepAllocatesNothing(t *testing.T) {
	e := must(New(resolve(mixed()), immediate, whiteNoise(mixed()), []int{0, 1, 2, 3, 4})) // a fitted table would grow on demand
	rates := buffers(e, 100)
	if count := testing.AllocsPerRun(3, func() { must(0, e.Advance(rates)) }); count > 0 {
		t.Errorf("%g allocations", count)
	}
}

func TestEstimateKnowsTheSizeOfAState(t *testing.T) {
	for _, net := range []model.Network{model.Paper(5, 10_000), mixed()} {
		cost := Estimate(resolve(net), standard, 8)
		cpu, memory, state := cost.CPUPerSecond, cost.Memory, cost.StateBytes
		wantClose(t, "state", float64(state), float64(len(noisy(net, standard).Snapshot(0))), 0.2)
		if !(cpu > 0) || memory < 8*state {
			t.Errorf("%g s and %d bytes", cpu, memory)
		}
	}
}
