package stage

import (
	"cmp"
	"context"
	"sync"

	"github.com/mesosweep/mesosweep/internal/cache"
	"github.com/mesosweep/mesosweep/internal/store"
	"github.com/mesosweep/mesosweep/solver/eta"
	"github.com/mesosweep/mesosweep/solver/model"
)

// cachedTables keeps a worker's memory flat through a sweep over the neuron's parameters.
const cachedTables = 16

// tableCache holds the eta tables that the tasks of a process share, by their keys in the store.
type tableCache struct {
	*cache.Cache[string, *syncedTable]
}

func newTableCache() tableCache { return tableCache{cache.New[string, *syncedTable](cachedTables)} }

// syncedTable is a table and the tiles that it has in common with the store.
type syncedTable struct {
	sync.Mutex
	key    string
	table  *eta.Table
	synced map[eta.Tile]bool
}

func (c tableCache) open(ctx context.Context, neuron model.Neuron, mode eta.Mode) (*syncedTable, error) {
	key := store.TableKey(neuron, mode)
	return c.Load(ctx, key, func() (*syncedTable, error) {
		table, err := eta.NewTable(neuron, mode)
		return &syncedTable{key: key, table: table, synced: map[eta.Tile]bool{}}, err
	})
}

// cover loads the tiles of a range from the store, and matches and stores those that it lacks.
func (t *syncedTable) cover(ctx context.Context, st *store.Store, inputs eta.Range, onMatched func()) error {
	t.Lock()
	defer t.Unlock()
	for _, tile := range t.table.Tiles(inputs) {
		if t.synced[tile] {
			continue
		}
		if err := cmp.Or(ctx.Err(), st.SyncTile(ctx, t.key, t.table, tile)); err != nil {
			return err
		}
		onMatched()
		t.synced[tile] = true
	}
	return nil
}

// MatchEta makes sure that the store holds the closure's anchors and the parts of the eta tables that a point will visit.
// It calls onProgress with the expected CPU seconds of what it has done.
func (r *Runner) MatchEta(ctx context.Context, e store.Entry, onProgress func(cpu float64)) error {
	job, done := e.Recipe.Job(model.SFP), 0.0
	resolved, err := startOf(ctx, r.reportingMatches(func(matched, all float64) {
		done = all
		onProgress(matched)
	}), e, job)
	if err != nil {
		return r.storeEngineFailure(ctx, e, job.Engine, err)
	}
	lease, err := r.Limiter.acquireBrief(ctx, 0)
	if err != nil {
		return err
	}
	defer lease.release()
	_, err = r.matchedTables(ctx, job, resolved, func() {
		done += tileCPU
		onProgress(done)
	})
	return err
}

// matchedTables returns the eta table of each population, or nil if the engine uses none.
func (r *Runner) matchedTables(ctx context.Context, job model.Job, resolved model.Resolved, onTile func()) (tables []*eta.Table, err error) {
	if !job.Spec().UsesEta {
		return nil, nil
	}
	reaches := eta.Reaches(resolved)
	for i, p := range job.Network.Populations {
		shared, err := r.tables.open(ctx, p.Neuron, eta.Mode(job.Eta))
		if err != nil {
			return nil, err
		}
		tables = append(tables, shared.table)
		if resolved.GroupsOf(i)[0].Shunt != 0 {
			continue // the mean conductance makes it a neuron of this point alone, which the run matches as it goes
		}
		if err := shared.cover(ctx, r.Store, reaches[i], onTile); err != nil {
			return nil, err
		}
	}
	return tables, nil
}
