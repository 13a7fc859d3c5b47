package activities

import "github.com/mesosweep/mesosweep/internal/stage"

// Runner is the stages, and how this process treats their errors.
type Runner struct {
	*stage.Runner
	// InStarter is set for the worker inside a starter. Its user sees it fail or die, so it logs less,
	// and does not count a death against the tasks that were running.
	InStarter bool
	// Alone is set if no other worker will come, so that a run too large for this one fails its point.
	Alone bool
	// OnStoreFault, if set, is called with each error of the store that ends a task.
	OnStoreFault func(error)
}
