package worker

import (
	"context"
	"errors"
	"time"

	"github.com/mesosweep/mesosweep/internal/machine"
)

var errTimeLimit = errors.New("the job's time limit is near")

// untilTimeLimit ends the context early enough for the checkpoints, if Slurm has said when the job ends.
// A short job gives up at most a quarter of its time for them.
func untilTimeLimit(ctx context.Context, margin time.Duration) (context.Context, context.CancelFunc) {
	end, known := machine.JobEnd()
	if !known {
		return context.WithCancel(ctx)
	}
	left := time.Until(end)
	return context.WithTimeoutCause(ctx, left-min(margin, left/4), errTimeLimit)
}
