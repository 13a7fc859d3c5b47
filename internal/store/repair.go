package store

import (
	"context"
	"path"
	"slices"

	"github.com/mesosweep/mesosweep/internal/store/blob"
)

func repairKey(name string) string { return campaignPrefix(name) + "needs-repair" }

// RequestRepair leaves a note that makes NeedsRepair true. A campaign that runs again reads only what
// it exports, and would not otherwise come across the damage that Verify has found.
func (s *Store) RequestRepair(ctx context.Context, c Header) error {
	return s.put(ctx, repairKey(c.Name), nil)
}

// NeedsRepair reports whether a repair has been requested since the last one.
func (s *Store) NeedsRepair(ctx context.Context, c Header) (bool, error) {
	notes, err := s.blobs.List(ctx, repairKey(c.Name))
	return len(notes) > 0, err
}

// Repair deletes every damaged object of a campaign, so that its next run makes them again.
func (s *Store) Repair(ctx context.Context, c Header) (deleted []blob.Object, err error) {
	v, err := s.Verify(ctx, c)
	if err != nil {
		return nil, err
	}
	for _, finding := range v.Findings {
		if finding.Problem == ErrDamaged.Error() {
			deleted = append(deleted, blob.Object{Key: finding.Key})
		}
	}
	if err := s.delete(ctx, deleted); err != nil {
		return nil, err
	}
	// The report is drawn again. It lies in the revision or in its last round, whose header may be gone.
	marks, err := s.blobs.List(ctx, RevisionPath(c.Path)+"/")
	if err != nil {
		return nil, err
	}
	marks = slices.DeleteFunc(marks, func(o blob.Object) bool { return path.Base(o.Key) != completeName })
	return deleted, s.delete(ctx, append(marks, blob.Object{Key: repairKey(c.Name)}))
}
