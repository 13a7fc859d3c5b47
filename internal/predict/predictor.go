// Package predict owns the solved network: its fixed points, its closure, its leading pole and the
// spectra that theory expects. Each part is computed once and then kept, in memory and in a store, so
// that all stages and commands read the same answer, and each waits only for the part that it needs.
package predict

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"slices"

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

	onMatchProgress func(share float64)
	store           Store
	recent          *cache.Cache[string, []byte]
}

// New returns a predictor. Without a store, it remembers only the latest networks.
func New(store Store) *Predictor {
	return &Predictor{Find: engine.FindMatch, Matches: store, store: store, recent: cache.New[string, []byte](256)}
}

// Folder returns the first element of the keys of a network's parts. Networks that differ only in their
// stimuli or sizes share one, since they share their poles.
func Folder(net model.Network) string { return hash(unsized(net)) }

// Part names a piece of a prediction.
type Part string

// The parts, in the order in which they are found.
const (
	fixedPointsPart Part = "fixed-points"
	besideHeldPart  Part = "beside-held"
	stabilityPart   Part = "stability"
	spectraPart     Part = "spectra"
)

// keyOf names a part of a network's prediction by all that it follows from.
func keyOf(net model.Network, part Part, inputs ...any) string {
	return fmt.Sprintf("%s/%s%d-%s", Folder(net), part, Revision, hash(inputs))
}

func hash[T any](value T) string {
	text, _ := json.Marshal(value) // the numbers of a valid network are finite
	sum := sha256.Sum256(text)
	return hex.EncodeToString(sum[:16])
}

// steady returns the network without its stimuli, which theory leaves out.
func steady(net model.Network) model.Network {
	net.Populations = slices.Clone(net.Populations)
	for i := range net.Populations {
		net.Populations[i].Input.Stimuli = nil
	}
	return net
}

// unsized also clears the sizes, unless a probability of connection turns them into in-degrees.
func unsized(net model.Network) model.Network {
	net = steady(net)
	if !slices.ContainsFunc(net.Projections, func(p model.Projection) bool { return p.P != 0 || p.Rule != "" }) {
		for i := range net.Populations {
			net.Populations[i].N = 0
		}
	}
	return net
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
func once[T any](ctx context.Context, p *Predictor, store Store, key string, compute func() (T, error)) (value T, err error) {
	data, err := p.recent.Load(ctx, key, func() ([]byte, error) {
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
