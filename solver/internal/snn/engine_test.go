package snn

import (
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"runtime"
	"slices"
	"testing"

	"github.com/mesosweep/mesosweep/internal/dev/reference"
	"github.com/mesosweep/mesosweep/internal/portable"
	"github.com/mesosweep/mesosweep/solver/internal/kernel"
	"github.com/mesosweep/mesosweep/solver/model"
)

// medley uses every path of the engine. Its fixed point is nominal, so that it does not depend on theory.
func medley() model.Resolved {
	floor := -3.0
	stimuli := []model.Stimulus{
		{Shape: model.Sine, Target: model.TargetSigma, Amplitude: 0.5, Frequency: 30},
		{Shape: model.Pulse, Target: model.TargetMu, Amplitude: 4, Onset: 10.1, Width: 7},
		{Shape: model.Table, Target: model.TargetPoissonRate, Times: []float64{0, 50}, Values: []float64{0, 2000}},
	}
	return model.Resolved{
		Network: model.Network{
			Populations: []model.Population{
				{Name: "lif", N: 6001, Neuron: lif, Input: model.Input{Mu: 30, Sigma: 3}},
				{Name: "eif", N: 301, Neuron: model.Neuron{Kind: model.EIF, Tau: 20, Threshold: 25, VT: 15, Delta: 1.5, Refractory: 1.3},
					Input: model.Input{Mu: 18, Sigma: 3, PoissonRate: 1000, PoissonWeight: 0.3, Stimuli: stimuli}},
				{Name: "pif", N: 77, Neuron: model.Neuron{Kind: model.PIF, Tau: 20, Threshold: 20, Floor: &floor}, Input: model.Input{Mu: 15, Sigma: 8}},
			},
			Projections: []model.Projection{
				{From: "lif", To: "lif", K: 100, J: 0.01, DelayMin: 2, DelayTau: 1},
				{From: "lif", To: "eif", K: 50, J: -0.2, DelayMin: 1.7},
				{From: "eif", To: "lif", K: 20, J: 0.01, DelayMin: 3, DelayTau: 40},
				{From: "pif", To: "pif", K: 30_000, J: -1e-4, DelayMin: 2, DelayTau: 1},
			},
		},
		FixedPoint: []model.State{{Rate: 40, Mu: 30, Sigma: 3}, {Rate: 20, Mu: 18, Sigma: 4}, {Rate: 30, Mu: 15, Sigma: 8}},
	}
}

// outcome is all that a run gives.
type outcome struct {
	rates  [][]float32
	spikes []model.Spike
	state  []byte
}

func (o *outcome) extend(t *testing.T, e *Engine, bins int) *outcome {
	rates := advance(t, e, bins)
	for i := range o.rates {
		rates[i] = append(o.rates[i], rates[i]...)
	}
	o.rates, o.spikes, o.state = rates, append(o.spikes, e.TakeSpikes()...), e.Snapshot()
	return o
}

func TestTheRecipeAloneDecidesTheBytes(t *testing.T) {
	t.Run("medley", func(t *testing.T) { checkSameBytes(t, medley(), New) })
	t.Run("extended", func(t *testing.T) { checkSameBytes(t, extendedMedley(), New) })
	t.Run("circuits", func(t *testing.T) { checkSameBytes(t, circuitMedley(), New) })
}

