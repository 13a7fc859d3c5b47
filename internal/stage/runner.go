// Package stage is the pipeline that turns a point into its result: Plan finds what the store
// lacks, AdvanceMatch and MatchPart make the closure's large matches, Predict solves the network, MatchEta prepares
// the SFP's noise, Simulate runs an engine, and Aggregate analyses the traces. Package export then writes the results to a folder.
//
// Each stage reads and writes the store, and can be repeated, or run twice at once, without changing
// a result. Temporal schedules the stages of a campaign; RunLocally runs them in one process.
package stage

import (
	"log/slog"
	"sync"

	"github.com/mesosweep/mesosweep/internal/cache"
	"github.com/mesosweep/mesosweep/internal/parallel"
	"github.com/mesosweep/mesosweep/internal/predict"
	"github.com/mesosweep/mesosweep/internal/store"
	"github.com/mesosweep/mesosweep/internal/store/blob"
)

// Runner runs the stages, and holds what the tasks of one process share.
type Runner struct {
	Store   *store.Store
	Limiter *Limiter
	Metrics Metrics
	Logger  *slog.Logger

	// Predictor returns the predictor of the Store. A match that the store lacks waits for a core, so
	// its caller must not hold one.
	Predictor func() *predict.Predictor

	tables     tableCache
	simulating parallel.KeyedMutex[taskKey]
	matches    *cache.Cache[string, *sharedMatch] // by identity
	opening    parallel.KeyedMutex[string]        // a match, by its point
}

// NewRunner returns a runner that keeps no metrics.
func NewRunner(st *store.Store, limiter *Limiter, logger *slog.Logger) *Runner {
	r := &Runner{Store: st, Limiter: limiter, Metrics: noMetrics{}, Logger: logger, tables: newTableCache(), matches: cache.New[string, *sharedMatch](cachedMatches)}
	r.Predictor = sync.OnceValue(func() *predict.Predictor {
		p := predict.New(r.Store)
		p.Find = r.findMatch
		return p
	})
	return r
}

// Metrics counts a runner's work.
type Metrics interface {
	// Task records the start of a task. Call done once, with its error.
	Task(kind string) (done func(err error))
	// Simulated adds network time that an engine has advanced.
	Simulated(engine string, seconds float64)
	// Checkpoint records one checkpoint and its size.
	Checkpoint(bytes int)
}

type noMetrics struct{}

func (noMetrics) Task(string) func(error)   { return func(error) {} }
func (noMetrics) Simulated(string, float64) {}
func (noMetrics) Checkpoint(int)            {}

func (r *Runner) logDamaged(damaged []blob.Object) {
	for _, object := range damaged {
		r.Logger.Warn("a stored object is truncated or altered, and will be recomputed", "key", object.Key)
	}
}
