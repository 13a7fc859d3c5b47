package store

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"

	"github.com/mesosweep/mesosweep/internal/parallel"
	"github.com/mesosweep/mesosweep/internal/store/blob"
	"github.com/mesosweep/mesosweep/internal/sweep"
)

// Finding is an object that is damaged, or a part that a finished point lacks.
type Finding struct {
	Label   string // of the point, if it belongs to one
	Key     string
	Problem string
}

// Verification is the result of Verify.
type Verification struct {
	Objects  int
	Bytes    int64
	Findings []Finding
}

// Verify reads every object that a campaign uses. It deletes nothing.
func (s *Store) Verify(ctx context.Context, c Header) (Verification, error) {
	v := &verifier{store: s}
	if err := s.checkFormat(ctx); errors.Is(err, ErrDamaged) {
		v.Findings = append(v.Findings, Finding{Key: formatKey, Problem: ErrDamaged.Error()})
	}
	findings, err := v.checkFolder(ctx, "", c.Path+"/")
	if v.Findings = append(v.Findings, findings...); err != nil {
		return v.Verification, err
	}
	entries, err := s.storedEntries(ctx, c)
	if err != nil {
		return v.Verification, err
	}
	byEntry := make([][]Finding, len(entries))
	err = parallel.ForEach(ctx, len(entries), func(ctx context.Context, i int) (err error) {
		byEntry[i], err = v.checkEntry(ctx, entries[i])
		return err
	})
	v.Findings = append(v.Findings, slices.Concat(byEntry...)...)
	return v.Verification, err
}

type verifier struct {
	store *Store
	seen  sync.Map // the folders that were checked, since points share them

	mu sync.Mutex
	Verification
}

// checkFolder reads the objects under a prefix, unless that has been done already.
func (v *verifier) checkFolder(ctx context.Context, label, prefix string) (findings []Finding, err error) {
	if _, seen := v.seen.LoadOrStore(prefix, true); seen {
		return nil, nil
	}
	intact, damaged, err := v.store.check(ctx, prefix)
	for _, object := range damaged {
		findings = append(findings, Finding{label, object.Key, ErrDamaged.Error()})
	}
	v.mu.Lock()
	defer v.mu.Unlock()
	v.Objects += len(intact) + len(damaged)
	v.Bytes += totalSize(intact) + totalSize(damaged)
	return findings, err
}

func (v *verifier) checkEntry(ctx context.Context, e Entry) (findings []Finding, err error) {
	folders := e.folders()
	for _, run := range v.store.Runs(e) {
		folders = append(folders, run.prefix())
	}
	for _, folder := range folders {
		more, err := v.checkFolder(ctx, e.Label, folder)
		if err != nil {
			return nil, err
		}
		findings = append(findings, more...)
	}
	objects, err := v.store.blobs.List(ctx, pointPrefix(e))
	if err != nil || !holds(objects, sweep.Done) {
		return findings, err
	}
	if !holds(objects, curvesName) {
		findings = append(findings, Finding{e.Label, pointPrefix(e) + curvesName, "missing"})
	}
	for _, run := range v.store.Runs(e) {
		replicas, err := run.Progress(ctx)
		if err != nil {
			return nil, err
		}
		for replica, progress := range replicas {
			if progress.Finished == 0 {
				findings = append(findings, Finding{e.Label, run.replicaPrefix(replica), fmt.Sprintf("parts of the %s run are missing", run.Job.Engine)})
			}
		}
	}
	return findings, nil
}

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
	return deleted, s.delete(ctx, []blob.Object{{Key: c.Path + "/" + completeName}, {Key: repairKey(c.Name)}})
}

func totalSize(objects []blob.Object) (bytes int64) {
	for _, object := range objects {
		bytes += object.Size
	}
	return bytes
}
