package sfp

import (
	"context"
	"errors"
	"math"
	"math/cmplx"
	"slices"
	"testing"

	"github.com/mesosweep/mesosweep/analysis"
	"github.com/mesosweep/mesosweep/internal/dev/reference"
	"github.com/mesosweep/mesosweep/solver/model"
	"github.com/mesosweep/mesosweep/solver/synapse"
	"github.com/mesosweep/mesosweep/solver/theory"
)

// corrected returns the paper's network with a correction in which each term moves the spectrum.
func corrected(stimuli ...model.Stimulus) model.Resolved {
	net := model.Paper(5, 10_000)
	net.Populations[0].Input.Stimuli = stimuli
	r := resolve(net)
	r.Correction = &model.Correction{
		Eta:  []model.Filter{{Direct: 1, Modes: []model.Mode{{Decay: 0.05, Cos: -0.025}, {Decay: 0.05, Angular: 0.3, Cos: 0.04, Sin: 0.02}}}},
		Lags: []float64{1.5},
		Projections: []model.Filter{
			{Direct: -0.15, Modes: []model.Mode{{Decay: 0.1, Cos: 0.008}, {Decay: 0.04, Angular: 0.15, Cos: -0.003, Sin: 0.004}}},
		},
	}
	return r
}

func TestACorrectedRunHasTheSpectrumOfTheCorrectedLoop(t *testing.T) {
	r := corrected()
	population, state, link := r.Network.Populations[0], r.FixedPoint[0], synapse.Links(r.Network)[0]
	cell, extra := must(theory.NewCell(population.Neuron, state.Mu, state.Sigma)), r.Correction.Projections[0]
	want := analysis.Spectrum{Step: 0.25, Power: make([]float64, 2048)}
	white, _, _ := must(theory.Linearise(resolve(model.Paper(0, population.N)))).Spectra(context.Background(), want.Freqs(), nil)
	for i, freq := range want.Freqs() {
		s := complex(0, 2*math.Pi*freq/1000)
		toMu, toVariance := cell.Response(1000 * s)
		loop := link.Kernel.Transform(s) *
			(toMu*(complex(link.Mu, 0)+extra.Transform(s)) + toVariance*complex(link.Variance, 0)/(1+1.5*s))
		gain := cmplx.Abs(r.Correction.Eta[0].Transform(s) / (1 - loop))
		want.Power[i] = analysis.Binned(gain*gain*white[0][i], state.Rate/float64(population.N), freq, 0.5)
	}
	if distance, _, _ := analysis.Distance(want.Bands(), linearBands(r.Network)); distance < 2 {
		t.Fatalf("the correction moves the spectrum by only %.2f dB", distance)
	}

	e := must(New(r, standard, fitted(r.Network), fourReplicas))
	got := spectrumOf(e)
	wantClose(t, "rate", got.Rate, state.Rate, 0.005)
	wantDistance(t, got.Bands(), want.Bands(), 0.3)
	wantNoWarning(t, e)
}

func TestModalFilterIsExactForAStep(t *testing.T) {
	const step = 0.4
	filter := corrected().Correction.Eta[0]
	f, state := newModalFilter([]model.Filter{filter}, step), make([]complex128, len(filter.Modes))
	for n := range 50 {
		// A mode answers a unit step with Re r (exp(λt) − 1)/λ. This is the mean of that over step n.
		want := filter.Direct
		for _, m := range filter.Modes {
			pole, start := complex(-m.Decay, m.Angular), complex(float64(n)*step, 0)
			want += real(complex(m.Cos, -m.Sin) / pole * ((cmplx.Exp(pole*(start+step))-cmplx.Exp(pole*start))/(pole*step) - 1))
		}
		if got := f.advance(state, []float64{1}); !(math.Abs(got-want) < 1e-12) {
			t.Fatalf("step %d: %g, want %g", n, got, want)
		}
	}
}

// wantSameAfterRestore checks that a new engine goes on from a snapshot as the old one does.
func wantSameAfterRestore(t *testing.T, r model.Resolved) {
	t.Helper()
	first, second := must(New(r, immediate, fitted(r.Network), []int{0, 1})), must(New(r, immediate, fitted(r.Network), []int{1}))
	advance(first, 601)
	must(0, second.Restore([][]byte{first.Snapshot(1)}))
	if !sameTraces(advance(first, 200)[1], advance(second, 200)[0]) || !slices.Equal(first.Snapshot(1), second.Snapshot(0)) {
		t.Error("the restored run differs from the unbroken one")
	}
}

func TestACorrectedRunResumes(t *testing.T) {
	r := corrected()
	wantSameAfterRestore(t, r)
	white := noisy(r.Network, immediate)
	if white.Restore([][]byte{must(New(r, immediate, fitted(r.Network), []int{0})).Snapshot(0)}) == nil {
		t.Error("the white closure took up a state of the self-consistent one")
	}
}

func TestARunFarFromEveryAnchorIsBeyondTheMethod(t *testing.T) {
	for amplitude, far := range map[float64]bool{0.3: false, 25: true} {
		r := corrected(model.Stimulus{Shape: model.Step, Target: model.TargetMu, Amplitude: amplitude})
		err := must(New(r, immediate, nil, []int{0})).Advance([][][]float32{{make([]float32, immediate.Bins(2))}})
		if errors.Is(err, model.ErrBeyondMethod) != far || !far && err != nil {
			t.Errorf("a step of %g mV gives %v", amplitude, err)
		}
	}
}

