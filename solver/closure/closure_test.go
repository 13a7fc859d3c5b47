package closure

import (
	"context"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"reflect"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/mesosweep/mesosweep/analysis"
	"github.com/mesosweep/mesosweep/internal/dev/reference"
	"github.com/mesosweep/mesosweep/internal/portable"
	"github.com/mesosweep/mesosweep/solver/model"
	"github.com/mesosweep/mesosweep/solver/synapse"
	"github.com/mesosweep/mesosweep/solver/theory"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func resolve(net model.Network) model.Resolved {
	return must(theory.Resolve(context.Background(), net, 0))
}

var slowSynapses = sync.OnceValue(func() Match {
	return must(Find(context.Background(), resolve(reference.Network("slow-synapses")), Options{}))
})

// distanceFromBrian returns how far linear theory is from Brian2's run of the same network.
func distanceFromBrian(r model.Resolved, population int) (dB, rateShare float64) {
	rows := reference.Table("slow-synapses.csv")[population*analysis.BandCount:][:analysis.BandCount]
	var brian analysis.Bands
	for band, row := range rows {
		brian.Power[band] = row.Float("power")
	}
	spectrum, rate := analysis.Spectrum{Step: 0.25, Power: make([]float64, 2048)}, r.FixedPoint[population].Rate
	power, _, _ := must(theory.Linearise(r)).Spectra(context.Background(), spectrum.Freqs(), nil)
	for i, freq := range spectrum.Freqs() {
		spectrum.Power[i] = analysis.Binned(power[population][i], rate/float64(r.Network.Populations[population].N), freq, 0.5)
	}
	dB, _, _ = analysis.Distance(spectrum.Bands(), brian)
	return dB, math.Abs(rate/rows[0].Float("rate_hz") - 1)
}

func TestTheMatchTakesTheoryToBrian2(t *testing.T) {
	t.Parallel()
	white := resolve(reference.Network("slow-synapses"))
	closed := must(slowSynapses().Apply(white))
	for population := range 2 {
		if dB, rate := distanceFromBrian(white, population); dB < 1 || rate < 0.03 {
			t.Errorf("the white closure is only %.2f dB and %.1f%% off, so this network tests nothing", dB, 100*rate)
		}
		if dB, rate := distanceFromBrian(closed, population); dB > 0.6 || rate > 0.02 {
			t.Errorf("population %d is %.2f dB and %.1f%% from Brian2", population, dB, 100*rate)
		}
	}
}

// A change of this hash needs a new Revision.
func TestGoldenMatch(t *testing.T) {
	t.Parallel()
	if portable.Arithmetic() != "amd64" {
		t.Skip("the hash is that of amd64")
	}
	sum := sha256.Sum256(must(json.Marshal(slowSynapses())))
	if got, want := fmt.Sprintf("%x", sum[:8]), "36c3779a377bfc0c"; got != want {
		t.Errorf("the hash is %s, want %s", got, want)
	}
}

// Under Gaussian white noise theory is exact, so the match must find nothing to correct.
func TestWhiteNoiseNeedsNoCorrection(t *testing.T) {
	t.Parallel()
	white := resolve(model.Paper(0, 1000))
	match := must(Find(t.Context(), white, Options{}))
	p := match.Populations[0]
	if want := white.FixedPoint[0].Rate; math.Abs(p.Rate-want) > 4*p.RateError+0.002*want { // 0.2% is the error of the step
		t.Errorf("the rate is %g ± %g Hz, want %g", p.Rate, p.RateError, want)
	}
	state := white.FixedPoint[0]
	if want := must(theory.NewCell(white.Network.Populations[0].Neuron, state.Mu, state.Sigma)).CV(); math.Abs(p.CV/want-1) > 0.01 {
		t.Errorf("the CV is %g, want %g", p.CV, want)
	}
	var deviations []float64
	for i, freq := range match.Frequencies {
		deviations = append(deviations, math.Abs(10*math.Log10(p.Spectrum[i]/p.WhiteSpectrum[i])))
		if gain := 20 * math.Log10(cmplx.Abs(p.Eta.Transform(complex(0, 2*math.Pi*freq/1000)))); math.Abs(gain) > 0.2 {
			t.Errorf("the filter on eta has a gain of %.2f dB at %.1f Hz", gain, freq)
		}
	}
	slices.Sort(deviations)
	if median := deviations[len(deviations)/2]; median > 2*p.SpectrumError || median < p.SpectrumError/4 {
		t.Errorf("the spectrum is typically %.3f dB from the exact one, and its stated error is %.3f dB", median, p.SpectrumError)
	}
}

func TestPointsThatDifferInSizeDelayOrStimulusShareAMatch(t *testing.T) {
	identity := func(change func(*model.Network)) string {
		net := reference.Balanced()
		change(&net)
		return Identity(resolve(net))
	}
	plain := identity(func(*model.Network) {})
	for name, change := range map[string]func(*model.Network){
		"size":  func(n *model.Network) { n.Populations[0].N *= 10 },
		"delay": func(n *model.Network) { n.Projections[1].DelayMin, n.Projections[2].DelayTau = 3, 0 },
		"stimulus": func(n *model.Network) {
			n.Populations[0].Input.Stimuli = []model.Stimulus{{Target: model.TargetMu, Shape: model.Sine, Amplitude: 1, Frequency: 10}}
		},
	} {
		if identity(change) != plain {
			t.Errorf("another %s gives another match", name)
		}
	}
	for name, change := range map[string]func(*model.Network){
		"weight":    func(n *model.Network) { n.Projections[0].J *= 1.01 },
		"in-degree": func(n *model.Network) { n.Projections[3].K++ },
		"synapse":   func(n *model.Network) { n.Projections[0].TauSyn = 1 },
		"neuron":    func(n *model.Network) { n.Populations[1].Neuron.Refractory++ },
		"input":     func(n *model.Network) { n.Populations[1].Input.Sigma++ },
	} {
		if identity(change) == plain {
			t.Errorf("another %s gives the same match", name)
		}
	}
}

// alone returns uncoupled neurons.
func alone(n model.Neuron, in model.Input) model.Network {
	return model.Network{Populations: []model.Population{{Name: "E", N: 100, Neuron: n, Input: in}}}
}

// White-noise theory gives these two 4.2 Hz and 0 Hz.
var (
	largeJumps = alone(model.Neuron{Kind: model.LIF, Tau: 20, Threshold: 20}, model.Input{PoissonRate: 100, PoissonWeight: 5})
	bursting   = alone(model.Neuron{Kind: model.EIF, Tau: 20, VT: 8, Delta: 2, Threshold: 58, Reset: 12, AdaptA: 0.2, AdaptB: 12, AdaptTau: 120},
		model.Input{Mu: 21})
)

func TestNeuronsBeyondWhiteNoiseAreMeasured(t *testing.T) {
	t.Parallel()
	measure := func(net model.Network) Population {
		white := resolve(net)
		if !needed(t, white) {
			t.Errorf("auto leaves %+v white", net)
		}
		return must(Find(t.Context(), white, Options{})).Populations[0]
	}
	if p := measure(largeJumps); math.Abs(p.Rate/5.28-1) > 0.01 { // the spiking engine's, in a long run
		t.Errorf("large jumps give %g Hz", p.Rate)
	}
	// A separate integration in fine steps gives intervals of 7.1 and 145.9 ms by turns.
	if p := measure(bursting); math.Abs(p.Rate/13.07-1) > 0.005 || math.Abs(p.CV/0.907-1) > 0.01 {
		t.Errorf("the bursting neuron fires at %g Hz with a CV of %g", p.Rate, p.CV)
	}
}

// memory holds pieces, and stops the match when it has saved some.
type memory struct {
	pieces map[string][]byte
	saves  int
	stop   func()
}

func (m *memory) Load(_ context.Context, name string) ([]byte, error) { return m.pieces[name], nil }

func (m *memory) Delete(_ context.Context, name string) error {
	delete(m.pieces, name)
	return nil
}

func (m *memory) Save(_ context.Context, name string, piece []byte) error {
	if m.pieces[name], m.saves = piece, m.saves+1; m.saves == startRounds+3 {
		m.stop()
	}
	return nil
}

func TestAMatchIsTheSameOnAnyThreadsAndAfterAStop(t *testing.T) {
	t.Parallel()
	white := resolve(reference.Network("slow-synapses"))
	ctx, stop := context.WithCancel(t.Context())
	saved := &memory{pieces: map[string][]byte{}, stop: stop}
	if _, err := Find(ctx, white, Options{Threads: 1, Pieces: saved}); !errors.Is(err, context.Canceled) {
		t.Fatalf("got %v", err)
	}
	var shares []float64
	resumed := must(Find(t.Context(), white, Options{Threads: 5, Pieces: saved, Progress: func(share float64) { shares = append(shares, share) }}))
	if !reflect.DeepEqual(resumed, slowSynapses()) {
		t.Error("the match differs")
	}
	if len(shares) != (resumed.Rounds-startRounds-2+1)*len(newProblem(white).Classes) || !slices.IsSorted(shares) || len(saved.pieces) > 0 {
		t.Errorf("it went through %v of %d rounds, and left %d pieces", shares, resumed.Rounds, len(saved.pieces))
	}
}

func TestAnchorsLieAtTheLevelsOfStimuli(t *testing.T) {
	for name, c := range map[string]struct {
		stimulus model.Stimulus
		want     []float64 // mV; only the first of a ramp's
		count    int
	}{
		"a small step": {model.Stimulus{Shape: model.Step, Amplitude: 0.2}, nil, 0},
		"a pulse":      {model.Stimulus{Shape: model.Pulse, Amplitude: 10, Onset: 100, Width: 200}, []float64{10}, 1},
		"a ramp":       {model.Stimulus{Shape: model.Table, Times: []float64{0, 1000}, Values: []float64{0, 20}}, []float64{20}, 2},
	} {
		net := reference.Balanced()
		c.stimulus.Target = model.TargetMu
		for i := range net.Populations {
			net.Populations[i].Input.Stimuli = []model.Stimulus{c.stimulus}
		}
		var levels []float64
		for _, v := range must(chooseVisits(t.Context(), resolve(net), nil)) {
			levels = append(levels, v.white.Network.Populations[0].Input.Mu-net.Populations[0].Input.Mu)
		}
		if len(levels) != c.count || !slices.Equal(levels[:len(c.want)], c.want) {
			t.Errorf("%s has anchors at %v mV", name, levels)
		}
	}
}

func TestTheOtherFixedPointsAndTheWayToThemGetAnchors(t *testing.T) {
	net := reference.Paired(400, 100, reference.Balanced().Populations[0].Neuron, model.Input{Mu: 14.7, Sigma: 3},
		model.Projection{K: 80, J: 0.29, DelayMin: 1, DelayTau: 4}, model.Projection{K: 20, J: -0.609, DelayMin: 0.5, DelayTau: 1})
	points := must(theory.FixedPoints(t.Context(), net))
	visits := must(chooseVisits(t.Context(), points[0].Resolved, points))
	anchors := []model.Resolved{points[0].Resolved}
	for _, v := range visits {
		if anchors = append(anchors, v.white); !v.white.Held {
			t.Errorf("the match at %v could slide to another state", v.white.FixedPoint)
		}
	}
	if visits[0].white.FixedPoint[0] != points[2].States[0] {
		t.Errorf("the first anchor is at %v, and not at the upper state", visits[0].white.FixedPoint)
	}
	for _, passed := range append(onTheWay(points[0].Resolved, points[2].Resolved), visit{white: points[1].Resolved}) {
		if gap := leastSeparation(passed.white, anchors); gap > passingSeparation {
			t.Errorf("a hop passes %v, which is %g from any anchor", passed.white.FixedPoint, gap)
		}
	}
}

func TestLessNoiseKeepsTheRateAndGivesTheCV(t *testing.T) {
	net := reference.Balanced()
	if share := noiseShare(resolve(net), 0, synapse.Incoming(net)[0], 0.25); share != 1 {
		t.Errorf("pulses keep %g of their noise", share)
	}
	for i := range net.Projections {
		net.Projections[i].TauSyn = 5
	}
	white := resolve(net)
	share := noiseShare(white, 0, synapse.Incoming(net)[0], 0.3)
	g := WithNoiseShares(white, []float64{share, share}).GroupsOf(0)[0]
	cell := must(theory.NewCell(g.Neuron(net.Populations[0].Neuron), g.Mu, g.Sigma))
	if math.Abs(cell.Rate()/white.FixedPoint[0].Rate-1) > 1e-6 || math.Abs(cell.CV()/0.3-1) > 0.01 {
		t.Errorf("%g of the noise gives %g Hz and a CV of %g", share, cell.Rate(), cell.CV())
	}
}

func TestAStimulusCanMakeItNeeded(t *testing.T) {
	quiet, papers := reference.Balanced(), model.Paper(12, 1000)
	for i := range quiet.Populations {
		quiet.Populations[i].Input.Mu = 10
	}
	if needed(t, resolve(quiet)) {
		t.Error("a silent network needs it")
	}
	step := []model.Stimulus{{Shape: model.Step, Target: model.TargetMu, Amplitude: 16}}
	quiet.Populations[0].Input.Stimuli, quiet.Populations[1].Input.Stimuli, papers.Populations[0].Input.Stimuli = step, step, step
	if !needed(t, resolve(quiet)) || needed(t, resolve(papers)) {
		t.Error("only the balanced network needs it under the step")
	}
}

func TestOnlyNetworksBeyondWhiteNoiseNeedIt(t *testing.T) {
	for _, kj := range []float64{0, 5, 10, 12, 20} {
		if needed(t, resolve(model.Paper(kj, 1000))) {
			t.Errorf("the paper's network needs it at KJ = %g", kj)
		}
	}
	if needed(t, resolve(reference.Network("slow-oscillation"))) {
		t.Error("it is chosen for a slow cycle, far from the match")
	}
	for _, net := range []model.Network{
		reference.Balanced(), reference.Inhibitory(), reference.Brunel(5, 20e3),
		reference.Network("adapting"), reference.Network("filtered"), reference.Network("conductances"),
	} {
		if !needed(t, resolve(net)) {
			t.Errorf("%+v does not need it", net)
		}
	}
}

func TestAFailedMatchIsBeyondTheMethod(t *testing.T) {
	net := reference.Network("adapting")
	net.Populations[0].Neuron.AdaptTau = 10_000
	white := resolve(net)
	match := must(Find(t.Context(), white, Options{}))
	if _, err := match.Apply(white); !errors.Is(err, model.ErrBeyondMethod) || !strings.Contains(err.Error(), "10000 ms") {
		t.Errorf("applying it gives %v", err)
	}
}

// With filters that miss the measured response, the SFP of this network runs away.
func TestAResponseThatCannotBeFittedFailsTheMatch(t *testing.T) {
	t.Parallel()
	if match := must(Find(t.Context(), resolve(reference.COBA()), Options{})); match.Converged || match.Reason != errNoFit.Error() || !errors.Is(match.Err(), model.ErrBeyondMethod) {
		t.Errorf("converged: %t, reason: %q", match.Converged, match.Reason)
	}
}

// A source may fire no spike at all in a round, or a few in some rounds. Its targets then fire as they do without it.
func TestASilentSourceLeavesItsTargetsTheirMatch(t *testing.T) {
	t.Parallel()
	want := must(Find(t.Context(), resolve(reference.Inhibitory()), Options{})).Populations[0]
	for _, mu := range []float64{0, 12.5, 14} {
		net := reference.Inhibitory()
		quiet := model.Population{Name: "quiet", N: 500, Neuron: model.Neuron{Kind: model.LIF, Tau: 20, Threshold: 20}, Input: model.Input{Mu: mu, Sigma: 2}}
		net.Populations = append(net.Populations, quiet)
		net.Projections = append(net.Projections, model.Projection{From: quiet.Name, To: net.Populations[0].Name, K: 100, J: 0.1, DelayMin: 1})
		white := resolve(net)
		match := must(Find(t.Context(), white, Options{}))
		if !match.Converged {
			t.Fatalf("beside a source at %.2g Hz: %v", white.FixedPoint[1].Rate, match.Err())
		}
		if got := match.Populations[0]; math.Abs(got.Rate-want.Rate) > 4*math.Hypot(got.RateError, want.RateError) {
			t.Errorf("beside a source at %.2g Hz the rate is %g ± %.2g Hz, and alone %g", white.FixedPoint[1].Rate, got.Rate, got.RateError, want.Rate)
		}
	}
}

// Under white noise theory is exact, so a rate that is too low to measure must leave mu as it is.
func TestASilentPopulationKeepsItsInput(t *testing.T) {
	t.Parallel()
	for _, mu := range []float64{5, 12, 12.3} {
		net := reference.Inhibitory()
		net.Populations = append(net.Populations,
			model.Population{Name: "quiet", N: 500, Neuron: model.Neuron{Kind: model.LIF, Tau: 20, Threshold: 20}, Input: model.Input{Mu: mu, Sigma: 2}})
		white := resolve(net)
		closed := must(must(Find(t.Context(), white, Options{})).Apply(white))
		if got := closed.Network.Populations[1].Input.Mu; math.Abs(got-mu) > 0.01 {
			t.Errorf("at %.2g Hz, mu goes from %g to %g mV", white.FixedPoint[1].Rate, mu, got)
		}
	}
}

func TestAMatchServesNoOtherNetwork(t *testing.T) {
	t.Parallel()
	if _, err := slowSynapses().Apply(resolve(reference.Inhibitory())); !errors.As(err, new(*model.InputError)) {
		t.Errorf("got %v", err)
	}
}

func TestFindStopsWithItsContext(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Find(ctx, resolve(reference.Balanced()), Options{}); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func needed(t *testing.T, r model.Resolved) bool { return Needed(r, DynamicsOf(t.Context(), r)) }
