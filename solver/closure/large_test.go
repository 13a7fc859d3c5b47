package closure

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"sync"
	"testing"

	"github.com/mesosweep/mesosweep/internal/dev/example"
	"github.com/mesosweep/mesosweep/internal/dev/reference"
	"github.com/mesosweep/mesosweep/solver/model"
	"github.com/mesosweep/mesosweep/solver/synapse"
	"github.com/mesosweep/mesosweep/solver/theory"
)

// regions returns copies of a network, each with so much more mu than the one before.
func regions(one model.Network, count int, moreMu float64) (net model.Network) {
	for r := range count {
		region := fmt.Sprint("R", r)
		for _, p := range one.Populations {
			p.Name, p.Region, p.Input.Mu = region+p.Name, region, p.Input.Mu+moreMu*float64(r)
			net.Populations = append(net.Populations, p)
		}
		for _, p := range one.Projections {
			p.From, p.To = region+p.From, region+p.To
			net.Projections = append(net.Projections, p)
		}
	}
	return net
}

// connected adds a weak projection of random weight from each region's first population to every other's.
func connected(net model.Network, seed uint64) model.Network {
	random := rand.New(rand.NewPCG(seed, 0))
	for _, from := range net.Regions() {
		for _, to := range net.Regions() {
			if p := net.Projections[0]; from.Name != to.Name {
				p.From, p.To = net.Populations[from.Populations[0]].Name, net.Populations[to.Populations[0]].Name
				p.K, p.J = 2*random.Float64(), p.J*math.Pow(30, random.Float64()-0.5)
				net.Projections = append(net.Projections, p)
			}
		}
	}
	return net
}

// sloped is twelve regions that are not connected, and the last of which lies at the edge of the first one's family.
func sloped() model.Network { return regions(reference.Network("slow-synapses"), 12, 0.02) }

var slopedMatch = sync.OnceValue(func() Match { return must(Find(context.Background(), resolve(sloped()), Options{})) })

func TestRegionsAloneMakeNoClasses(t *testing.T) {
	one := reference.Balanced()
	if got, want := len(newProblem(resolve(regions(one, 20, 0))).Classes), len(newProblem(resolve(one)).Classes); got != want {
		t.Errorf("like regions make %d classes, want %d", got, want)
	}
}

// Each region of sloped can be matched alone too, as a small network.
func TestAFamilysMembersHaveTheRatesAndGainsOfTheirOwnMatches(t *testing.T) {
	t.Parallel()
	white := resolve(sloped())
	it := must(newIteration(white))
	if !it.isLarge() || len(it.heads()) > len(it.Classes)/4 {
		t.Fatalf("%d classes have %d heads", len(it.Classes), len(it.heads()))
	}
	last := reference.Network("slow-synapses")
	for i := range last.Populations {
		last.Populations[i].Input.Mu = white.Network.Populations[len(white.FixedPoint)-1].Input.Mu
	}
	own := must(Find(t.Context(), resolve(last), Options{}))
	alone, among := must(own.Apply(resolve(last))), must(slopedMatch().Apply(white))
	for i, want := range own.Populations {
		got, first := slopedMatch().Populations[len(white.FixedPoint)-2+i], slopedMatch().Populations[i]
		tolerance := 4 * math.Hypot(got.RateError, want.RateError)
		if math.Abs(got.Rate-want.Rate) > tolerance || math.Abs(first.Rate-want.Rate) < 2*tolerance {
			t.Errorf("population %d fires at %g Hz, want %g ± %g; the first region has %g", i, got.Rate, want.Rate, tolerance, first.Rate)
		}
	}
	for _, freq := range []float64{2, 20, 100} {
		want, got := must(theory.Linearise(alone)).OpenLoop(freq)[0], must(theory.Linearise(among)).OpenLoop(freq)[len(white.FixedPoint)-2]
		for k, gain := range want.Gains {
			if other := got.Gains[len(white.Network.Projections)-len(last.Projections)+k]; squaredAbs(other/gain-1) > 0.05*0.05 {
				t.Errorf("projection %d has a gain of %.3f at %g Hz, want %.3f", k, other, freq, gain)
			}
		}
	}
}

