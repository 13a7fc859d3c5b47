package cli

import (
	"context"
	"errors"
	"sync"
	"time"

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

func (in invocation) startSolving() *solving {
	s := &solving{Predictor: predict.New(nil), in: in}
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
}

func (s *solving) showMatch(share float64) { s.show(share, "matching the closure") }

// watching returns a context under which the progress of theory is shown, once it has taken a second.
func (s *solving) watching(ctx context.Context) context.Context {
	began := time.Now()
	return predict.WithProgress(ctx, func(share float64) {
		if time.Since(began) > time.Second {
			s.show(share, "solving the network")
		}
	})
}

// show gives the progress of the first point, and then that of all.
func (s *solving) show(share float64, what string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.bar == nil {
		s.bar = s.in.startProgress()
	}
	if s.done > 0 {
		share = s.done
	}
	s.bar.set(share, what)
}

func (s *solving) end() {
	if s.bar != nil {
		s.bar.end()
	}
}
