package stage

import (
	"cmp"
	"context"
	"time"

	"github.com/mesosweep/mesosweep/internal/build"
	"github.com/mesosweep/mesosweep/internal/machine"
	"github.com/mesosweep/mesosweep/internal/parallel"
	"github.com/mesosweep/mesosweep/internal/store"
	"github.com/mesosweep/mesosweep/solver/engine"
	"github.com/mesosweep/mesosweep/solver/model"
)

// batch is the replicas in one engine.
type batch struct {
	*taskState
	replicas    []int
	resumedFrom int
	sim         *engine.Simulation
	coreSeconds []float64
}

// finish simulates and stores checkpoints in turn, until the run ends, ctx ends or another attempt has finished it.
func (b *batch) finish(ctx context.Context) error {
	if ctx.Err() != nil {
		return context.Cause(ctx)
	}
	if err := b.start(ctx); err != nil {
		return err
	}
	for {
		if err := b.advance(ctx); err != nil {
			return err
		}
		// The checkpoint matters most when ctx has ended. The store bounds its own calls.
		finishedElsewhere, err := b.checkpoint(context.WithoutCancel(ctx))
		switch {
		case err != nil || !finishedElsewhere && b.sim.Position() == b.run.End():
			return err
		case finishedElsewhere:
			return b.dropLateStates(context.WithoutCancel(ctx))
		case ctx.Err() != nil:
			return cmp.Or(b.dropLateStates(context.WithoutCancel(ctx)), context.Cause(ctx))
		}
	}
}

func (b *batch) start(ctx context.Context) (err error) {
	b.coreSeconds = make([]float64, len(b.replicas))
	threads := b.lease.threads()
	// A large network takes long to build, and has nothing to save yet.
	b.sim, err = parallel.UnlessCancelled(ctx, func() (sim *engine.Simulation, err error) {
		b.timed(threads, func() { sim, err = engine.Start(b.run.Job, b.resolved, b.tables, b.replicas, threads) })
		return sim, err
	})
	if err != nil {
		return err
	}
	if b.resumedFrom == 0 {
		b.Logger.Info("simulating", "run", b.run.Key, "replica", b.replicas[0])
		return nil
	}
	snapshots := make([][]byte, len(b.replicas))
	for slot, replica := range b.replicas {
		state, err := b.run.State(ctx, replica, b.resumedFrom)
		if err != nil {
			return err
		}
		snapshots[slot] = state.Snapshot
		b.coreSeconds[slot] += state.CoreSeconds
	}
	b.Logger.Info("resuming", "run", b.run.Key, "replica", b.replicas[0], "from_s", b.run.Job.Seconds(b.resumedFrom))
	return b.sim.Resume(b.resumedFrom, snapshots)
}

// timed does work on so many threads, and shares out its CPU time among the replicas.
func (b *batch) timed(threads int, work func()) {
	var used time.Duration
	if threads == 1 {
		used = machine.TimeSerial(work)
	} else {
		used = machine.TimeParallel(work) / time.Duration(b.lease.peers())
	}
	each := used.Seconds() / float64(len(b.replicas))
	for slot := range b.coreSeconds {
		b.coreSeconds[slot] = max(b.coreSeconds[slot]+each, 0)
	}
}

// advance simulates until a checkpoint is due.
func (b *batch) advance(ctx context.Context) (err error) {
	due := time.Now().Add(b.checkpointEvery)
	for b.sim.Position() < b.run.End() {
		from, threads := b.sim.Position(), b.lease.threads()
		b.sim.SetThreads(threads)
		b.timed(threads, func() { err = b.sim.Stride(b.run.End()) })
		if err != nil {
			return err
		}
		bins := (b.sim.Position() - from) * len(b.replicas)
		b.reached += bins
		b.report()
		b.Metrics.Simulated(b.run.Job.Engine, b.run.Job.Seconds(bins))
		if ctx.Err() != nil || time.Now().After(due) || b.sim.Buffered() >= bufferBytes(len(b.replicas)) {
			break
		}
	}
	return nil
}

// checkpoint stores every replica before it drops any older state, so that a crash midway leaves
// each with one. It stores nothing for a replica that another attempt has finished meanwhile.
func (b *batch) checkpoint(ctx context.Context) (allFinishedElsewhere bool, err error) {
	position := b.sim.Position()
	var stored []int
	for slot, replica := range b.replicas {
		if finishedElsewhere, err := b.run.IsFinished(ctx, replica); err != nil {
			return false, err
		} else if finishedElsewhere {
			continue
		}
		state := store.State{CoreSeconds: b.coreSeconds[slot], Snapshot: b.sim.Snapshot(slot)}
		if err := b.run.Checkpoint(ctx, replica, position, b.sim.Traces()[slot], state); err != nil {
			return false, err
		}
		b.Metrics.Checkpoint(len(state.Snapshot))
		stored = append(stored, slot)
	}
	b.sim.Forget()
	b.Logger.Info("checkpoint", "run", b.run.Key, "replica", b.replicas[0], "at_s", b.run.Job.Seconds(position))
	for _, slot := range stored {
		if err := b.run.DropStatesBefore(ctx, b.replicas[slot], position); err != nil {
			return false, err
		}
		if position == b.run.End() {
			if err := b.run.Finish(ctx, b.record(slot)); err != nil {
				return false, err
			}
		}
	}
	return len(stored) == 0, nil
}

// dropLateStates removes what this attempt stored after another had finished the replica, as one does
// that was frozen in the middle of a checkpoint.
func (b *batch) dropLateStates(ctx context.Context) error {
	for _, replica := range b.replicas {
		finishedElsewhere, err := b.run.IsFinished(ctx, replica)
		if err == nil && finishedElsewhere {
			err = b.run.DropStatesBefore(ctx, replica, b.run.End())
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (b *batch) record(slot int) store.Record {
	record := NewRecord(b.run, b.replicas[slot], b.sim.Diagnostics(slot), b.coreSeconds[slot])
	record.ResumedFrom = b.run.Job.Seconds(b.resumedFrom)
	return record
}

// NewRecord returns the provenance of a replica that this process has just finished.
func NewRecord(run store.Run, replica int, diagnostics model.Diagnostics, coreSeconds float64) store.Record {
	return store.Record{
		Engine: run.Job.Engine, EngineRevision: engine.RevisionOfRun(run.Job.Engine, diagnostics), Key: run.Key, Seed: run.Job.Run.Seed, Replica: replica,
		Diagnostics: diagnostics, Simulated: run.Job.Seconds(run.End()), CoreSeconds: coreSeconds,
		Finished: time.Now().UTC(), Build: build.This(), Machine: build.Here(),
	}
}
