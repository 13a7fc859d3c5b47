package stage

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/mesosweep/mesosweep/internal/machine"
	"github.com/mesosweep/mesosweep/internal/predict"
	"github.com/mesosweep/mesosweep/internal/store"
	"github.com/mesosweep/mesosweep/solver/engine"
	"github.com/mesosweep/mesosweep/solver/eta"
)

// maxMeasured is the number of stored runs from which an engine's speed is taken.
const maxMeasured = 8

// measureSlowdown returns, by engine, how many times longer than expected its runs take. It goes by the
// stored runs. If an engine has none and mayProbe is set, it tries the engine for a moment.
func measureSlowdown(ctx context.Context, points []pointProgress, mayProbe bool) (map[string]float64, error) {
	byEngine := map[string][]runProgress{}
	for _, point := range points {
		for _, run := range point.runs {
			byEngine[run.run.Job.Engine] = append(byEngine[run.run.Job.Engine], run)
		}
	}
	slowdown := map[string]float64{}
	for name, runs := range byEngine {
		var err error
		begun := slices.DeleteFunc(slices.Clone(runs), func(run runProgress) bool { return run.replicas[0] == store.Progress{} })
		switch {
		case len(begun) > 0:
			slowdown[name], err = storedSlowdown(ctx, begun)
		case mayProbe:
			slowdown[name], err = probedSlowdown(ctx, runs)
		default:
			slowdown[name] = 1
		}
		if err != nil {
			return nil, err
		}
	}
	return slowdown, nil
}

// storedSlowdown reads the checkpoints of a few runs, spread over the campaign.
func storedSlowdown(ctx context.Context, runs []runProgress) (float64, error) {
	// Both sums start from this many seconds, so that a few moments of a run decide nothing.
	const priorCPU = 0.05
	measured, expected := priorCPU, priorCPU
	for group := range slices.Chunk(runs, (len(runs)+maxMeasured-1)/maxMeasured) {
		position := max(group[0].replicas[0].Resume, group[0].replicas[0].Finished)
		switch state, err := group[0].run.State(ctx, 0, position); {
		case err == nil:
			measured += state.CoreSeconds
			expected += group[0].engineCPU(position)
		case !store.IsLost(err): // a running task may have moved its checkpoint on
			return 0, err
		}
	}
	return measured / expected, nil
}

// probedSlowdown times the beginning of the most costly run that is quick to set up. Engines are priced
// for one kind of processor and at the fixed point, whereas a synchronous network may fire far faster.
func probedSlowdown(ctx context.Context, runs []runProgress) (float64, error) {
	const (
		maxMemory = 256 << 20
		minCPU    = 0.05 // s; a cheaper run does not matter
		settling  = 100 * time.Millisecond
		timing    = 200 * time.Millisecond
	)
	cpu := func(run runProgress) float64 {
		if run.engine.Memory > maxMemory {
			return 0
		}
		return run.engineCPU(run.run.End()) * float64(len(run.replicas))
	}
	chosen := slices.MaxFunc(runs, func(a, b runProgress) int { return cmp.Compare(cpu(a), cpu(b)) })
	if cpu(chosen) < minCPU {
		return 1, nil
	}
	job := chosen.run.Job
	job.Eta = string(eta.White) // which needs no matching
	tables, err := engine.Tables(job, eta.NewTable)
	if err != nil {
		return 0, err
	}
	replicas := make([]int, chosen.lanes)
	for i := range replicas {
		replicas[i] = i
	}
	sim, err := engine.Start(job, asPriced(job, chosen.white), tables, replicas, 1)
	var bins int
	var took time.Duration
	for _, limit := range []time.Duration{settling, timing} {
		bins, took = 0, 0
		for began := machine.CPUTime(); err == nil && took < limit; took = machine.CPUTime() - began {
			from := sim.Position()
			sim.Forget()
			err = cmp.Or(sim.Stride(from+chosen.run.End()), ctx.Err())
			bins += sim.Position() - from
		}
	}
	if err != nil {
		return 1, ctx.Err() // a point that runs away says so when it runs
	}
	return took.Seconds() / (chosen.engine.CPUPerSecond * job.Seconds(bins)), nil
}

// probeTheory returns the CPU seconds that theory takes for a point, or 0 if there are too few points
// for that to matter. The search for poles takes from a millisecond to a second, which no formula foretells.
func probeTheory(ctx context.Context, predictor *predict.Predictor, points []pointProgress) float64 {
	const minPoints, timed, maxPopulations = 20, 3, 4
	if len(points) < minPoints || len(points[0].recipe.Network.Populations) > maxPopulations {
		return 0
	}
	analyze := func(point pointProgress) {
		point.recipe.Closure = ""                                     // a match has a price of its own
		_, _ = predictor.Predict(ctx, point.recipe, func(float64) {}) // only its time is wanted
	}
	// Neighbours may share their poles, so one goes ahead as it would in the campaign.
	middle := points[len(points)/2:]
	analyze(middle[0])
	began := machine.CPUTime()
	for _, point := range middle[1 : 1+timed] {
		analyze(point)
	}
	return (machine.CPUTime() - began).Seconds() / timed
}
