// Package rounds runs a study in one process, without Temporal, for tests and validation.
package rounds

import (
	"context"
	"errors"
	"log/slog"

	"github.com/mesosweep/mesosweep/internal/predict"
	"github.com/mesosweep/mesosweep/internal/stage"
	"github.com/mesosweep/mesosweep/internal/store"
	"github.com/mesosweep/mesosweep/internal/study"
	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/solver/model"
)

// NewRunner returns a runner with one core and a store in memory.
func NewRunner() *stage.Runner {
	return stage.NewRunner(store.InMemory(), stage.NewLimiter(1, 4<<30), slog.New(slog.DiscardHandler))
}

// Run saves a study and takes it to its final round, which it returns. It goes on from whatever the
// runner's store holds.
func Run(ctx context.Context, r *stage.Runner, catalog store.Catalog, propose study.Proposer) (round store.Catalog, err error) {
	revision, err := r.Store.Save(ctx, catalog)
	for number := 1; err == nil && (number == 1 || !round.Study.Final); number++ {
		round, err = study.Round(ctx, r, map[string]study.Proposer{catalog.Study.Kind: propose}, revision.Path, number)
		for _, e := range round.Entries {
			if err == nil {
				err = runPoint(ctx, r, e)
			}
		}
	}
	return round, err
}

func runPoint(ctx context.Context, r *stage.Runner, e store.Entry) error {
	outcome, err := r.Store.Outcome(ctx, e)
	if err != nil || outcome.Summary.Status != sweep.Pending {
		return err
	}
	err = r.RunLocally(ctx, e, nil, func(float64, string) {})
	if predict.IsFaultOfModel(err) || errors.As(err, new(model.Fault)) {
		return r.Store.PutFailure(ctx, e, err.Error())
	}
	return err
}
