package store

import (
	"context"
	"fmt"
	"strings"
)

// Remove deletes every revision of a campaign, and the results that no other campaign uses. The
// campaign itself goes last, so an interrupted removal can be repeated.
func (s *Store) Remove(ctx context.Context, name string) (freed int64, err error) {
	paths, err := s.headerPaths(ctx, campaignsPrefix)
	if err != nil {
		return 0, err
	}
	own, others := map[string]bool{}, map[string]bool{}
	for _, path := range paths {
		if strings.HasPrefix(path, campaignPrefix(name)) {
			if err := s.addUses(ctx, path, own); err != nil && !IsLost(err) {
				return 0, err
			}
		} else if err := s.addUses(ctx, path, others); err != nil {
			return 0, fmt.Errorf("nothing was removed, since it is unknown what another campaign uses: %w", err)
		}
	}
	var unused []string
	for prefix := range own {
		if !others[prefix] {
			unused = append(unused, prefix)
		}
	}
	for _, prefix := range append(unused, campaignPrefix(name)) {
		objects, err := s.blobs.List(ctx, prefix)
		if err != nil {
			return freed, err
		}
		if err := s.delete(ctx, objects); err != nil {
			return freed, err
		}
		freed += totalSize(objects)
	}
	return freed, nil
}

// addUses notes the folders that a revision refers to.
func (s *Store) addUses(ctx context.Context, path string, uses map[string]bool) error {
	c, err := s.Header(ctx, path)
	if err != nil {
		return err
	}
	entries, err := s.Entries(ctx, c)
	for _, e := range entries {
		uses[pointPrefix(e)] = true
		for _, table := range e.Tables {
			uses[tablePrefix(table)] = true
		}
		for _, name := range e.Recipe.Engines {
			run := s.Run(e, name)
			for replica := range run.Replicas {
				uses[run.replicaPrefix(replica)] = true
			}
		}
	}
	return err
}
