package predict

import (
	"context"
	"errors"
	"fmt"
	"math"
	"reflect"
	"testing"

	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/solver/model"
	"github.com/mesosweep/mesosweep/solver/theory"
)

// emptyStore holds nothing. A Draft over it is a store in memory.
type emptyStore struct{ Store }

func (emptyStore) LoadPrediction(context.Context, string) ([]byte, error) { return nil, nil }

func recipeOf(kj, mu float64) model.Recipe {
	net := model.Paper(kj, 1000)
	net.Populations[0].Input = model.Input{Mu: mu, Sigma: 2.65}
	net.Projections[0].DelayTau = 10
	return model.Recipe{Network: net, Run: model.Run{Bin: 0.5}, Segment: 0.1, Engines: []string{model.SFP}}
}

func TestAStoredPredictionIsTheOneThatWasComputed(t *testing.T) {
	store, r := NewDraft(emptyStore{}), recipeOf(14.5, 15.2)
	fresh, err := New(store).Predict(t.Context(), r, func(float64) {})
	want, _ := theory.FixedPoints(t.Context(), r.Network)
	if err != nil || len(fresh.FixedPoints) != len(want) || len(want) < 2 || len(fresh.Spectra.Power) != 1 {
		t.Fatalf("%d fixed points against %d, and %d spectra (%v)", len(fresh.FixedPoints), len(want), len(fresh.Spectra.Power), err)
	}
	for i, point := range fresh.FixedPoints {
		if !reflect.DeepEqual(point.Resolved, want[i].Resolved) || point.LeadingPole() != want[i].Pole || point.Used != want[i].Default {
			t.Errorf("fixed point %d is %+v, and theory gives %+v", i+1, point, want[i])
		}
	}
	searches, parts := theory.Searches(), len(store.parts)
	stored, err := New(store).Predict(t.Context(), r, func(float64) {})
	if err != nil || !reflect.DeepEqual(stored, fresh) || theory.Searches() != searches || len(store.parts) != parts {
		t.Errorf("the second prediction differs, or was computed again (%v)", err)
	}
}

func TestAStimulusSharesThePredictionAndIsKept(t *testing.T) {
	p, r := New(nil), recipeOf(2, 19)
	if _, err := p.Resolve(t.Context(), r); err != nil {
		t.Fatal(err)
	}
	searches := theory.Searches()
	r.Network.Populations[0].Input.Stimuli = []model.Stimulus{{Shape: model.Step, Target: model.TargetMu, Amplitude: 1}}
	got, err := p.Predict(t.Context(), r, func(float64) {})
	if err != nil || len(got.Network.Populations[0].Input.Stimuli) != 1 || got.Spectra.Power != nil || theory.Searches() != searches {
		t.Errorf("%+v after %d more searches (%v)", got, theory.Searches()-searches, err)
	}
}

func TestAFailedSearchIsKeptAndACancelledOneIsNot(t *testing.T) {
	store, r := NewDraft(emptyStore{}), recipeOf(30, 21)
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := New(store).Resolve(cancelled, r); !errors.Is(err, context.Canceled) || len(store.parts) > 0 {
		t.Errorf("a cancelled search gives %v, and stores %d parts", err, len(store.parts))
	}
	_, want := theory.Resolve(t.Context(), r.Network, 0)
	searches := theory.Searches()
	for range 2 {
		if _, err := New(store).Start(t.Context(), r); !errors.Is(err, model.ErrNoFixedPoint) || err.Error() != want.Error() {
			t.Errorf("got %v, want %v", err, want)
		}
	}
	r.Engines = []string{model.SNN}
	if start, err := New(store).Start(t.Context(), r); err != nil || start.FixedPoint != nil || theory.Searches() != searches+1 {
		t.Errorf("the spiking engine starts from %+v after %d searches (%v)", start, theory.Searches()-searches, err)
	}
}

func TestDefaultLengthsAreAsLongAsTheNetworkNeeds(t *testing.T) {
	adapting := model.Paper(0, 1000)
	adapting.Populations[0].Neuron.AdaptB, adapting.Populations[0].Neuron.AdaptTau = 0.01, 1500
	for name, c := range map[string]struct {
		net             model.Network
		given           bool
		warmup, segment float64
	}{
		"kj = 5":              {model.Paper(5, 1e4), false, 2, 4},
		"kj = 10":             {model.Paper(10, 1e4), false, 2, 4},
		"kj = 12":             {model.Paper(12, 1e4), false, 2, 4},
		"near the Hopf point": {model.Paper(10.3, 1e6), false, 26, 4},
		"slow adaptation":     {adapting, false, 5, 12},
		"what the user gave":  {adapting, true, 2, 4},
	} {
		point := sweep.Point{
			Recipe: model.Recipe{Network: c.net, Run: model.Run{Warmup: 2}, Segment: 4, Duration: 100, Engines: []string{model.SFP}},
			Params: []sweep.Param{{Name: "warmup", Value: "2"}}, DefaultWarmup: !c.given, DefaultSegment: !c.given,
		}
		err := New(nil).ChooseLengths(t.Context(), &point)
		if r := point.Recipe; err != nil || math.Abs(r.Run.Warmup-c.warmup) > 0.05*c.warmup || r.Segment != c.segment || point.Value("warmup") != fmt.Sprint(r.Run.Warmup) {
			t.Errorf("%s: a warm-up of %g s and segments of %g s (%v)", name, r.Run.Warmup, r.Segment, err)
		}
	}
}
