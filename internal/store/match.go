package store

import (
	"context"
	"time"

	"github.com/mesosweep/mesosweep/solver/closure"
	"github.com/mesosweep/mesosweep/solver/engine"
	"github.com/mesosweep/mesosweep/solver/model"
)

// matchesKey names the folder of a network's self-consistent matches, one for each fixed point that
// is asked for. It lies among the eta tables, and is verified and removed as they are.
func matchesKey(net model.Network) string { return closure.Identity(model.Resolved{Network: net}) }

func matchKey(net model.Network, r model.Resolved) string {
	return tablePrefix(matchesKey(net)) + "match-" + closure.Identity(r)
}

// HasMatch reports whether the match of a point's network at r is stored. It reads no object.
func (s *Store) HasMatch(ctx context.Context, e Entry, r model.Resolved) (bool, error) {
	objects, err := s.blobs.List(ctx, matchKey(e.Recipe.Network, r))
	return len(objects) > 0, err
}

// SyncMatch returns the stored match of a point's network, which is at r. If there is none, it finds
// and stores it, and goes on from the rounds that a stopped attempt has left.
func (s *Store) SyncMatch(ctx context.Context, net model.Network, r model.Resolved, find engine.Matcher) (closure.Match, error) {
	key := matchKey(net, r)
	match, err := getJSON[closure.Match](ctx, s, key)
	if !IsLost(err) {
		return match, err
	}
	unfinished := matchPieces{s, tablePrefix(matchesKey(net))}
	if match, err = find(ctx, r, closure.Options{Pieces: unfinished, Interval: matchCheckpointInterval}); err != nil {
		return match, err
	}
	return match, putJSON(ctx, s, key, match)
}

// matchCheckpointInterval is longer than most matches take, so only large networks write checkpoints.
const matchCheckpointInterval = 20 * time.Second

// matchPieces keeps the rounds of unfinished matches beside the finished ones.
type matchPieces struct {
	store  *Store
	prefix string
}

func (p matchPieces) Load(ctx context.Context, name string) ([]byte, error) {
	return p.store.getIfIntact(ctx, p.prefix+name)
}

func (p matchPieces) Save(ctx context.Context, name string, piece []byte) error {
	return p.store.put(ctx, p.prefix+name, piece)
}

func (p matchPieces) Delete(ctx context.Context, name string) error {
	return p.store.blobs.Delete(ctx, p.prefix+name)
}