func TestMergedChannelsKeepTheMeanAndTheVariance(t *testing.T) {
	for seed := range uint64(3) {
		white := resolve(connected(regions(reference.Balanced(), 30, 0.05), seed))
		p, rates := newProblem(white), make([]float64, len(white.FixedPoint))
		for i, state := range white.FixedPoint {
			rates[i] = state.Rate
		}
		for i, links := range synapse.Incoming(white.Network) {
			var mean, variance float64
			c := p.Classes[p.ClassOf[i]]
			for _, ch := range c.Channels {
				spikes := ch.arrivalRate(rates) * c.Population.Neuron.Tau / 1000
				mean, variance = mean+spikes*ch.Synapse.J, variance+spikes*ch.Synapse.J*ch.Synapse.J
			}
			for _, l := range links {
				mean, variance = mean-l.Mu*rates[l.From], variance-l.Variance*rates[l.From]
			}
			if len(c.Channels) > fewChannels || math.Abs(mean) > 1e-4 || math.Abs(variance) > 1e-4 { // a class's rates agree to 1e-6
				t.Fatalf("population %d has %d channels, which miss mu by %g and sigma² by %g", i, len(c.Channels), mean, variance)
			}
		}
	}
}

// Two processes do the parts in a random order, one of them twice, and lose a piece now and then.
func TestASharedMatchIsThatOfFind(t *testing.T) {
	t.Parallel()
	white, random := resolve(sloped()), rand.New(rand.NewPCG(1, 2))
	saved := &memory{pieces: map[string][]byte{}, stop: func() {}}
	process := func() *Shared { return must(NewShared(white, saved)) }
	processes, share := []*Shared{process(), process()}, 0.0
	for turn := 0; ; turn++ {
		stage := must(processes[turn%2].Advance(t.Context()))
		if stage.Match != nil {
			if string(must(json.Marshal(stage.Match))) != string(must(json.Marshal(slopedMatch()))) {
				t.Error("the match differs")
			}
			return
		}
		if stage.Share < share || len(stage.Parts) == 0 {
			t.Fatalf("after %g of the work comes %+v", share, stage)
		}
		share = stage.Share
		random.Shuffle(len(stage.Parts), func(i, j int) { stage.Parts[i], stage.Parts[j] = stage.Parts[j], stage.Parts[i] })
		for _, part := range append(stage.Parts, stage.Parts[0]) {
			must(0, processes[random.IntN(2)].Do(t.Context(), stage.Number, part))
		}
		must(0, processes[0].Do(t.Context(), stage.Number-1, 0)) // one that was frozen wakes up
		if turn%4 == 1 {
			processes[1] = process()
			delete(saved.pieces, processes[1].partName(stage.Number, stage.Parts[0]))
		}
	}
}

func TestAStimulusOfOneRegionLeavesTheOthersTheirMatch(t *testing.T) {
	t.Parallel()
	net := sloped()
	for i := range 2 {
		net.Populations[i].Input.Stimuli = []model.Stimulus{{Shape: model.Step, Target: model.TargetMu, Amplitude: 3}}
	}
	white := resolve(net)
	anchored := must(AddAnchors(t.Context(), must(slopedMatch().Apply(white)), white, nil, func(r model.Resolved) (Match, error) {
		if Identity(r) == Identity(white) {
			return slopedMatch(), nil
		}
		if known := slices.IndexFunc(r.Known, func(k model.Known) bool { return k.Rate > 0 }); known != 2 || slices.Contains(r.Known[2:], model.Known{}) {
			t.Errorf("the known rates are %v", r.Known)
		}
		return Find(t.Context(), r, Options{})
	}))
	driven := anchored.Correction.Others[0]
	for i, state := range driven.FixedPoint {
		before := anchored.FixedPoint[i].Rate
		if stimulated := i < 2; stimulated != (math.Abs(state.Rate/before-1) > 1e-6) || len(driven.Correction.Eta[i].Modes) == 0 {
			t.Errorf("population %d goes from %g to %g Hz, with the filter %v", i, before, state.Rate, driven.Correction.Eta[i])
		}
	}
}

