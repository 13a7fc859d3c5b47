package theory

import "context"

type evaluationKey struct{}

// OnEvaluation returns a context under which searches, poles and spectra call report whenever they evaluate the
// network. It travels with the context since all of them lie many calls deep. report must be safe for concurrent use.
func OnEvaluation(ctx context.Context, report func()) context.Context {
	return context.WithValue(ctx, evaluationKey{}, report)
}

func reportEvaluation(ctx context.Context) {
	if report, ok := ctx.Value(evaluationKey{}).(func()); ok {
		report()
	}
}
