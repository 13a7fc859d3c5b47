package predict

import (
	"context"
	"maps"
	"slices"
	"sync"

	"github.com/mesosweep/mesosweep/internal/parallel"
)

// Draft is a Store that reads another, but holds new parts in memory until Commit. It serves a
// campaign that may yet be refused, and a dry run.
type Draft struct {
	Store
	mu    sync.Mutex
	parts map[string][]byte
}

// NewDraft returns an empty draft over a store.
func NewDraft(store Store) *Draft { return &Draft{Store: store, parts: map[string][]byte{}} }

// LoadPrediction looks among the new parts first.
func (d *Draft) LoadPrediction(ctx context.Context, key string) ([]byte, error) {
	d.mu.Lock()
	part := d.parts[key]
	d.mu.Unlock()
	if part != nil {
		return part, nil
	}
	return d.Store.LoadPrediction(ctx, key)
}

// SavePrediction writes nothing yet.
func (d *Draft) SavePrediction(_ context.Context, key string, part []byte) error {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.parts[key] = part
	return nil
}

// Commit saves the new parts in the store.
func (d *Draft) Commit(ctx context.Context) error {
	d.mu.Lock()
	defer d.mu.Unlock()
	defer clear(d.parts)
	keys := slices.Collect(maps.Keys(d.parts))
	return parallel.ForEach(ctx, len(keys), func(ctx context.Context, i int) error {
		return d.Store.SavePrediction(ctx, keys[i], d.parts[keys[i]])
	})
}
