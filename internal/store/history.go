package store

import (
	"context"
	"fmt"
	"slices"
	"strings"
)

// revisionPaths lists the revisions that have a header, oldest first within a name.
func (s *Store) revisionPaths(ctx context.Context, prefix string) ([]string, error) {
	paths, err := s.headerPaths(ctx, prefix)
	return slices.DeleteFunc(paths, func(path string) bool { return path != RevisionPath(path) }), err
}

// headerPaths lists the revisions and the rounds of studies.
func (s *Store) headerPaths(ctx context.Context, prefix string) (paths []string, err error) {
	objects, err := s.blobs.List(ctx, prefix)
	for _, object := range objects {
		if path, found := strings.CutSuffix(object.Key, "/"+headerName); found {
			paths = append(paths, path)
		}
	}
	return paths, err
}

// pathsOf lists the revisions of a name that has at least one.
func (s *Store) pathsOf(ctx context.Context, name string) ([]string, error) {
	paths, err := s.revisionPaths(ctx, campaignPrefix(name))
	if err == nil && len(paths) == 0 {
		err = fmt.Errorf("%w: %q is not in %s (see `starter list`)", ErrNoCampaign, name, s)
	}
	return paths, err
}

// Newest returns the Path of a name's newest revision, which may be damaged.
func (s *Store) Newest(ctx context.Context, name string) (string, error) {
	paths, err := s.pathsOf(ctx, name)
	if err != nil {
		return "", err
	}
	return paths[len(paths)-1], nil
}

// History returns the revisions of a name, oldest first. Only the newest must be intact.
func (s *Store) History(ctx context.Context, name string) (revisions []Header, err error) {
	paths, err := s.pathsOf(ctx, name)
	if err != nil {
		return nil, err
	}
	for i, path := range paths {
		switch c, err := s.Header(ctx, path); {
		case err == nil:
			revisions = append(revisions, c)
		case !IsLost(err) || i == len(paths)-1:
			return revisions, adviseRerun(err)
		}
	}
	return revisions, nil
}

// Campaigns returns the newest revision of every name, and the paths of those that are damaged.
func (s *Store) Campaigns(ctx context.Context) (campaigns []Header, damaged []string, err error) {
	paths, err := s.revisionPaths(ctx, campaignsPrefix)
	if err != nil {
		return nil, nil, err
	}
	for i, path := range paths {
		if i+1 < len(paths) && strings.HasPrefix(paths[i+1], path[:strings.LastIndexByte(path, '/')+1]) {
			continue // a newer revision of the same name follows
		}
		switch c, err := s.Header(ctx, path); {
		case IsLost(err):
			damaged = append(damaged, path)
		case err != nil:
			return nil, nil, err
		default:
			campaigns = append(campaigns, c)
		}
	}
	return campaigns, damaged, nil
}
