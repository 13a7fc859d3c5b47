// Package stage does the stages of a point against the store. It knows nothing of Temporal, and
// every stage can be repeated, or run twice at once, without changing a result.
package stage

import (
	"log/slog"

	"github.com/mesosweep/mesosweep/internal/stage/gate"
	"github.com/mesosweep/mesosweep/internal/store"
	"github.com/mesosweep/mesosweep/internal/store/blob"
	"github.com/mesosweep/mesosweep/internal/worker/service"
	"github.com/mesosweep/mesosweep/solver/model"
	"github.com/mesosweep/mesosweep/solver/theory"
)

// Runner holds what the tasks of one worker share.
type Runner struct {
	Archive *store.Archive
	Gate    *gate.Gate
	Metrics *service.Metrics
	Logger  *slog.Logger
	// Alone is set if no other worker will come, so that a run too large for this one fails its point.
	Alone bool
	// OnStoreFault, if set, hears of each error of the store that ends a task.
	OnStoreFault func(error)

	tables tableCache
	turns  turns
}

func resolve(e store.Entry) (model.Resolved, error) {
	return theory.Resolve(e.Recipe.Network, e.Recipe.FixedPoint)
}

func (r *Runner) noteDamage(damaged []blob.Object) {
	for _, object := range damaged {
		r.Logger.Warn("a stored object is truncated or altered, and will be recomputed", "key", object.Key)
	}
}
