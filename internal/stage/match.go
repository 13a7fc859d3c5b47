package stage

import (
	"context"
	"errors"
	"time"

	"github.com/mesosweep/mesosweep/internal/parallel"
	"github.com/mesosweep/mesosweep/internal/predict"
	"github.com/mesosweep/mesosweep/internal/store"
	"github.com/mesosweep/mesosweep/solver/closure"
	"github.com/mesosweep/mesosweep/solver/engine"
	"github.com/mesosweep/mesosweep/solver/model"
)

// This file makes the closure's matches: a small one within the task that needs it, and a large one in parts that any worker may do.

// findMatch makes a match on the cores that are idle, as far as the memory goes.
func (r *Runner) findMatch(ctx context.Context, white model.Resolved, o closure.Options) (closure.Match, error) {
	cost, room := closure.Estimate(white), max(r.Limiter.memory-ProcessMemory, 0)
	// Half of what is left goes to further threads, so that other tasks still find room.
	threads := min(r.Limiter.cores, max(cost.Threads, 1), 1+int(max(room-cost.Memory, 0)/2/max(cost.ThreadMemory, 1)))
	lease, err := r.Limiter.acquire(ctx, min(cost.Memory+int64(threads-1)*cost.ThreadMemory, room), true)
	if err != nil {
		return closure.Match{}, err
	}
	defer lease.release()
	o.FreeThreads = func() int { return min(lease.threads(), threads) }
	return engine.FindMatch(ctx, white, o)
}

// reportingMatches returns a predictor that calls onProgress with the work of all the matches that it has made or is
// making, and with what that will be when the present one ends. Both are expected CPU seconds.
func (r *Runner) reportingMatches(onProgress func(done, all float64)) *predict.Predictor {
	reporting, all := *r.Predictor(), 0.0
	find := reporting.Find
	reporting.Find = func(ctx context.Context, white model.Resolved, o closure.Options) (closure.Match, error) {
		before := all
		all += closure.Estimate(white).CPU
		o.Progress = func(share float64) { onProgress(before+share*(all-before), all) }
		return find(ctx, white, o)
	}
	return &reporting
}

// MatchRef names a match that a point lacks.
type MatchRef struct {
	Anchors  bool   // it may be that of a further anchor
	Identity string // empty for whichever comes next
}

// MatchStep is what a shared match needs next.
type MatchStep struct {
	Identity string // empty if the point lacks no match
	Stage    int
	Parts    []int   // none once the match is stored
	CPU      float64 // the seconds that the whole match is expected to take
	Share    float64 // of those that is done
}

// sharedMatch is kept between the tasks of one match, since a large network takes longer to read than a part to do.
type sharedMatch struct {
	store.SharedMatch
	cost closure.Cost
	idle *time.Timer // forgets it
}

const (
	cachedMatches = 4
	matchIdleTime = time.Minute
)

// AdvanceMatch ends the stage of a match whose parts are done, and says which come next.
func (r *Runner) AdvanceMatch(ctx context.Context, e store.Entry, ref MatchRef) (MatchStep, error) {
	m, err := r.openMatch(ctx, e, ref)
	if m == nil {
		return MatchStep{}, err
	}
	lease, err := r.Limiter.acquireBrief(ctx, min(m.cost.Memory, max(r.Limiter.memory-ProcessMemory, 0)))
	if err != nil {
		return MatchStep{}, err
	}
	defer lease.release()
	stage, err := parallel.UnlessCancelled(ctx, func() (closure.Stage, error) { return m.Advance(ctx) })
	if err == nil && len(stage.Parts) == 0 {
		r.matches.Remove(m.Identity())
	}
	return MatchStep{m.Identity(), stage.Number, stage.Parts, m.cost.CPU, stage.Share}, err
}

// MatchPart does a part that AdvanceMatch has asked for, unless it is no longer needed.
func (r *Runner) MatchPart(ctx context.Context, e store.Entry, ref MatchRef, stage, part int) error {
	m, err := r.openMatch(ctx, e, ref)
	if m == nil || m.Identity() != ref.Identity {
		return err
	}
	// The parts in one process have the rest of the match's memory in common.
	memory := m.cost.ThreadMemory + (m.cost.Memory-m.cost.ThreadMemory)/int64(r.Limiter.cores)
	lease, err := r.Limiter.acquireBrief(ctx, min(memory, max(r.Limiter.memory-ProcessMemory, 0)))
	if err != nil {
		return err
	}
	defer lease.release()
	return m.Do(ctx, stage, part)
}

// openMatch returns the named match, or else the first that the point lacks. That is nil if there is none.
func (r *Runner) openMatch(ctx context.Context, e store.Entry, ref MatchRef) (*sharedMatch, error) {
	unlock, err := r.opening.Lock(ctx, e.Key)
	if err != nil {
		return nil, err
	}
	defer unlock()
	if m, found := r.matches.Get(ref.Identity); found {
		m.idle.Reset(matchIdleTime)
		return m, nil
	}
	return parallel.UnlessCancelled(ctx, func() (*sharedMatch, error) {
		white, err := r.lackingMatch(ctx, e, ref.Anchors)
		if white == nil {
			return nil, err
		}
		shared, err := r.Store.ShareMatch(e.Recipe.Network, *white)
		if err != nil {
			return nil, err
		}
		m := &sharedMatch{shared, closure.Estimate(*white), time.AfterFunc(matchIdleTime, func() { r.matches.Remove(shared.Identity()) })}
		r.matches.Add(m.Identity(), m)
		return m, nil
	})
}

var errLacking = errors.New("the store lacks a match")

// lackingMatch goes the way of a task that needs the point's matches, and stops at the first that it would have to make.
// A fault of the model is left for that task to report.
func (r *Runner) lackingMatch(ctx context.Context, e store.Entry, anchors bool) (lacking *model.Resolved, err error) {
	predictor := *r.Predictor()
	predictor.Find = func(_ context.Context, white model.Resolved, _ closure.Options) (closure.Match, error) {
		lacking = &white
		return closure.Match{}, errLacking
	}
	at, err := predictor.WorkingPoint(ctx, e.Recipe)
	if err == nil && anchors {
		_, err = predictor.Anchored(ctx, e.Recipe, at)
	}
	if errors.Is(err, errLacking) || predict.IsFaultOfModel(err) {
		return lacking, nil
	}
	return nil, err
}
