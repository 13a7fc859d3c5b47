package store

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/mesosweep/mesosweep/internal/store/blob"
)

// sharedPrefixes are the parts of the store that campaigns have in common.
var sharedPrefixes = []string{pointsPrefix, runsPrefix, tablesPrefix, inputsPrefix, predictionsPrefix}

// folders returns the folders that a stored entry uses, apart from its runs.
func (e Entry) folders() []string {
	folders := []string{pointPrefix(e), predictionPrefix(e.Recipe.Network)}
	for _, table := range e.Tables {
		folders = append(folders, tablePrefix(table))
	}
	for _, hash := range inputHashes(e.Recipe.Network) {
		folders = append(folders, inputPrefix(hash))
	}
	return folders
}

// folderOf returns the folder of a shared object. That of a run is the replica's, since one campaign
// may use more replicas than another.
func folderOf(key string) string {
	depth := 2
	if strings.HasPrefix(key, runsPrefix) {
		depth = 3
	}
	parts := strings.SplitAfter(key, "/")
	return strings.Join(parts[:min(depth, len(parts))], "")
}

// Remove deletes every revision of a campaign, and the results that no other campaign uses. The
// campaign itself goes last, so an interrupted removal can be repeated.
func (s *Store) Remove(ctx context.Context, name string) (freed int64, err error) {
	own, err := s.usedFolders(ctx, campaignPrefix(name), "")
	if err != nil && !IsLost(err) {
		return 0, err
	}
	unused, err := s.unusedObjects(ctx, campaignPrefix(name))
	if err != nil {
		return 0, err
	}
	unused = slices.DeleteFunc(unused, func(o blob.Object) bool { return !own[folderOf(o.Key)] })
	if err := s.delete(ctx, unused); err != nil {
		return 0, err
	}
	campaign, err := s.blobs.List(ctx, campaignPrefix(name))
	if err != nil {
		return 0, err
	}
	return totalSize(unused) + totalSize(campaign), s.delete(ctx, campaign)
}

// Reclaim deletes the results that no campaign uses, such as those that a worker stored after their
// campaign was removed.
func (s *Store) Reclaim(ctx context.Context) (objects int, freed int64, err error) {
	unused, err := s.unusedObjects(ctx, "")
	if err != nil {
		return 0, 0, err
	}
	return len(unused), totalSize(unused), s.delete(ctx, unused)
}

// unusedObjects lists the shared objects that no campaign uses, apart from any under the prefix ignored.
// It reads the campaigns last: one that begins meanwhile is stored before its results, and so keeps them.
func (s *Store) unusedObjects(ctx context.Context, ignored string) ([]blob.Object, error) {
	var objects []blob.Object
	for _, prefix := range sharedPrefixes {
		more, err := s.blobs.List(ctx, prefix)
		if err != nil {
			return nil, err
		}
		objects = append(objects, more...)
	}
	used, err := s.usedFolders(ctx, campaignsPrefix, ignored)
	if err != nil {
		return nil, fmt.Errorf("nothing was removed, since it is unknown what another campaign uses: %w", err)
	}
	return slices.DeleteFunc(objects, func(o blob.Object) bool { return used[folderOf(o.Key)] }), nil
}

// usedFolders returns the folders that the revisions under a prefix use, but for those under the
// prefix ignored, if it is not empty. If one is damaged, it returns those of the rest beside the error.
func (s *Store) usedFolders(ctx context.Context, prefix, ignored string) (used map[string]bool, damage error) {
	paths, err := s.headerPaths(ctx, prefix)
	if err != nil {
		return nil, err
	}
	used = map[string]bool{}
	for _, path := range paths {
		if ignored != "" && strings.HasPrefix(path, ignored) {
			continue
		}
		if err := s.addUses(ctx, path, used); IsLost(err) {
			damage = err
		} else if err != nil {
			return nil, err
		}
	}
	return used, damage
}

// addUses notes the folders that a revision refers to.
func (s *Store) addUses(ctx context.Context, path string, used map[string]bool) error {
	c, err := s.Header(ctx, path)
	if err != nil {
		return err
	}
	entries, err := s.storedEntries(ctx, c)
	for _, e := range entries {
		for _, folder := range e.folders() {
			used[folder] = true
		}
		for _, run := range s.Runs(e) {
			for replica := range run.Replicas {
				used[run.replicaPrefix(replica)] = true
			}
		}
	}
	return err
}
