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

// matchPlace is where a match lies, and beside it its pieces while it is unfinished.
type matchPlace struct {
	store            *Store
	folder, identity string
}

func (s *Store) placeOf(net model.Network, r model.Resolved) matchPlace {
	return matchPlace{s, tablePrefix(matchesKey(net)), closure.Identity(r)}
}

func (p matchPlace) key() string { return p.folder + "match-" + p.identity }

func (p matchPlace) Load(ctx context.Context, name string) ([]byte, error) {
	return p.store.getIfIntact(ctx, p.folder+name)
}

func (p matchPlace) Save(ctx context.Context, name string, piece []byte) error {
	return p.store.put(ctx, p.folder+name, piece)
}

func (p matchPlace) Delete(ctx context.Context, name string) error {
	return p.store.blobs.Delete(ctx, p.folder+name)
}

func (p matchPlace) deletePieces(ctx context.Context) error {
	pieces, err := p.store.blobs.List(ctx, p.folder+closure.PiecesOf(p.identity))
	if err != nil {
		return err
	}
	return p.store.delete(ctx, pieces)
}

// finish stores the match in place of its pieces, which may be those of an attempt by several workers.
func (p matchPlace) finish(ctx context.Context, match closure.Match) error {
	if err := putJSON(ctx, p.store, p.key(), match); err != nil {
		return err
	}
	return p.deletePieces(ctx)
}

// HasMatch reports whether a point's network has a stored match of the given closure.Identity. It reads no object.
func (s *Store) HasMatch(ctx context.Context, e Entry, identity string) (bool, error) {
	objects, err := s.blobs.List(ctx, matchPlace{s, tablePrefix(matchesKey(e.Recipe.Network)), identity}.key())
	return len(objects) > 0, err
}

// SyncMatch returns the stored match of a point's network, which is at r. If there is none, it finds
// and stores it, and goes on from the rounds that a stopped attempt has left.
func (s *Store) SyncMatch(ctx context.Context, net model.Network, r model.Resolved, find engine.Matcher) (closure.Match, error) {
	place := s.placeOf(net, r)
	match, err := getJSON[closure.Match](ctx, s, place.key())
	if !IsLost(err) {
		return match, err
	}
	if match, err = find(ctx, r, closure.Options{Pieces: place, Interval: matchCheckpointInterval}); err != nil {
		return match, err
	}
	return match, place.finish(ctx, match)
}

// matchCheckpointInterval is longer than most matches take, so only large networks write checkpoints.
const matchCheckpointInterval = 20 * time.Second

// SharedMatch is a match that several workers make in the store.
type SharedMatch struct {
	*closure.Shared
	place matchPlace
}

// ShareMatch takes what SyncMatch takes.
func (s *Store) ShareMatch(net model.Network, r model.Resolved) (SharedMatch, error) {
	place := s.placeOf(net, r)
	shared, err := closure.NewShared(r, place)
	return SharedMatch{shared, place}, err
}

// Identity returns the match's closure.Identity.
func (m SharedMatch) Identity() string { return m.place.identity }

// Advance is that of closure.Shared, but stores the match once it has ended. The stage then has no parts.
func (m SharedMatch) Advance(ctx context.Context) (closure.Stage, error) {
	if stored, err := m.place.store.getIfIntact(ctx, m.place.key()); err != nil {
		return closure.Stage{}, err
	} else if stored != nil { // another point has finished it, and this one may have left a piece since
		return closure.Stage{}, m.place.deletePieces(ctx)
	}
	stage, err := m.Shared.Advance(ctx)
	if err != nil || stage.Match == nil {
		return stage, err
	}
	return stage, m.place.finish(ctx, *stage.Match)
}