// anchored returns a stepped network with conductances, whose anchor at the step's level has rates that
// white-noise theory would not give.
func anchored() (r model.Resolved, rates []float64) {
	const step = 15
	net, driven := reference.Network("conductances"), reference.Network("conductances")
	for i := range net.Populations {
		net.Populations[i].Input.Stimuli = []model.Stimulus{{Shape: model.Step, Target: model.TargetMu, Amplitude: step, Onset: 100}}
		driven.Populations[i].Input.Mu += step
	}
	r, rates = withNeutralCorrection(net), []float64{14, 13}
	anchor := must(theory.Hold(resolve(driven), rates))
	anchor.Correction = withNeutralCorrection(driven).Correction
	anchor.Correction.Levels, anchor.Correction.Lags = []float64{step, step}, []float64{0, 0, 0, 0}
	r.Correction.Others = []model.Resolved{anchor}
	return r, rates
}

func TestARunSettlesAtTheAnchorOfItsStimulus(t *testing.T) {
	r, rates := anchored()
	run := immediate
	run.Start = model.Stationary
	for i, trace := range advance(must(New(r, run, nil, []int{0})), run.Bins(1))[0] {
		wantClose(t, "rate before the step", float64(trace[run.Bins(0.09)]), r.FixedPoint[i].Rate, 0.002)
		wantClose(t, "rate after it", float64(trace[len(trace)-1]), rates[i], 0.002)
	}
	wantSameAfterRestore(t, r)
}

// A swing of the rates must not call up the match of a stimulus that is off, unless the network may stay there without it.
func TestAHeldAnchorCountsOnlyUnderTheStimulusThatItNeeds(t *testing.T) {
	for name, c := range map[string]struct {
		needs       []float64
		level, want float64
	}{
		"off":            {[]float64{15, 15}, 0, 0},
		"on":             {[]float64{15, 15}, 15, 1},
		"several states": {nil, 0, 1},
	} {
		r, rates := anchored()
		r.Correction.Others[0].Held, r.Correction.Others[0].Correction.Needs = true, c.needs
		run := must(New(r, immediate, nil, []int{0})).replicas[0]
		for i := range run.states {
			s := &run.states[i]
			s.activity.recent, s.activity.level = rates[i], s.external.mu+c.level
		}
		run.weigh()
		if got := run.states[0].weights[1]; math.Abs(got-c.want) > minWeight {
			t.Errorf("%s: at its rates, the anchor has a weight of %g, want %g", name, got, c.want)
		}
	}
}

func TestABadCorrectionIsRefused(t *testing.T) {
	for name, spoil := range map[string]func(*model.Correction){
		"another network": func(c *model.Correction) { c.Projections = nil },
		"unstable":        func(c *model.Correction) { c.Eta[0].Modes[0].Decay = -1 },
		"not a number":    func(c *model.Correction) { c.Projections[0].Direct = math.NaN() },
	} {
		r := corrected()
		spoil(r.Correction)
		_, err := New(r, standard, nil, []int{0})
		if _, isInput := errors.AsType[*model.InputError](err); !isInput {
			t.Errorf("%s: %v is no InputError", name, err)
		}
	}
}

// withNeutralCorrection returns the network under a self-consistent closure that changes nothing.
func withNeutralCorrection(net model.Network) model.Resolved {
	r := resolve(net)
	r.Correction = &model.Correction{
		Eta:         slices.Repeat([]model.Filter{{Direct: 1}}, len(net.Populations)),
		Projections: make([]model.Filter, len(net.Projections)),
	}
	return r
}

// Brunel's network rings at the highest frequencies of all that we know, so it feels the step most.
func TestAMatchedRunMayTakeLongerSteps(t *testing.T) {
	net, run := reference.Brunel(5, 20_000), immediate
	spectrum := func(e *Engine) analysis.Spectrum {
		welch := must(analysis.NewWelch(0.5, 1))
		for _, traces := range advance(e, run.Bins(10)) {
			welch.Add(traces[0])
		}
		return welch.Spectrum()
	}
	crowded := model.Network{Populations: net.Populations}
	for _, p := range net.Projections {
		p.K /= maxPlainLinks
		crowded.Projections = append(crowded.Projections, slices.Repeat([]model.Projection{p}, maxPlainLinks)...)
	}
	white := noisy(net, run, 0, 1)
	want, shorter := spectrum(white), white.layout.step
	for _, net := range []model.Network{net, crowded} {
		matched := must(New(withNeutralCorrection(net), run, fitted(net), []int{0, 1}))
		if matched.layout.step < 1.3*shorter || matched.layout.step < 1.5*white.layout.step {
			t.Fatalf("steps of %g ms and %g ms", matched.layout.step, shorter)
		}
		got := spectrum(matched)
		wantClose(t, "rate", got.Rate, want.Rate, 0.005)
		// The nine bands above 64 Hz are those that a step can change. Their noise is 0.25 dB.
		var squares float64
		for band := analysis.BandCount - 9; band < analysis.BandCount; band++ {
			squares += math.Pow(10*math.Log10(got.Bands().Power[band]/want.Bands().Power[band]), 2)
		}
		distance := math.Sqrt(squares / 9)
		if t.Logf("%.2f dB", distance); !(distance < 0.5) {
			t.Errorf("a step of %g ms moves the spectrum by %.2f dB", matched.layout.step, distance)
		}
		wantNoWarning(t, matched)
		shorter = matched.layout.step
	}
}
