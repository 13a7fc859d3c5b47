package paper

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/dsp/window"
	"gonum.org/v1/gonum/stat"

	"github.com/mesosweep/mesosweep/internal/report"
	"github.com/mesosweep/mesosweep/solver"
	"github.com/mesosweep/mesosweep/solver/model"
	"github.com/mesosweep/mesosweep/solver/theory"
)

const (
	maxCoupling = 16  // mV, the end of the range of KJ
	bin         = 0.5 // ms
)

func family(kj float64) (model.Network, error) { return model.Paper(kj, medium), nil }

// bifurcations are those of the paper's network along KJ.
type bifurcations struct {
	hopf, fold, twoModeHopf theory.Bifurcation
	simulatedHopf           float64 // mV, from the noise-free engine alone
}

func findBifurcations() (b bifurcations, err error) {
	full, err := theory.Bifurcations(context.Background(), family, 0, maxCoupling)
	if err != nil {
		return b, err
	}
	twoMode, err := theory.TwoModeBifurcations(context.Background(), family, 0, maxCoupling)
	if err != nil {
		return b, err
	}
	first := func(list []theory.Bifurcation, kind string) theory.Bifurcation {
		if i := slices.IndexFunc(list, func(found theory.Bifurcation) bool { return found.Kind == kind }); i >= 0 {
			return list[i]
		}
		err = fmt.Errorf("theory finds no %s bifurcation", kind)
		return theory.Bifurcation{}
	}
	b = bifurcations{hopf: first(full, "hopf"), fold: first(full, "fold"), twoModeHopf: first(twoMode, "hopf")}
	if err != nil {
		return b, err
	}
	// The growth rate is linear in KJ this close to the bifurcation, so two runs locate its zero.
	const offset = 0.1 // mV
	below, errBelow := growthRate(b.hopf.At - offset)
	above, errAbove := growthRate(b.hopf.At + offset)
	b.simulatedHopf = b.hopf.At - offset + 2*offset*below/(below-above)
	return b, errors.Join(errBelow, errAbove)
}

func noiseFree(net model.Network, start model.Start, seconds float64) ([]float32, error) {
	job := solver.Job{Engine: solver.FP, Network: net, Run: model.Run{Bin: bin, Start: start}, Threads: 1}
	runs, err := solver.Simulate(context.Background(), job, seconds, 1)
	if err != nil {
		return nil, err
	}
	return runs[0].Rates[0], nil
}

// growthRate kicks the fixed point gently, and returns the rate in 1/s at which the oscillation grows
// from the second second to the fourth.
func growthRate(kj float64) (float64, error) {
	net := model.Paper(kj, medium)
	net.Populations[0].Input.Stimuli = []model.Stimulus{{Shape: model.Pulse, Target: model.TargetMu, Amplitude: 0.01, Width: 10}}
	rate, err := noiseFree(net, model.Stationary, 4)
	if err != nil {
		return 0, err
	}
	second := len(rate) / 4
	return math.Log(amplitude(rate[3*second:])/amplitude(rate[second:2*second])) / 2, nil
}

// amplitude is the standard deviation under a Hann window, which makes the phase at the ends irrelevant.
func amplitude(rate []float32) float64 {
	values := make([]float64, len(rate))
	for i, r := range rate {
		values[i] = float64(r)
	}
	return stat.PopStdDev(values, window.NewValues(window.Hann, len(rate)))
}

func (b bifurcations) hopfClaim() report.Claim {
	const claimed, rounding = 11, 0.5 // mV
	hopf := estimate{b.hopf.At, math.Abs(b.simulatedHopf - b.hopf.At)}
	return report.Claim{
		Claim: "The Hopf bifurcation lies at KJ ≈ 11 mV.", Verdict: hopf.near(claimed, rounding),
		Measured: fmt.Sprintf("The full linear response puts it at %.4f mV and %.3f Hz, and the noise-free engine %.4f mV away, at %.4f mV.",
			b.hopf.At, b.hopf.Freq, hopf.stdErr, b.simulatedHopf),
		Note: fmt.Sprintf("The claim holds if that rounds to 11. The paper keeps only the two slowest modes (its Eq. 12), which here gives %.3f mV. The saddle-node lies at %.3f mV.",
			b.twoModeHopf.At, b.fold.At),
	}
}
