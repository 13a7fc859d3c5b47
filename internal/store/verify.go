package store

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"path"
	"slices"
	"strings"
	"sync"

	"golang.org/x/sync/semaphore"

	"github.com/mesosweep/mesosweep/internal/parallel"
	"github.com/mesosweep/mesosweep/internal/store/blob"
	"github.com/mesosweep/mesosweep/internal/sweep"
)

// Finding is an object that is damaged, or a part that a finished point lacks.
type Finding struct {
	Label   string // of the point, if it belongs to one
	Key     string
	Problem string
	// Given marks a part of what the user asked for, which no stage can compute again.
	Given bool
}

const missing = "missing"

// Verification is the result of Verify.
type Verification struct {
	Objects  int
	Bytes    int64
	Findings []Finding
}

// Verify reads every object that a revision uses, in all of its rounds. Of c, which may be one of
// those rounds, it needs only the Path. It deletes nothing.
func (s *Store) Verify(ctx context.Context, c Header) (Verification, error) {
	v, revision := &verifier{store: s}, RevisionPath(c.Path)
	if err := s.checkFormat(ctx); errors.Is(err, ErrDamaged) {
		v.Findings = append(v.Findings, Finding{Key: formatKey, Problem: ErrDamaged.Error()})
	}
	findings, err := v.checkFolder(ctx, "", revision+"/")
	v.Findings = append(v.Findings, findings...)
	if err != nil {
		return v.Verification, err
	}
	entries, err := v.checkLists(ctx, revision)
	if err != nil {
		return v.Verification, err
	}
	byEntry := make([][]Finding, len(entries))
	err = parallel.ForEach(ctx, len(entries), func(ctx context.Context, i int) (err error) {
		byEntry[i], err = v.checkEntry(ctx, entries[i])
		return err
	})
	v.Findings = append(v.Findings, slices.Concat(byEntry...)...)
	for i, finding := range v.Findings {
		name := strings.TrimPrefix(finding.Key, revision+"/")
		v.Findings[i].Given = name == headerName || name == questionName || strings.HasPrefix(finding.Key, revision+"/points/") || strings.HasPrefix(name, inputsPrefix)
	}
	return v.Verification, err
}

// checkLists notes what a revision and its rounds lack, and returns the points that can still be
// read, each once.
func (v *verifier) checkLists(ctx context.Context, revision string) (entries []Entry, err error) {
	paths, err := v.store.headerPaths(ctx, revision+"/")
	if err != nil {
		return nil, err
	}
	needed, seen := map[string]bool{}, map[string]bool{}
	for _, path := range paths {
		c, err := v.store.Header(ctx, path)
		var listed []Entry
		if err == nil {
			listed, err = v.store.storedEntries(ctx, c)
		}
		if err != nil && !IsLost(err) {
			return nil, err
		}
		for _, key := range c.parts() {
			needed[key] = true
		}
		for _, e := range listed {
			if !seen[e.Key] {
				entries, seen[e.Key] = append(entries, e), true
			}
			for _, hash := range inputHashes(e.Recipe.Network) {
				needed[inputKey(hash)] = true
			}
		}
	}
	for _, key := range slices.Sorted(maps.Keys(needed)) {
		if objects, err := v.store.blobs.List(ctx, key); err != nil {
			return nil, err
		} else if len(objects) == 0 {
			v.Findings = append(v.Findings, Finding{Key: key, Problem: missing})
		}
	}
	return entries, nil
}

// parts returns the keys of the objects that were stored before this header.
func (c Header) parts() (keys []string) {
	_, keys = c.layout()
	switch {
	case c.Study == nil:
	case c.Study.Round == 0:
		keys = append(keys, c.Path+"/"+questionName)
	case c.Study.Round > 1:
		keys = append(keys, RoundPath(RevisionPath(c.Path), c.Study.Round-1)+"/"+headerName)
	}
	return keys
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
		findings = append(findings, Finding{Label: label, Key: object.Key, Problem: ErrDamaged.Error()})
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
		findings = append(findings, Finding{Label: e.Label, Key: pointPrefix(e) + curvesName, Problem: missing})
	}
	for _, run := range v.store.Runs(e) {
		if holds(objects, path.Base(engineFailureKey(e, run.Job.Engine))) {
			continue
		}
		replicas, err := run.Progress(ctx)
		if err != nil {
			return nil, err
		}
		for replica, progress := range replicas {
			if progress.Finished == 0 {
				findings = append(findings, Finding{Label: e.Label, Key: run.replicaPrefix(replica), Problem: fmt.Sprintf("parts of the %s run are missing", run.Job.Engine)})
			}
		}
	}
	return findings, nil
}

func totalSize(objects []blob.Object) (bytes int64) {
	for _, object := range objects {
		bytes += object.Size
	}
	return bytes
}

// maxCheckedBytes bounds the objects that a process holds at once only to test their checksums.
const maxCheckedBytes = 16 << 20

var checking = semaphore.NewWeighted(maxCheckedBytes)

// check reads the objects under a prefix and sorts them. One that vanishes meanwhile is in neither group.
func (s *Store) check(ctx context.Context, prefix string) (intact, damaged []blob.Object, err error) {
	objects, err := s.blobs.List(ctx, prefix)
	if err != nil {
		return nil, nil, err
	}
	results := make([]error, len(objects))
	err = parallel.ForEach(ctx, len(objects), func(ctx context.Context, i int) error {
		bytes := min(objects[i].Size, maxCheckedBytes)
		if err := checking.Acquire(ctx, bytes); err != nil {
			return err
		}
		defer checking.Release(bytes)
		if _, results[i] = s.get(ctx, objects[i].Key); IsLost(results[i]) {
			return nil
		}
		return results[i]
	})
	if err != nil {
		return nil, nil, err
	}
	for i, result := range results {
		if result == nil {
			intact = append(intact, objects[i])
		} else if errors.Is(result, ErrDamaged) {
			damaged = append(damaged, objects[i])
		}
	}
	return intact, damaged, nil
}
