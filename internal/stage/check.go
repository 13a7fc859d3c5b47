package stage

import (
	"context"
	"errors"
	"fmt"

	"github.com/mesosweep/mesosweep/internal/parallel"
	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/internal/store"
	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/solver/engine"
)

// CheckPoints refuses what only theory can tell is bad input, such as a sigma below what the
// coupling supplies. A large campaign leaves the search for a fixed point to each point's own tasks.
func CheckPoints(ctx context.Context, points []sweep.Point) error {
	return parallel.ForEach(ctx, len(points), func(ctx context.Context, i int) error {
		point := points[i]
		if len(points) > store.PageSize && !point.Recipe.IsHeld() {
			return nil
		}
		_, err := engine.Resolve(ctx, point.Recipe)
		switch {
		case !errors.As(err, new(*param.Error)):
			return nil // any other error fails this point alone, once it runs
		case len(points) == 1:
			return err
		}
		return fmt.Errorf("%s: %w", point.Label, err)
	})
}
