package store

import (
	"context"
	"strings"

	"github.com/mesosweep/mesosweep/internal/store/blob"
	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/solver/model"
)

const (
	pointsPrefix = "points/"
	curvesName   = "curves"
)

// Outcome is a point's result and where it came from. It is stored under the name of its status.
type Outcome struct {
	Summary  sweep.Summary   `json:"summary"`
	Resolved *model.Resolved `json:"resolved,omitempty"`
	Runs     []Record        `json:"runs,omitempty"`
}

func pointPrefix(e Entry) string { return pointsPrefix + e.Key + "/" }

// PutResult stores a finished point, in place of an earlier failure.
func (s *Store) PutResult(ctx context.Context, e Entry, outcome Outcome, curves sweep.Curves) error {
	if err := putJSON(ctx, s, pointPrefix(e)+curvesName, curves); err != nil {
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
	return getJSON[sweep.Curves](ctx, s, pointPrefix(e)+curvesName)
}

// VerifyAndPrunePoint reports whether a point's result is whole. It deletes the damaged parts.
func (s *Store) VerifyAndPrunePoint(ctx context.Context, e Entry) (done bool, damaged []blob.Object, err error) {
	intact, damaged, err := s.deleteCorrupt(ctx, pointPrefix(e))
	return holdsResult(intact), damaged, err
}

func holdsResult(objects []blob.Object) bool {
	var outcome, curves bool
	for _, object := range objects {
		outcome = outcome || strings.HasSuffix(object.Key, "/"+sweep.Done)
		curves = curves || strings.HasSuffix(object.Key, "/"+curvesName)
	}
	return outcome && curves
}

// Statuses returns the status of every point that has one, by key, from one listing.
func (s *Store) Statuses(ctx context.Context) (map[string]string, error) {
	objects, err := s.blobs.List(ctx, pointsPrefix)
	statuses := map[string]string{}
	for _, object := range objects {
		key, name, _ := strings.Cut(strings.TrimPrefix(object.Key, pointsPrefix), "/")
		if (name == sweep.Done || name == sweep.Failed) && statuses[key] != sweep.Done {
			statuses[key] = name
		}
	}
	return statuses, err
}
