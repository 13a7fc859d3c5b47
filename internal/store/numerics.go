package store

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/mesosweep/mesosweep/solver/closure"
	"github.com/mesosweep/mesosweep/solver/engine"
	"github.com/mesosweep/mesosweep/solver/model"
)

// Revisions names the numerics of this build. Builds that differ in it derive different keys.
func Revisions() string {
	return fmt.Sprintf("%s.%s.assess1.closure%d", engine.Revision(model.SFP), engine.Revision(model.SNN), closure.Revision)
}

// CanRun reports whether this build may work on a point of a campaign that a build with the given
// Revisions has started. Another closure matters only to the points that use it.
func CanRun(revisions string, e Entry) bool {
	ours, _, _ := strings.Cut(Revisions(), ".closure")
	theirs, _, _ := strings.Cut(revisions, ".closure")
	return revisions == Revisions() || ours == theirs && !e.isOutdated()
}

func (e Entry) isOutdated() bool { return NewEntry(e.Point).Key != e.Key }

// IsOutdated reports whether a revision, or one of its rounds, has points whose results this build
// would compute differently. What is damaged does not count.
func (s *Store) IsOutdated(ctx context.Context, revision string) (bool, error) {
	if c, err := s.Header(ctx, revision); err == nil && c.Numerics == Revisions() {
		return false, nil
	}
	paths, err := s.headerPaths(ctx, revision+"/")
	for _, path := range paths {
		switch c, err := s.Catalog(ctx, path); {
		case IsLost(err):
		case err != nil:
			return false, err
		case slices.ContainsFunc(c.Entries, Entry.isOutdated):
			return true, nil
		}
	}
	return false, err
}

// WithCurrentKeys returns the catalog with the keys that this build derives. They differ from the
// stored ones if the numerics have changed since.
func (c Catalog) WithCurrentKeys() Catalog {
	c.Entries = slices.Clone(c.Entries)
	for i, e := range c.Entries {
		c.Entries[i] = NewEntry(e.Point)
	}
	return c
}
