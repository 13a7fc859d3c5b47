package store

import (
	"context"
	"encoding/json"
	"fmt"
	"path"
	"slices"

	"github.com/mesosweep/mesosweep/internal/parallel"
	"github.com/mesosweep/mesosweep/internal/store/blob"
	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/solver/model"
)

const (
	pointsPrefix = "points/"
	curvesName   = "curves"
	// Beyond this, an outcome keeps only the resolved populations and their fixed point. The recipe has the
	// projections, and whoever asks for a point's status would have to read them all again.
	maxResolvedProjections = 2000
)

// Outcome is a point's result and where it came from. It is stored under the name of its status.
type Outcome struct {
	Summary  sweep.Summary   `json:"summary"`
	Resolved *model.Resolved `json:"resolved,omitempty"` // long stimulus tables are named by hash; see Inputs
	Runs     []Record        `json:"runs,omitempty"`
}

func pointPrefix(e Entry) string { return pointsPrefix + e.Key + "/" }

// PutResult stores a finished point, in place of an earlier failure.
func (s *Store) PutResult(ctx context.Context, e Entry, outcome Outcome, curves sweep.Curves) error {
	if outcome.Resolved != nil {
		resolved := *outcome.Resolved
		resolved.Network = Inputs{}.Extract(resolved.Network)
		if len(resolved.Network.Projections) > maxResolvedProjections {
			resolved = model.Resolved{Network: model.Network{Populations: resolved.Network.Populations}, FixedPoint: resolved.FixedPoint}
		}
		outcome.Resolved = &resolved
	}
	// The curves of a large network take seconds to encode, and to decode.
	encoded, err := parallel.UnlessCancelled(ctx, func() ([]byte, error) { return json.Marshal(curves) })
	if err != nil {
		return fmt.Errorf("encoding %s: %w", pointPrefix(e)+curvesName, err)
	}
	if err := s.put(ctx, pointPrefix(e)+curvesName, encoded); err != nil {
		return err
	}
	if err := putJSON(ctx, s, pointPrefix(e)+sweep.Done, outcome); err != nil {
		return err
	}
	return s.blobs.Delete(ctx, pointPrefix(e)+sweep.Failed)
}

// PutFailure stores why a point has no result.
func (s *Store) PutFailure(ctx context.Context, e Entry, cause string) error {
	return putJSON(ctx, s, pointPrefix(e)+sweep.Failed, Outcome{Summary: sweep.Summary{Status: sweep.Failed, Error: cause}})
}

func engineFailureKey(e Entry, engine string) string { return pointPrefix(e) + "no-" + engine }

// PutEngineFailure stores why one engine of a point has no run, so that the others' can be analysed without it.
func (s *Store) PutEngineFailure(ctx context.Context, e Entry, engine string, cause error) error {
	return putJSON(ctx, s, engineFailureKey(e, engine), cause.Error())
}

// EngineFailure reads what PutEngineFailure has stored.
func (s *Store) EngineFailure(ctx context.Context, e Entry, engine string) (model.Fault, error) {
	return getJSON[model.Fault](ctx, s, engineFailureKey(e, engine))
}

// Outcome reads a point's result. One that is absent or damaged is pending.
func (s *Store) Outcome(ctx context.Context, e Entry) (Outcome, error) {
	for _, status := range []string{sweep.Done, sweep.Failed} {
		if outcome, err := getJSON[Outcome](ctx, s, pointPrefix(e)+status); !IsLost(err) {
			return outcome, err
		}
	}
	return Outcome{Summary: sweep.Summary{Status: sweep.Pending}}, nil
}

// Curves reads the curves of a point that is done.
func (s *Store) Curves(ctx context.Context, e Entry) (sweep.Curves, error) {
	return parallel.UnlessCancelled(ctx, func() (sweep.Curves, error) { return getJSON[sweep.Curves](ctx, s, pointPrefix(e)+curvesName) })
}

// HasResult reports whether a point is done, by an analysis no older than this build's. It reads
// the summary, but not the curves.
func (s *Store) HasResult(ctx context.Context, e Entry) (bool, error) {
	objects, err := s.blobs.List(ctx, pointPrefix(e))
	if !holds(objects, sweep.Done) || !holds(objects, curvesName) {
		return false, err
	}
	outcome, err := s.Outcome(ctx, e)
	return outcome.Summary.Status == sweep.Done && outcome.Summary.Revision >= sweep.AnalysisRevision, err
}

// HoldsWork reports whether anything is stored of a point or of its runs.
func (s *Store) HoldsWork(ctx context.Context, e Entry) (bool, error) {
	prefixes := []string{pointPrefix(e)}
	for _, run := range s.Runs(e) {
		prefixes = append(prefixes, run.prefix())
	}
	for _, prefix := range prefixes {
		if objects, err := s.blobs.List(ctx, prefix); len(objects) > 0 || err != nil {
			return err == nil, err
		}
	}
	return false, nil
}

func holds(objects []blob.Object, name string) bool {
	return slices.ContainsFunc(objects, func(o blob.Object) bool { return path.Base(o.Key) == name })
}
