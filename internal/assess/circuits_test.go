package assess

import (
	"math"
	"math/rand/v2"
	"reflect"
	"testing"

	"github.com/mesosweep/mesosweep/internal/predict"
	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/solver/model"
)

// analysed takes the rates of each replica and population as functions of the bin, for the SFP and then the SNN.
func analysed(t *testing.T, r model.Recipe, rates ...func(replica, population, bin int) float64) (sweep.Summary, sweep.Curves) {
	var sources []Source
	for i, rate := range rates {
		traces := make([]model.Trace, r.Replicas)
		for replica := range traces {
			for population := range r.Network.Populations {
				trace := make([]float32, r.Bins())
				for bin := range trace {
					trace[bin] = float32(rate(replica, population, bin))
				}
				traces[replica].Rates = append(traces[replica].Rates, trace)
			}
		}
		sources = append(sources, InMemory([]string{model.SFP, model.SNN}[i], traces))
	}
	summary, curves, err := Analyze(t.Context(), r, predict.Prediction{WorkingPoint: predict.WorkingPoint{Resolved: model.Resolved{Network: r.Network}}}, sources)
	must(t, err)
	return summary, curves
}

func alike(names ...string) (net model.Network) {
	for _, name := range names {
		p := model.Paper(0, 1000).Populations[0]
		p.Name = name
		net.Populations = append(net.Populations, p)
	}
	return net
}

func TestADecisionIsTheFirstCrossingAfterTheOnset(t *testing.T) {
	net := alike("rest", "A", "B")
	net.Populations[1].Input.Stimuli = []model.Stimulus{{Shape: model.Step, Target: model.TargetMu, Amplitude: 1, Onset: 200}}
	r := model.Recipe{
		Network: net, Run: model.Run{Bin: 10}, Duration: 1, Segment: 0.5, Replicas: 4,
		Decision: &model.Decision{Between: []string{"A", "B"}, Threshold: 15, Smoothing: 50},
	}
	// A rate that jumps from 0 to 30 Hz has a mean of 15 Hz after half of the smoothing.
	jumps := [][3]int{{0, 50, 70}, {0, 60, 40}, {0, 100, 100}, {0, 5, 100}}
	summary, curves := analysed(t, r, func(replica, population, bin int) float64 {
		if bin >= jumps[replica][population] {
			return 30
		}
		return 0
	})
	want := []sweep.Decision{{Choice: "A", Time: 325}, {Choice: "B", Time: 225}, {}, {Early: true}}
	if len(curves.Decisions) != 1 || !reflect.DeepEqual(curves.Decisions[0].Trials, want) {
		t.Errorf("got %+v", curves.Decisions)
	}
	for _, pop := range summary.Populations {
		if c := pop.Sources[0].Choices; *c.Share.Value != 0.5 || *c.Time.Value != 275 || c.Decided != 2 || c.Undecided != 2 || c.Early != 1 {
			t.Errorf("%s has %+v", pop.Name, c)
		}
	}
}

// takingTurns keeps so many of five populations active, and draws anew which ones after each lifetime, in bins.
func takingTurns(seed uint64, active, lifetime int) func(_, population, bin int) float64 {
	return func(_, population, bin int) float64 {
		first := rand.New(rand.NewPCG(seed, uint64(bin/lifetime))).IntN(5)
		if (population+first)%5 < active {
			return 50
		}
		return 2
	}
}

func TestInterchangeablePopulationsAreComparedAsASet(t *testing.T) {
	r := model.Recipe{Network: alike("A", "B", "C", "D", "E"), Run: model.Run{Bin: 10}, Duration: 100, Segment: 2, Replicas: 1}
	for name, c := range map[string]struct {
		sfp  func(_, _, _ int) float64
		want string
	}{
		"other winners": {takingTurns(2, 1, 100), sweep.Agree},
		"more winners":  {takingTurns(2, 2, 100), sweep.Differ},
		"briefer":       {takingTurns(2, 1, 20), sweep.Differ},
		"no winner":     {func(_, _, _ int) float64 { return 11.6 }, sweep.Differ},
	} {
		summary, _ := analysed(t, r, c.sfp, takingTurns(1, 1, 100))
		for _, pop := range summary.Populations {
			// A fifth of the draws keep the winner, so it lasts 1.25 s. 80 exits give that to 6%.
			set := pop.Source(model.SNN).Set
			if pop.Comparison.Verdict != c.want || *set.Active.Value != 1 || math.Abs(set.Lifetime.Mean/1.25-1) > 0.2 {
				t.Errorf("%s, %s: %+v, with %+v", name, pop.Name, pop.Comparison, set)
			}
		}
	}
}
