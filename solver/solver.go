// Package solver simulates networks of integrate-and-fire populations, with no server and no files.
// Describe a network with package model, and pass it to Simulate. Package theory gives its fixed
// points and linear spectra; sfp and snn are the engines, for those who want to step them directly.
package solver

import (
	"cmp"
	"context"
	"runtime"
	"slices"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/solver/engine"
	"github.com/mesosweep/mesosweep/solver/eta"
	"github.com/mesosweep/mesosweep/solver/model"
)

// The engines.
const (
	SFP = model.SFP // the stochastic Fokker-Planck equation
	SNN = model.SNN // the spiking network
	FP  = model.FP  // the noise-free Fokker-Planck equation: the limit N → ∞
)

// Job says what to simulate. Only Engine and Network must be set.
type Job struct {
	Engine  string
	Network model.Network
	// FixedPoint counts from 1 by rising rate. 0 takes the held one, else the lowest stable one.
	FixedPoint int
	// Run's Bin defaults to 0.5 ms, and its Start to model.Stationary (for FP: model.AtReset).
	Run          model.Run
	Eta          eta.Mode      // SFP; eta.Fit by default
	Closure      model.Closure // SFP and FP; model.AutoClosure by default
	RecordSpikes int           // SNN: neurons per population whose spikes are kept
	Threads      int           // all cores by default; changes no result
	// Progress, if set, is called often with the share that is done, one call at a time.
	Progress func(share float64)
}

// Result is the recording of one replica. It begins where the warm-up ends.
type Result struct {
	Rates       [][]float32 // Hz, by population and bin
	Diagnostics model.Diagnostics
	Spikes      []model.Spike
}

// Simulate records the given number of seconds of each replica. The results are those that a sweep
// stores for the same parameters. Bad input is a *model.InputError.
func Simulate(ctx context.Context, job Job, seconds float64, replicas int) ([]Result, error) {
	recipe := model.Recipe{
		Network: job.Network, FixedPoint: job.FixedPoint, Run: job.Run, Eta: string(cmp.Or(job.Eta, eta.Fit)),
		Engines: []string{job.Engine}, Duration: seconds, Replicas: replicas, RecordSpikes: job.RecordSpikes, Closure: cmp.Or(job.Closure, model.AutoClosure),
	}
	recipe.Run.Bin = cmp.Or(recipe.Run.Bin, 0.5)
	b := batches{job: recipe.Job(job.Engine), progress: job.Progress}
	err := cmp.Or(
		param.Spec{Name: "engine", Choices: model.EngineNames()}.CheckChoice(job.Engine),
		b.job.Run.Validate(),
		param.Duration.Check(seconds),
		param.Eta.CheckChoice(recipe.Eta),
		param.Closure.CheckChoice(string(recipe.Closure)),
		param.Replicas.Check(float64(replicas)),
		param.RecordSpikes.Check(float64(job.RecordSpikes)),
		recipe.CheckTrace(),
	)
	if err != nil {
		return nil, err
	}
	if b.resolved, err = engine.Resolve(ctx, b.job, engine.FindMatch); err != nil {
		return nil, err
	}
	if b.tables, err = engine.Tables(b.job, eta.NewTable); err != nil {
		return nil, err
	}
	b.bins, b.results = recipe.Bins(), make([]Result, replicas)
	if err := b.runAll(ctx, cmp.Or(max(job.Threads, 0), runtime.GOMAXPROCS(0))); err != nil {
		return nil, err
	}
	return b.results, nil
}

// batches spreads the replicas of one job over threads.
type batches struct {
	job      model.Job
	resolved model.Resolved
	tables   []*eta.Table
	bins     int
	results  []Result

	lock     sync.Mutex
	advanced int // bins, summed over the replicas
	progress func(share float64)
}

func (b *batches) runAll(ctx context.Context, threads int) error {
	numbers := make([]int, len(b.results))
	for i := range numbers {
		numbers[i] = i
	}
	all := slices.Collect(slices.Chunk(numbers, engine.Batch(b.job)))
	atOnce := min(threads, len(all))
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(atOnce)
	for _, replicas := range all {
		group.Go(func() error { return b.run(ctx, replicas, threads/atOnce) })
	}
	return group.Wait()
}

func (b *batches) run(ctx context.Context, replicas []int, threads int) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	sim, err := engine.Start(b.job, b.resolved, b.tables, replicas, threads)
	if err != nil {
		return err
	}
	sim.Reserve(b.bins)
	end := b.job.WarmupBins() + b.bins
	for from := 0; from < end; from = sim.Position() {
		if err := cmp.Or(sim.Stride(end), ctx.Err()); err != nil {
			return err
		}
		b.report((sim.Position()-from)*len(replicas), end*len(b.results))
	}
	for slot, trace := range sim.Traces() {
		b.results[replicas[slot]] = Result{Rates: trace.Rates, Diagnostics: sim.Diagnostics(slot), Spikes: trace.Spikes}
	}
	return nil
}

func (b *batches) report(bins, total int) {
	b.lock.Lock()
	defer b.lock.Unlock()
	b.advanced += bins
	if b.progress != nil {
		b.progress(float64(b.advanced) / float64(total))
	}
}
