package store

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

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

// Verify reads every object that a campaign uses. It changes nothing.
func (s *Store) Verify(ctx context.Context, c Header) (Verification, error) {
	v := verifier{store: s, seen: map[string]bool{}}
	if err := s.checkFormat(ctx); errors.Is(err, ErrDamaged) {
		v.Findings = append(v.Findings, Finding{Key: formatKey, Problem: ErrDamaged.Error()})
	}
	if _, err := v.read(ctx, "", c.Path+"/"); err != nil {
		return v.Verification, err
	}
	entries, err := s.Entries(ctx, c)
	for _, e := range entries {
		if err == nil {
			err = v.entry(ctx, e)
		}
	}
	return v.Verification, err
}

type verifier struct {
	Verification
	store *Store
	seen  map[string]bool
}

// read checks the objects under a prefix, once, and returns all of them.
func (v *verifier) read(ctx context.Context, label, prefix string) ([]blob.Object, error) {
	objects, err := v.store.blobs.List(ctx, prefix)
	if err != nil || v.seen[prefix] {
		return objects, err
	}
	v.seen[prefix] = true
	_, damaged, err := v.store.check(ctx, objects)
	for _, object := range damaged {
		v.Findings = append(v.Findings, Finding{label, object.Key, ErrDamaged.Error()})
	}
	v.Objects += len(objects)
	v.Bytes += totalSize(objects)
	return objects, err
}

func (v *verifier) entry(ctx context.Context, e Entry) error {
	for _, table := range e.Tables {
		if prefix := tablePrefix(table); !v.seen[prefix] {
			if _, err := v.read(ctx, "", prefix); err != nil {
				return err
			}
		}
	}
	objects, err := v.read(ctx, e.Label, pointPrefix(e))
	if err != nil {
		return err
	}
	done := slices.ContainsFunc(objects, func(o blob.Object) bool { return strings.HasSuffix(o.Key, "/"+sweep.Done) })
	if done && !holdsResult(objects) {
		v.Findings = append(v.Findings, Finding{e.Label, pointPrefix(e) + curvesName, "missing"})
	}
	for _, name := range e.Recipe.Engines {
		run := v.store.Run(e, name)
		if objects, err = v.read(ctx, e.Label, run.prefix()); err != nil {
			return err
		}
		for replica, stock := range run.progressOfAll(objects) {
			if done && stock.Finished == 0 {
				v.Findings = append(v.Findings, Finding{e.Label, run.replicaPrefix(replica), fmt.Sprintf("parts of the %s run are missing", name)})
			}
		}
	}
	return nil
}

func totalSize(objects []blob.Object) (bytes int64) {
	for _, object := range objects {
		bytes += object.Size
	}
	return bytes
}
