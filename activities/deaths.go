package activities

import (
	"context"
	"fmt"
	"os"
	"time"

	"go.temporal.io/sdk/activity"

	"github.com/mesosweep/mesosweep/internal/build"
	"github.com/mesosweep/mesosweep/internal/stage"
	"github.com/mesosweep/mesosweep/internal/store"
	"github.com/mesosweep/mesosweep/internal/temporal/protocol"
)

// maxDeaths is how many retries of a task may kill their worker before its point fails. One or two
// deaths can be chance: a lost node, or another task on the same worker.
const maxDeaths = 3

// retriedTask names the work that deaths are counted against. A stored checkpoint changes the
// position, so a task that gets anywhere starts its count again.
type retriedTask struct {
	Workflow, Activity string
	Point              int
	Position           int
}

// countingDeaths runs one point's part of a retried activity, or fails it if it keeps killing workers.
//
// Temporal cannot tell a dead worker from an outage, since both look like a missing heartbeat. So
// each retry leaves a mark in the store, and removes it however the work ends. Only a death leaves
// the mark behind. First attempts leave none, which keeps the cost away from healthy campaigns.
func (a *stages) countingDeaths(ctx context.Context, info activity.Info, campaign protocol.Campaign, point, position int, work func() error) error {
	marks := a.Store.Attempts(campaign.Path, retriedTask{info.WorkflowExecution.ID, info.ActivityID, point, position})
	deaths, err := marks.List(ctx)
	if err != nil {
		return err
	}
	if len(deaths) >= maxDeaths {
		return fmt.Errorf("%s killed its worker %d times without reaching a checkpoint, most recently %s. The usual cause is lack of memory: "+
			"raise the workers' memory limit or lower their --memory, see that worker's log, and resume the campaign",
			info.ActivityType.Name, len(deaths), deaths[len(deaths)-1].Text)
	}
	if len(deaths) > 0 {
		leave, err := awaitOtherSuspects(ctx, campaign.CheckpointEvery)
		if err != nil {
			return err
		}
		defer leave()
	}
	mark := store.Mark{Name: fmt.Sprintf("%09d", info.Attempt), Text: fmt.Sprintf("%d@%s", os.Getpid(), build.Here().Host)}
	defer removeMark(context.WithoutCancel(ctx), marks, mark.Name) // a write that reports an error may still have happened
	if err := marks.Add(ctx, mark); err != nil {
		return err
	}
	// A worker that is told to stop may be killed before the work has ended, which is not the task's fault.
	defer context.AfterFunc(ctx, func() { removeMark(context.WithoutCancel(ctx), marks, mark.Name) })()
	return work()
}

// suspect is held by one task. It belongs to the process, since a death ends the tasks of all its queues.
var suspect = make(chan struct{}, 1)

// awaitOtherSuspects lets a worker run only one task at a time that has already seen a death, so
// that the guilty one does not take the others down with it again. A task that lives long enough to
// store a checkpoint makes room for the next.
func awaitOtherSuspects(ctx context.Context, checkpointEvery time.Duration) (leave func(), err error) {
	select {
	case suspect <- struct{}{}:
		held, leave := context.WithTimeout(context.Background(), checkpointEvery+time.Minute)
		context.AfterFunc(held, func() { <-suspect })
		return leave, nil
	case <-time.After(20 * time.Second): // by then it is better left to another worker
		return nil, stage.ErrBusy
	case <-ctx.Done():
		return nil, context.Cause(ctx)
	}
}

// removeMark goes on trying in the background through an outage of the store, which must not count as a death.
func removeMark(ctx context.Context, marks store.Marks, name string) {
	if marks.Remove(ctx, name) != nil {
		time.AfterFunc(time.Second, func() { removeMark(ctx, marks, name) })
	}
}
