package sfp

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/mesosweep/mesosweep/internal/portable"
	"github.com/mesosweep/mesosweep/solver/eta"
	"github.com/mesosweep/mesosweep/solver/model"
)

// large returns a network of unequal populations, all to all, whose projections take the given form.
func large(populations int, form func(p *model.Projection, random *rand.Rand)) model.Network {
	random := rand.New(rand.NewPCG(3, 4))
	var net model.Network
	for i := range populations {
		net.Populations = append(net.Populations, model.Population{
			Name: fmt.Sprint("P", i), N: 2000, Neuron: paperLIF, Input: model.Input{Mu: 15 + 3*random.Float64(), Sigma: 4},
		})
	}
	for _, to := range net.Populations {
		for i, from := range net.Populations {
			p := model.Projection{From: from.Name, To: to.Name, K: 1000 * random.Float64() / float64(populations), J: 0.03 + 0.02*random.Float64()}
			if i%4 == 0 {
				p.J *= -4
			}
			form(&p, random)
			net.Projections = append(net.Projections, p)
		}
	}
	return net
}

var forms = map[string]func(*model.Projection, *rand.Rand){
	"sharp":       func(p *model.Projection, r *rand.Rand) { p.DelayMin = 12 * r.Float64() },
	"one tau":     func(p *model.Projection, r *rand.Rand) { p.DelayMin, p.DelayTau = 5*r.Float64(), 1 },
	"exponential": func(p *model.Projection, r *rand.Rand) { p.DelayMin, p.DelayTau = r.Float64(), 10*r.Float64() },
	"uniform": func(p *model.Projection, r *rand.Rand) {
		p.DelayMin = 3 * r.Float64()
		p.DelayMax = p.DelayMin + 20*r.Float64()
	},
	"normal": func(p *model.Projection, r *rand.Rand) {
		p.DelayMean, p.TauSyn = 1+20*r.Float64(), 0.5
		p.DelaySD = p.DelayMean / 2
	},
	"conductances": func(p *model.Projection, r *rand.Rand) {
		p.DelayMin, p.TauSyn, p.Reversal = 5*r.Float64(), 3, math.Copysign(40, p.J)+15
		p.J, p.Conductance = 0, math.Abs(p.J)/40
	},
	"plastic": func(p *model.Projection, r *rand.Rand) {
		p.DelayMin, p.Release, p.TauDepression = 5*r.Float64(), 0.5, 100
	},
}

// unbundled returns the engine that gives every link a channel of its own.
func unbundled(r model.Resolved, run model.Run, tables []*eta.Table, replicas ...int) *Engine {
	e := must(New(r, run, tables, replicas))
	must(0, e.build(slices.Repeat([]*layout{must(newLayout(r, run, tables != nil, false))}, len(replicas))))
	return e
}

// wantSameFluctuations takes two runs under the same noise. It compares their difference with what the
// coupling adds to that noise, which a run of the uncoupled populations shows.
func wantSameFluctuations(t *testing.T, r model.Resolved) {
	t.Helper()
	tables, run := whiteNoise(r.Network), immediate
	run.Bin = 0.05 // so short that it is the step of all three
	bundled, single := must(New(r, run, tables, []int{0})), unbundled(r, run, tables, 0)
	if len(bundled.layout.bundles) == 0 || single.replicas[0].step != run.Bin {
		t.Fatal("nothing is bundled, or the steps differ")
	}
	alone := model.Network{Populations: slices.Clone(r.Network.Populations)}
	for i := range alone.Populations {
		g := r.GroupsOf(i)[0]
		alone.Populations[i].Neuron, alone.Populations[i].Input = g.Neuron(paperLIF), model.Input{Mu: g.Mu, Sigma: g.Sigma}
	}
	got, want, uncoupled := record(bundled, 0.2), record(single, 0.2), record(must(New(resolve(alone), run, tables, []int{0})), 0.2)
	var miss, effect float64
	for i := range want {
		for bin, rate := range want[i] {
			miss += math.Pow(float64(got[i][bin]-rate), 2)
			effect += math.Pow(float64(uncoupled[i][bin]-rate), 2)
		}
	}
	// The corners are off by up to 1% of a kernel's area at any frequency.
	share := math.Sqrt(miss / effect)
	if t.Logf("%.2g of the coupling's effect", share); !(share < 0.01) {
		t.Errorf("bundles change the run by %.3g of what the coupling does", share)
	}
}

func TestBundlesGiveTheRunOfSingleLinks(t *testing.T) {
	for name, form := range forms {
		t.Run(name, func(t *testing.T) { wantSameFluctuations(t, resolve(large(20, form))) })
	}
}