// A stimulus changes the excitatory populations of other regions more than the inhibitory ones that keep those stable.
func TestPopulationsThatKeepTheirMatchStillAnswerAStimulusElsewhere(t *testing.T) {
	t.Parallel()
	net := must(example.Recipe("cortex", "")).Network
	for i := range 4 {
		net.Populations[i].Input.Stimuli = []model.Stimulus{{Shape: model.Step, Target: model.TargetMu, Amplitude: -2}}
	}
	white := resolve(net)
	find := func(r model.Resolved) (Match, error) { return Find(t.Context(), r, Options{}) }
	rest, driven := must(find(white)), must(Anchors(t.Context(), white, nil))[0]
	kept := driven.Known
	driven.Known = nil
	beside := must(findBeside(white, driven, func(r model.Resolved) (Match, error) {
		if r.Known == nil {
			return rest, nil
		}
		return find(r)
	}))
	if !beside.Converged {
		t.Fatal(beside.Reason)
	}
	// White-noise theory misses some percent of a rate, and so a part of its change.
	var known int
	var change, whiteChange float64
	for i, k := range kept {
		got, want := beside.Populations[i].Rate/rest.Populations[i].Rate, driven.FixedPoint[i].Rate/white.FixedPoint[i].Rate
		if math.Abs(got-want) > 0.05 {
			t.Errorf("the rate of %s changes by a factor of %.3f, and by %.3f under white noise", net.Populations[i].Name, got, want)
		}
		if k.Rate > 0 {
			known, change, whiteChange = known+1, change+got-1, whiteChange+want-1
		}
	}
	if known < len(kept)/2 || math.Abs(change/whiteChange-1) > 0.5 {
		t.Errorf("%d populations keep their match, and change by %.3f in all, where white noise gives %.3f", known, change, whiteChange)
	}
}

// Rounds of pure noise must settle among hundreds of classes, and one class that is on its way elsewhere must be noticed.
func TestManyClassesSettleUnlessOneDrifts(t *testing.T) {
	const classes, trials = 250, 20
	random, settled := rand.New(rand.NewPCG(3, 4)), 0
	for range trials {
		it := &iteration{problem: problem{Classes: make([]class, classes)}}
		for class := range classes {
			it.Heads, it.Rates = append(it.Heads, class), append(it.Rates, 0.05*math.Pow(200, random.Float64()))
		}
		for range averagedRounds {
			var r round
			for _, rate := range it.Rates {
				r.Rates = append(r.Rates, rate+math.Sqrt(rate/1000)*random.NormFloat64()) // as from counting spikes
				r.Measurements = append(r.Measurements, measurement{Spectrum: slices.Repeat([]complex128{complex(1+0.02*random.NormFloat64(), 0)}, 16)})
			}
			it.Latest = append(it.Latest, r)
		}
		if it.settled() {
			settled++
		}
		for i, r := range it.Latest {
			r.Rates[7] = 5 * (1 + 0.1*float64(i))
		}
		if it.settled() {
			t.Error("a rate that grows by a tenth in each round has settled")
		}
	}
	if settled < trials-1 {
		t.Errorf("%d of %d trials have settled", settled, trials)
	}
}