func checkSameBytes(t *testing.T, r model.Resolved, start func(model.Resolved, model.Run, int, Options) (*Engine, error)) {
	const bins = 150
	run := usual
	run.Warmup = 0.01
	open := func(threads int) *Engine {
		return must(start(r, run, 3, Options{Threads: threads, RecordSpikes: 40}))(t)
	}
	want := new(outcome).extend(t, open(1), bins)
	for name, other := range map[string]func(t *testing.T) *outcome{
		"threads": func(t *testing.T) *outcome { return new(outcome).extend(t, open(3), bins) },
		"plain Go": func(t *testing.T) *outcome {
			defer func(vector bool) { kernel.Vector = vector }(kernel.Vector)
			kernel.Vector = false
			return new(outcome).extend(t, open(1), bins)
		},
		"chunks": func(t *testing.T) *outcome {
			o, e, random := new(outcome), open(1), rand.New(rand.NewPCG(1, 1))
			for left := bins; left > 0; {
				n := min(random.IntN(12), left)
				e.SetThreads(random.IntN(5))
				o.extend(t, e, n)
				left -= n
			}
			return o
		},
		"checkpoints": func(t *testing.T) *outcome {
			o := new(outcome).extend(t, open(1), 0)
			for _, n := range []int{1, 48, 101} {
				e := open(2)
				advance(t, e, 30-n%2*30) // what an engine did before must not matter
				if err := e.Restore(o.state); err != nil {
					t.Fatal(err)
				}
				o.extend(t, e, n)
			}
			return o
		},
	} {
		t.Run(name, func(t *testing.T) {
			if !reflect.DeepEqual(other(t), want) {
				t.Error("the rates, the spikes or the end state differ from those of the plain run")
			}
		})
	}
}

func TestGoldenBytes(t *testing.T) {
	if portable.Arithmetic() != "amd64" {
		t.Skip("the hash is that of amd64 arithmetic")
	}
	run := usual
	run.Start = model.AtReset
	hash := sha256.New()
	for _, trace := range simulate(t, medley(), run, 0.1) {
		if err := binary.Write(hash, binary.LittleEndian, trace); err != nil {
			t.Fatal(err)
		}
	}
	if got := fmt.Sprintf("%d:%.8x", Revision, hash.Sum(nil)); got != "1:17afb9c4bc51c112" {
		t.Errorf("the hash is %s: a change of the bytes needs a new Revision", got)
	}
}

func TestGoldenBytesOfTheExtendedModel(t *testing.T) {
	if portable.Arithmetic() != "amd64" {
		t.Skip("the hash is that of amd64 arithmetic")
	}
	e, hash := must(New(extendedMedley(), fromReset, 0, Options{}))(t), sha256.New()
	for i, trace := range advance(t, e, 200) {
		if err := binary.Write(hash, binary.LittleEndian, trace); err != nil || slices.Max(trace) == 0 {
			t.Fatalf("population %d is silent, or: %v", i, err)
		}
	}
	if got := fmt.Sprintf("%d:%.8x", e.Diagnostics().Revision, hash.Sum(nil)); got != "2:40587cf523d7bcf6" {
		t.Errorf("the hash is %s: a change of the bytes needs a new revision", got)
	}
}

func TestSeedsAndReplicasGiveOtherBytes(t *testing.T) {
	r := resolve(t, model.Paper(5, 200))
	var seen [][]float32
	for _, c := range [][2]int{{0, 0}, {1, 0}, {0, 1}, {1, 1}} {
		run := usual
		run.Seed = uint64(c[0])
		trace := advance(t, must(New(r, run, c[1], Options{}))(t), 4000)[0]
		checkRate(t, trace, r.FixedPoint[0].Rate, 0.005)
		if slices.ContainsFunc(seen, func(other []float32) bool { return slices.Equal(other, trace) }) {
			t.Errorf("seed and replica %v repeat another's trace", c)
		}
		seen = append(seen, trace)
	}
}

func TestRestoreRefusesWhatIsNotItsOwn(t *testing.T) {
	r := resolve(t, model.Paper(5, 50))
	e := must(New(r, usual, 0, Options{}))(t)
	state := e.Snapshot()
	altered := slices.Clone(state)
	altered[len(state)/2] ^= 1
	for name, bad := range map[string][]byte{
		"empty": nil, "truncated": state[:len(state)-9], "altered": altered,
		"another replica": must(New(r, usual, 1, Options{}))(t).Snapshot(),
	} {
		if err := e.Restore(bad); err == nil || !bytes.Equal(e.Snapshot(), state) {
			t.Errorf("%s: the error is %v, or the state changed", name, err)
		}
	}
}

