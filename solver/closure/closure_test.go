package closure

import (
	"context"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/mesosweep/mesosweep/analysis"
	"github.com/mesosweep/mesosweep/internal/dev/reference"
	"github.com/mesosweep/mesosweep/internal/portable"
	"github.com/mesosweep/mesosweep/solver/model"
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
	return must(Find(context.Background(), resolve(reference.Network("slow-synapses"))))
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
	if got, want := fmt.Sprintf("%x", sum[:8]), "9b7ba959bdb46e2a"; got != want {
		t.Errorf("the hash is %s, want %s", got, want)
	}
}

// Under Gaussian white noise theory is exact, so the match must find nothing to correct.
func TestWhiteNoiseNeedsNoCorrection(t *testing.T) {
	t.Parallel()
	white := resolve(model.Paper(0, 1000))
	match := must(Find(t.Context(), white))
	p := match.Populations[0]
	if want := white.FixedPoint[0].Rate; math.Abs(p.Rate-want) > 4*p.RateError+0.002*want { // 0.2% is the error of the step
		t.Errorf("the rate is %g ± %g Hz, want %g", p.Rate, p.RateError, want)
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

func TestAFailedMatchSaysSoAndLeavesTheWhiteClosure(t *testing.T) {
	net := reference.Network("adapting")
	net.Populations[0].Neuron.AdaptTau = 10_000
	white := resolve(net)
	match := must(Find(t.Context(), white))
	if warnings := match.Warnings(); match.Closure() != model.White || len(warnings) != 1 || !strings.Contains(warnings[0].Text, "10000 ms") {
		t.Errorf("the closure is %s, with warnings %v", match.Closure(), warnings)
	}
	if applied := must(match.Apply(white)); applied.Correction != nil || applied.FixedPoint[0] != white.FixedPoint[0] {
		t.Errorf("it changed the network to %+v", applied)
	}
}

// With filters that miss the measured response, the SFP of this network runs away.
func TestAResponseThatCannotBeFittedFailsTheMatch(t *testing.T) {
	t.Parallel()
	if match := must(Find(t.Context(), resolve(reference.COBA()))); match.Converged || match.Reason != errNoFit.Error() {
		t.Errorf("converged: %t, reason: %q", match.Converged, match.Reason)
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
	if _, err := Find(ctx, resolve(reference.Balanced())); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func needed(t *testing.T, r model.Resolved) bool { return Needed(r, DynamicsOf(t.Context(), r)) }