func TestManyPopulationsGetNoAnchorAtASaddleOrAtTheHighestRates(t *testing.T) {
	anchors := func(speed float64) (rates []float64) {
		n := reference.Balanced().Populations[0].Neuron
		n.Tau, n.Refractory = n.Tau/speed, n.Refractory/speed // which multiplies all rates
		one := reference.Paired(400, 100, n, model.Input{Mu: 14.7, Sigma: 3},
			model.Projection{K: 80, J: 0.29, DelayMin: 1, DelayTau: 4}, model.Projection{K: 20, J: -0.609, DelayMin: 0.5, DelayTau: 1})
		var points []theory.FixedPoint // in which all 17 regions are alike, so that an odd number of them has a saddle
		for _, p := range must(theory.FixedPoints(t.Context(), one)) {
			all := model.Resolved{Network: regions(p.Resolved.Network, 17, 0), FixedPoint: slices.Repeat(p.States, 17)}
			points = append(points, theory.FixedPoint{Resolved: all})
		}
		if len(points) != 3 {
			t.Fatalf("there are %d fixed points", len(points))
		}
		for _, state := range must(Anchors(t.Context(), points[0].Resolved, points)) {
			rates = append(rates, state.MeanRate()/points[2].Resolved.MeanRate())
		}
		return rates
	}
	if got := anchors(0.5); !slices.Equal(got, []float64{1}) {
		t.Errorf("a moderate upper state gives anchors at %v of its rate", got)
	}
	if got := anchors(2); got != nil {
		t.Errorf("a very active upper state gives anchors at %v of its rate", got)
	}
}

// A rate of 1 + x gives 1 + lead + 0.9 x + 0.3 x², with 0.7% of noise. That has a fold at a lead of 0.83%.
func TestDampedRoundsFindAStateNearAFoldAndNoneBeyondIt(t *testing.T) {
	iterate := func(lead float64, seed uint64) (mean float64, err error) {
		const rounds = 24
		random, rates := rand.New(rand.NewPCG(seed, 5)), []float64{1}
		var d damping
		for done := 0; done < rounds && err == nil; {
			x := rates[0] - 1
			if slope := 0.9 + 0.6*x; d.hasCrossed(slope > 1) {
				rates, err = d.retreat(rates)
			} else {
				estimate := min(max(rates[0]+(lead-0.1*x+0.3*x*x+0.007*random.NormFloat64())/(1-slope), rates[0]/2), 2*rates[0])
				mean, done, rates = mean+estimate/rounds, done+1, d.advance(rates, []float64{estimate})
			}
		}
		return mean, err
	}
	for seed := range uint64(50) {
		if mean, err := iterate(0, seed); err != nil || math.Abs(mean-1) > 5*0.07/math.Sqrt(24) {
			t.Errorf("near the fold, seed %d gives %g and %v", seed, mean, err)
		}
		if mean, err := iterate(0.02, seed); !errors.Is(err, errNearFold) {
			t.Errorf("beyond the fold, seed %d gives %g and %v", seed, mean, err)
		}
	}
}

func TestAFarStateDoesNotKeepALargeAdaptingNetworkWhite(t *testing.T) {
	recipe, err := example.Recipe("cortex", "")
	if err != nil {
		t.Fatal(err)
	}
	white, err := theory.Resolve(t.Context(), recipe.Network, 0)
	if err != nil {
		t.Fatal(err)
	}
	all, err := theory.Found{Points: []model.Resolved{white}, OnlyHeld: true}.Complete(t.Context())
	if err != nil || len(all.Points) < 2 || !IsAlone(white, all.Points) {
		t.Errorf("%d fixed points, and the error is %v", len(all.Points), err)
	}
}

// Under the white closure, twelve such regions ran to 250 Hz, where their spiking neurons stay at 4 Hz.
func TestRegionsBeyondTheCriticalCouplingAreNotLeftWhite(t *testing.T) {
	t.Parallel()
	white := resolve(must(example.Recipe("cortex", "coupling=1.17")).Network)
	if pole, _ := DynamicsOf(t.Context(), white)(); real(pole) <= 0 || !needed(t, white) {
		t.Errorf("the leading pole is %v, and the closure is needed: %t", pole, needed(t, white))
	}
}
