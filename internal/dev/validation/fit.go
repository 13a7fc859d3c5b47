package validation

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat"

	"github.com/mesosweep/mesosweep/internal/dev/rounds"
	"github.com/mesosweep/mesosweep/internal/input/grid"
	"github.com/mesosweep/mesosweep/internal/stage"
	"github.com/mesosweep/mesosweep/internal/study/fit"
	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/internal/warning"
	"github.com/mesosweep/mesosweep/solver"
)

func fitChecks() []check {
	var all []check
	for _, kj := range []float64{5, 10, 12} {
		all = append(all, check{fmt.Sprintf("fit/kj=%g", kj), func(v *validator) { fitPapersNetwork(v, kj) }})
	}
	return append(all, check{"fit/coverage", fitCoverage}, check{"fit/limits", fitLimits}, check{"fit/balanced", fitBalanced})
}

// with returns a model with the given NAME=VALUE.
func with(d grid.Description, settings ...string) grid.Description {
	for _, setting := range settings {
		name, value, _ := strings.Cut(setting, "=")
		d = d.With(name, value)
	}
	return d
}

func papersModel() grid.Description {
	return with(grid.Description{Engines: []string{solver.SFP}}, "n=1000")
}

var couplingAndDelay = []string{"kj=0:15", "delay-min=0.5:6"}

// record simulates the recordings of a model, and returns the target that each gives.
func (v *validator) record(engine string, truth grid.Description, count int) (targets []fit.Target) {
	r := must(truth.Campaign()).Points[0].Recipe
	r.Replicas = count
	for _, run := range v.simulate(engine, r) {
		var target fit.Target
		for i, rates := range run.Rates {
			require(target.AddTrace(fit.Trace{Population: i, Rates: [][]float32{rates}}, r.Run.Bin, r.Segment))
		}
		targets = append(targets, target)
	}
	return targets
}

// fit runs the rounds of `starter fit --engines sfp`.
func (v *validator) fit(r *stage.Runner, model grid.Description, target fit.Target, free ...string) sweep.Fit {
	q := fit.Question{Model: model, Free: must(fit.ParseFree(model, free)), Target: target, Simulate: true}
	last := must(rounds.Run(v.ctx, r, must(q.Catalog(v.ctx, "", func(string) bool { return false })), fit.Propose))
	return *must(last.Fit())
}

// recovers wants a good fit whose values lie within so much of the truth.
func (v *validator) recovers(name string, answer sweep.Fit, truth, within []float64) {
	for i, e := range answer.Parameters {
		v.add(name+": "+e.Name, fmt.Sprintf("%.4g (%.4g to %.4g), by %s after %d SFP points", e.Value, e.Low, e.High, answer.Method, answer.SFPPoints),
			fmt.Sprintf("%g ± %g", truth[i], within[i]), math.Abs(e.Value-truth[i]) <= within[i])
	}
	v.add(name+": quality", answer.Best.Reason, "no warning", len(answer.Warnings) == 0)
}

func fitPapersNetwork(v *validator, kj float64) {
	target := v.record(solver.SNN, with(papersModel(), fmt.Sprint("kj=", kj)), 1)[0]
	answer := v.fit(rounds.NewRunner(), papersModel(), target, couplingAndDelay...)
	v.recovers(fmt.Sprintf("100 s of the SNN at KJ = %g, N = 1000", kj), answer, []float64{kj, 2}, []float64{0.3, 0.3})
}

func fitCoverage(v *validator) {
	const recordings = 100
	truth := []float64{5, 2}
	estimates, halfWidths, covered := make([][]float64, len(truth)), make([][]float64, len(truth)), make([]int, len(truth))
	poor, runner := 0, rounds.NewRunner()
	for _, target := range v.record(solver.SFP, with(papersModel(), "duration=40"), recordings) {
		answer := v.fit(runner, papersModel(), target, couplingAndDelay...)
		if answer.Best.Poor {
			poor++
		}
		for k, e := range answer.Parameters {
			estimates[k], halfWidths[k] = append(estimates[k], e.Value), append(halfWidths[k], (e.High-e.Low)/2)
			if e.Low <= truth[k] && truth[k] <= e.High {
				covered[k]++
			}
		}
	}
	for k, name := range []string{"KJ", "the delay"} {
		v.add("intervals of "+name+" that cover the truth, of 100", fmt.Sprint(covered[k]), "85 to 99", covered[k] >= 85 && covered[k] <= 99)
		v.atMost("their width over that which the scatter calls for", stat.Mean(halfWidths[k], nil)/(1.96*stat.StdDev(estimates[k], nil)), 3, "")
	}
	v.atMost("fits that are wrongly called poor", float64(poor), 1, "")
}

func fitLimits(v *validator) {
	warns := func(name string, code warning.Code, truth grid.Description, free ...string) {
		answer := v.fit(rounds.NewRunner(), papersModel(), v.record(solver.SNN, truth, 1)[0], free...)
		v.add(name, strings.Join(warning.Texts(answer.Warnings), " "), string(code),
			slices.ContainsFunc(answer.Warnings, func(w warning.Warning) bool { return w.Code == code }))
	}
	warns("exponential neurons at the same rate, fitted with leaky ones", warning.PoorFit, with(papersModel(), "neuron=eif", "mu=15", "rate=20"), couplingAndDelay...)
	warns("K and J both free", warning.Confounded, papersModel(), "k=300:3000", "j=0.001:0.02")
}

// fitBalanced fits a network like Brunel's with a fifth of the neurons, which needs the self-consistent closure.
func fitBalanced(v *validator) {
	entries := func(settings ...string) (all []grid.Entry) {
		for _, setting := range settings {
			name, value, _ := strings.Cut(setting, "=")
			all = append(all, grid.Entry{Key: name, Texts: []string{value}})
		}
		return all
	}
	both := []string{"E", "I"}
	model := grid.Description{
		Engines:     []string{solver.SFP},
		Variables:   entries("g=6", "drive=1.5"),
		Entries:     entries("reset=10", "refractory=2", "poisson-rate=drive * 5000", "poisson-weight=0.2", "delay-min=1", "duration=40", "segment=1"),
		Populations: []grid.Block{{Name: "E", Entries: entries("n=2000")}, {Name: "I", Entries: entries("n=500")}},
		Projections: []grid.Block{
			{From: both[:1], To: both, Entries: entries("k=200", "j=0.2")},
			{From: both[1:], To: both, Entries: entries("k=50", "j=-g * 0.2")},
		},
	}
	answer := v.fit(rounds.NewRunner(), model, v.record(solver.SNN, model, 1)[0], "g=4:8", "drive=1:3")
	v.recovers("40 s of a balanced network", answer, []float64{6, 1.5}, []float64{0.3, 0.1})
}