func TestRecordedSpikesMakeUpTheRate(t *testing.T) {
	run := usual
	run.Warmup = 0.05
	r := resolve(t, ring(3, 40))
	e := must(New(r, run, 0, Options{RecordSpikes: 1000}))(t)
	advance(t, e, run.Bins(run.Warmup))
	if spikes := e.TakeSpikes(); len(spikes) > 0 {
		t.Fatalf("%d spikes of the warm-up were kept", len(spikes))
	}
	rates, binned, last := advance(t, e, 1000), newRates(3, 1000), 0.0
	for _, s := range e.TakeSpikes() {
		if s.Time < last {
			t.Fatalf("a spike at %g ms follows one at %g ms", s.Time, last)
		}
		last = s.Time
		binned[s.Population][int(s.Time/run.Bin)] += 1000 / (0.5 * 40)
	}
	if last == 0 || !reflect.DeepEqual(binned, rates) {
		t.Error("the spikes do not add up to the rates")
	}

	e = must(New(r, usual, 0, Options{RecordSpikes: 2}))(t)
	advance(t, e, 1000)
	if spikes := e.TakeSpikes(); len(spikes) == 0 || slices.ContainsFunc(spikes, func(s model.Spike) bool { return s.Neuron >= 2 }) {
		t.Errorf("of two neurons, the spikes are %v", spikes)
	}
}

func TestBadInputIsRefused(t *testing.T) {
	good := resolve(t, model.Paper(5, 10))
	for name, try := range map[string]func() (*Engine, error){
		"no bin":        func() (*Engine, error) { return New(good, model.Run{Start: model.AtReset}, 0, Options{}) },
		"no population": func() (*Engine, error) { return New(model.Resolved{}, usual, 0, Options{}) },
		"too few states": func() (*Engine, error) {
			return New(model.Resolved{Network: good.Network, FixedPoint: []model.State{}}, usual, 0, Options{})
		},
		"total input":   func() (*Engine, error) { return New(assume(model.Paper(5, 10)), usual, 0, Options{}) },
		"record spikes": func() (*Engine, error) { return New(good, usual, 0, Options{RecordSpikes: -1}) },
		"rates": func() (*Engine, error) {
			e := must(New(good, usual, 0, Options{}))(t)
			return e, e.Advance(newRates(2, 1))
		},
	} {
		if _, err := try(); !errors.As(err, new(*model.InputError)) {
			t.Errorf("%s: the error is %v", name, err)
		}
	}

	tiny, huge := usual, resolve(t, model.Paper(5, 1e9))
	tiny.Step = 1e-12
	huge.Network.Projections[0].K = 1e6
	_, tooFine := New(good, tiny, 0, Options{})
	_, tooLarge := New(huge, usual, 0, Options{})
	if !errors.Is(tooFine, model.ErrUnsupported) || !errors.Is(tooLarge, model.ErrUnsupported) {
		t.Errorf("the errors are %v and %v", tooFine, tooLarge)
	}
}

func TestAStepAllocatesNothing(t *testing.T) {
	for _, r := range []model.Resolved{medley(), extendedMedley(), circuitMedley(), generatedMedley()} {
		r.Network.Populations[0].N = 500
		e := must(newBy(method{generate: r.Network.Populations[0].Name == "A"})(r, usual, 0, Options{}))(t)
		rates := advance(t, e, 400)
		if allocations := testing.AllocsPerRun(2, func() { _ = e.Advance(rates) }); allocations > 0 || e.failure != nil {
			t.Errorf("%g allocations in 400 bins; the error is %v", allocations, e.failure)
		}
	}
}

func TestEstimateBoundsTheMemory(t *testing.T) {
	for _, r := range []model.Resolved{resolve(t, model.Paper(5, 5000)), resolve(t, ring(20, 300)), medley(), extendedMedley(), circuitMedley(), resolve(t, reference.Microcircuit(0.1))} {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		e := must(New(r, model.Run{Bin: 0.5, Start: model.AtReset}, 0, Options{}))(t)
		advance(t, e, 100)
		state := int64(len(e.Snapshot()))
		runtime.ReadMemStats(&after)
		used := int64(after.TotalAlloc - before.TotalAlloc)
		cpu, memory, stateBytes := Estimate(r, usual)
		if used > memory || memory > 2*used || state > 2*stateBytes || stateBytes > 2*state || cpu <= 0 || math.IsInf(cpu, 0) {
			t.Errorf("expected %g s, %d bytes and a state of %d; used %d and %d", cpu, memory, stateBytes, used, state)
		}
	}
}
