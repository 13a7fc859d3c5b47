package cli

import (
	"context"
	"slices"

	"github.com/mesosweep/mesosweep/internal/predict"
	"github.com/mesosweep/mesosweep/internal/store"
	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/internal/warning"
)

// withCurrentKeys returns a stored catalog with the keys that this build derives. They differ where the
// numerics have changed since, or an earlier release put a point at another fixed point.
func withCurrentKeys(ctx context.Context, predictor *predict.Predictor, c store.Catalog) (store.Catalog, error) {
	points := make([]sweep.Point, len(c.Entries))
	for i, e := range c.Entries {
		points[i] = e.Point
	}
	err := predictor.ReviseStarts(ctx, points)
	c.Entries = slices.Clone(c.Entries)
	for i, point := range points {
		c.Entries[i].Point = point
	}
	return c.WithCurrentKeys(), err
}

// warnOfRevisedStarts counts the points whose stored work is passed over, until they have been run again.
func (in invocation) warnOfRevisedStarts(ctx context.Context, st *store.Store, entries []store.Entry) error {
	points := 0
	for _, e := range entries {
		if !e.Recipe.RevisedStart {
			continue
		}
		earlier := e.Point
		earlier.Recipe.RevisedStart = false
		had, err := st.HoldsWork(ctx, store.NewEntry(earlier))
		if err != nil {
			return err
		}
		has, err := st.HoldsWork(ctx, e)
		if err != nil {
			return err
		}
		if had && !has {
			points++
		}
	}
	if points > 0 {
		in.warnf(warning.NewRevision, "an earlier release missed the fixed point that is now used at %s: "+
			"what it stored there is kept, but is not used, and the work starts again", count(points, "point"))
	}
	return nil
}
