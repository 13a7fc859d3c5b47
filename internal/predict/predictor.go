// Package predict owns the solved network: its fixed points, its closure, its leading pole and the
// spectra and correlations that theory expects. Each part is computed once and then kept, in memory and in a store, so
// that all stages and commands read the same answer, and each waits only for the part that it needs.
package predict

import (
	"bytes"
	"cmp"
	"context"
	"encoding/gob"
	"encoding/json"

	"github.com/mesosweep/mesosweep/internal/cache"
	"github.com/mesosweep/mesosweep/solver/closure"
	"github.com/mesosweep/mesosweep/solver/engine"
	"github.com/mesosweep/mesosweep/solver/model"
)

// Revision is part of the name of every stored part. Raise it whenever theory would give another answer.
const Revision = 1

// Store keeps the parts of predictions, and the matches of the closure.
type Store interface {
	MatchStore
	// LoadPrediction returns nil for a part that is absent or damaged.
	LoadPrediction(ctx context.Context, key string) ([]byte, error)
	SavePrediction(ctx context.Context, key string, part []byte) error
}

// MatchStore keeps the matches alone.
type MatchStore interface {
	// SyncMatch returns the stored match of a network, which is at white. If there is none, it finds and stores it.
	SyncMatch(ctx context.Context, net model.Network, white model.Resolved, find engine.Matcher) (closure.Match, error)
}

// Predictor solves networks. It is safe for concurrent use, and every caller gets a copy of its own.
type Predictor struct {
	// Find makes a match that the store lacks. The default is engine.FindMatch.
	Find engine.Matcher
	// Matches is the store, unless it is set otherwise. It may be nil.
	Matches MatchStore

	store               Store
	recent, recentLarge *cache.Cache[string, []byte]
}

// New returns a predictor. Without a store, it remembers only the latest networks.
func New(store Store) *Predictor {
	return &Predictor{Find: engine.FindMatch, Matches: store, store: store, recent: cache.New[string, []byte](256), recentLarge: cache.New[string, []byte](4)}
}

// memory returns the cache for a network's parts. Those of a large one take megabytes each.
func (p *Predictor) memory(net model.Network) *cache.Cache[string, []byte] {
	if len(net.Populations)+len(net.Projections) > 1000 {
		return p.recentLarge
	}
	return p.recent
}

// loadOrSave returns a part from the store, or computes and saves it. The store may be nil.
func loadOrSave(ctx context.Context, store Store, key string, compute func() ([]byte, error)) (data []byte, err error) {
	if store != nil {
		if data, err = store.LoadPrediction(ctx, key); data != nil || err != nil {
			return data, err
		}
	}
	data, err = compute()
	if err = cmp.Or(ctx.Err(), err); err != nil || store == nil { // work that was stopped may be partial
		return data, err
	}
	return data, store.SavePrediction(ctx, key, data)
}

// once returns a small part from memory, from the store or, failing both, from compute.
func once[T any](ctx context.Context, memory *cache.Cache[string, []byte], store Store, key string, compute func() (T, error)) (value T, err error) {
	data, err := memory.Load(ctx, key, func() ([]byte, error) {
		return loadOrSave(ctx, store, key, func() ([]byte, error) {
			computed, err := compute()
			if err != nil {
				return nil, err
			}
			return json.Marshal(computed)
		})
	})
	if err = cmp.Or(ctx.Err(), err); err == nil {
		err = json.Unmarshal(data, &value)
	}
	return value, err
}

// stored is once for a part that is too large for JSON and for the predictor's memory.
func stored[T any](ctx context.Context, store Store, key string, compute func() (T, error)) (value T, err error) {
	data, err := loadOrSave(ctx, store, key, func() ([]byte, error) {
		computed, err := compute()
		if err != nil {
			return nil, err
		}
		var encoded bytes.Buffer
		err = gob.NewEncoder(&encoded).Encode(computed)
		return encoded.Bytes(), err
	})
	if err == nil {
		err = gob.NewDecoder(bytes.NewReader(data)).Decode(&value)
	}
	return value, err
}
