package solver_test

import (
	"context"
	"errors"
	"slices"
	"testing"

	"github.com/mesosweep/mesosweep/solver"
	"github.com/mesosweep/mesosweep/solver/model"
)

func TestAReplicaDependsOnItsSeedAndNumberAlone(t *testing.T) {
	for _, engine := range []string{solver.SFP, solver.SNN} {
		trace := func(seed uint64, threads, replicas, replica int) []float32 {
			job := solver.Job{Engine: engine, Network: model.Paper(5, 50), Run: model.Run{Seed: seed}, Threads: threads}
			results, err := solver.Simulate(t.Context(), job, 0.1, replicas)
			if err != nil || len(results) != replicas || len(results[replica].Rates[0]) != 200 {
				t.Fatalf("%s: %d results, %v", engine, len(results), err)
			}
			return results[replica].Rates[0]
		}
		want := trace(0, 1, 2, 1)
		if !slices.Equal(trace(0, 3, 18, 1), want) {
			t.Errorf("%s: more threads and replicas changed a replica", engine)
		}
		if slices.Equal(trace(1, 1, 2, 1), want) || slices.Equal(trace(0, 1, 2, 0), want) {
			t.Errorf("%s: another seed or replica gives the same trace", engine)
		}
	}
}

func TestBadJobs(t *testing.T) {
	good := solver.Job{Engine: solver.SFP, Network: model.Paper(5, 100)}
	for name, call := range map[string]func() ([]solver.Result, error){
		"no engine": func() ([]solver.Result, error) {
			return solver.Simulate(t.Context(), solver.Job{Network: good.Network}, 1, 1)
		},
		"no network": func() ([]solver.Result, error) {
			return solver.Simulate(t.Context(), solver.Job{Engine: solver.SNN}, 1, 1)
		},
		"too long a trace": func() ([]solver.Result, error) { return solver.Simulate(t.Context(), good, 1e6, 1) },
		"no time":          func() ([]solver.Result, error) { return solver.Simulate(t.Context(), good, -1, 1) },
		"no replicas":      func() ([]solver.Result, error) { return solver.Simulate(t.Context(), good, 1, 0) },
	} {
		var input *model.InputError
		if _, err := call(); !errors.As(err, &input) {
			t.Errorf("%s: %v", name, err)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	good.Progress = func(float64) { cancel() }
	if _, err := solver.Simulate(ctx, good, 1000, 1); !errors.Is(err, context.Canceled) {
		t.Errorf("cancelled: %v", err)
	}
}

func TestWideBinsDoNotDelayAnInterruption(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	var first float64
	job := solver.Job{Engine: solver.FP, Network: model.Paper(5, 100), Run: model.Run{Bin: 1000}}
	job.Progress = func(share float64) { first = share; cancel() }
	if _, err := solver.Simulate(ctx, job, 20, 1); !errors.Is(err, context.Canceled) || first != 1.0/20 {
		t.Errorf("the first pause came after %g of the run (%v), want after one bin", first, err)
	}
}