func TestBundlesKeepTheClosuresFiltersApart(t *testing.T) {
	r := resolve(large(20, forms["one tau"]))
	r.Correction = &model.Correction{Eta: slices.Repeat([]model.Filter{{Direct: 1}}, 20)}
	for i, p := range r.Network.Projections {
		mu, kind := p.K*p.J*paperLIF.Tau/1000, float64(i%3)
		r.Correction.Projections = append(r.Correction.Projections,
			model.Filter{Direct: 0.3 * kind * mu, Modes: []model.Mode{{Decay: 0.1, Angular: 0.2, Cos: -0.05 * mu, Sin: 0.02 * kind * mu}}})
		r.Correction.Lags = append(r.Correction.Lags, max(-math.Copysign(0.5, p.J), 0))
	}
	wantSameFluctuations(t, r)
	if inlets := len(must(newLayout(r, immediate, true, true)).populations[0].inlets); inlets != 6 {
		t.Errorf("%d inlets for 3 filters and 2 signs", inlets)
	}
}

func TestALongSpreadOfDelaysCostsAFewTaps(t *testing.T) {
	net := model.Paper(8, 10_000)
	net.Projections[0].DelayTau, net.Projections[0].DelayMean, net.Projections[0].DelaySD = 0, 60, 20
	long := Estimate(resolve(net), standard, 1).CPUPerSecond
	if short := Estimate(resolve(model.Paper(8, 10_000)), standard, 1).CPUPerSecond; long > 1.2*short {
		t.Errorf("%g s against %g", long, short)
	}
	wantDistance(t, spectrumOf(noisy(net, standard, fourReplicas...)).Bands(), linearBands(net), 0.3)
}

func TestALargeRunHasTheSameBytesHoweverItIsCutOrShared(t *testing.T) {
	for _, name := range []string{"normal", "plastic"} {
		r := resolve(large(26, forms[name]))
		start := func(replicas ...int) *Engine { return must(New(r, immediate, whiteNoise(r.Network), replicas)) }
		want, got := advance(start(4), 60)[0], make([][]float32, 26)
		e := start(1, 2, 3, 4)
		if len(e.batches[0].parts) < 4 {
			t.Fatal("there is too little to share")
		}
		for turn, bins := range []int{1, 2, 20, 37} {
			e.SetThreads(1 + turn)
			for i, trace := range advance(e, bins)[3] {
				got[i] = append(got[i], trace...)
			}
			next := start(1, 2, 3, 4)
			must(0, next.Restore([][]byte{e.Snapshot(0), e.Snapshot(1), e.Snapshot(2), e.Snapshot(3)}))
			e = next
		}
		if !sameTraces(got, want) {
			t.Errorf("%s: the broken run differs from the unbroken one", name)
		}
	}
}

func TestARunGoesOnByTheMethodThatBeganIt(t *testing.T) {
	r := resolve(large(20, forms["normal"]))
	tables := whiteNoise(r.Network)
	old, recent := unbundled(r, immediate, tables, 0), must(New(r, immediate, tables, []int{1}))
	advance(old, 7)
	advance(recent, 7)
	both := must(New(r, immediate, tables, []int{0, 1}))
	must(0, both.Restore([][]byte{old.Snapshot(0), recent.Snapshot(0)}))
	got := advance(both, 20)
	if !sameTraces(got[0], advance(old, 20)[0]) || !sameTraces(got[1], advance(recent, 20)[0]) {
		t.Error("a restored run differs")
	}
	if first, second := both.Diagnostics(0).Revision, both.Diagnostics(1).Revision; first != 0 || second != bundledRevision {
		t.Errorf("revisions %d and %d", first, second)
	}
}

func TestTunedTapsGiveTheBitsOfTheReference(t *testing.T) {
	if portable.Arithmetic() != "amd64" {
		t.Skip("there is no assembly, or the compiler fuses the reference's multiply-adds")
	}
	const length = 64
	random, past := rand.New(rand.NewPCG(1, 2)), make([]float64, 3*(length+longRun))
	for history := range slices.Chunk(past, length+longRun) {
		for i := range length {
			history[i] = random.NormFloat64()
		}
		ring(history[:length]).mirror()
	}
	var taps []tap
	for now := range 200 {
		var tuned, reference [longRun]float64
		sumLongRun(&tuned, taps, past, now<<25+now)
		if sumLongRunPortable(&reference, taps, past, now<<25+now); tuned != reference {
			t.Fatalf("%d taps differ", len(taps))
		}
		taps = append(taps, tap{random.NormFloat64(), random.IntN(3) * (length + longRun), random.Int32N(length), length - 1})
	}
}
