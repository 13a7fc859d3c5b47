package cli

import (
	"context"
	"errors"
	"sync"

	"github.com/mesosweep/mesosweep/internal/parallel"
	"github.com/mesosweep/mesosweep/internal/predict"
	"github.com/mesosweep/mesosweep/internal/store"
	"github.com/mesosweep/mesosweep/solver/closure"
	"github.com/mesosweep/mesosweep/solver/engine"
	"github.com/mesosweep/mesosweep/solver/model"
)

// solving is the predictor of a theory command. It keeps only its matches in the store, which it opens at
// the first, so that an answer under the white closure touches no file.
type solving struct {
	*predict.Predictor
	in invocation
	// turn lets one match run at a time, on all threads, so that memory does not grow with the points.
	turn  parallel.KeyedMutex[struct{}]
	store *store.Store

	mu   sync.Mutex
	bar  *progress
	done float64 // the share of the command's points
}

const solvingNetwork = "solving the network"

func (in invocation) startSolving() *solving {
	s := &solving{Predictor: predict.New(nil), in: in, bar: in.startProgress(solvingNetwork)}
	s.Matches = s
	return s
}

// SyncMatch makes solving a predict.MatchStore.
func (s *solving) SyncMatch(ctx context.Context, net model.Network, white model.Resolved, find engine.Matcher) (closure.Match, error) {
	unlock, err := s.turn.Lock(ctx, struct{}{})
	if err != nil {
		return closure.Match{}, err
	}
	defer unlock()
	defer s.endMatch()
	if s.store == nil {
		if s.store, err = s.in.openStore(ctx); err != nil {
			return closure.Match{}, err
		}
	}
	match, err := s.store.SyncMatch(ctx, net, white, func(ctx context.Context, white model.Resolved, o closure.Options) (closure.Match, error) {
		o.Threads, o.Progress = s.in.Threads, s.showMatch
		return find(ctx, white, o)
	})
	if errors.As(err, new(*store.BackendError)) { // the answer does not depend on a store that is full or read-only
		s.in.warnOfDelay("the closure's match is not kept: " + err.Error())
		return find(ctx, white, closure.Options{Threads: s.in.Threads, Progress: s.showMatch})
	}
	return match, err
}

// setDone notes the share of the points that have their answer.
func (s *solving) setDone(share float64) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.done = max(s.done, share)
	s.bar.set(s.done, solvingNetwork)
}

// showMatch gives the progress of the first match, and then that of the points.
func (s *solving) showMatch(share float64) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.done > 0 {
		share = s.done
	}
	s.bar.set(share, "matching the closure")
}

// endMatch takes back the share of a first match, since what follows it has no known end.
func (s *solving) endMatch() { s.setDone(0) }
