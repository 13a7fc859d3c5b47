package client

import (
	"context"
	"crypto/rand"
	"fmt"
	"time"

	"go.temporal.io/api/enums/v1"
	"go.temporal.io/api/taskqueue/v1"
	"go.temporal.io/api/workflowservice/v1"

	"github.com/mesosweep/mesosweep/internal/parallel"
	"github.com/mesosweep/mesosweep/internal/store"
	"github.com/mesosweep/mesosweep/internal/temporal/protocol"
)

// CheckWorkers reports a queue that no worker polls, and each worker that does not fit this starter.
func (w *Watcher) CheckWorkers(ctx context.Context) {
	queues := []string{w.Queues.Light()}
	if w.Heavy {
		queues = append(queues, w.Queues.Heavy())
	}
	now := w.serverTime(ctx, w.Queues)
	w.served = now
	for _, queue := range queues {
		call, cancel := context.WithTimeout(ctx, 3*callTimeout)
		workers, err := w.workers(call, queue, now)
		cancel()
		switch {
		case ctx.Err() != nil:
			return
		case isDenied(err):
			w.OnTrouble("Temporal no longer accepts this starter's API key or certificate: renew it, or the campaign cannot be followed")
			return
		case err != nil:
			w.OnTrouble("Temporal does not answer; the campaign goes on when it does")
			return
		case len(workers) == 0:
			w.served = time.Time{}
			w.OnTrouble(fmt.Sprintf("no worker is polling the task queue %s; the campaign waits for one", queue))
		}
		for _, worker := range workers {
			if worker.Store != w.Store.String() {
				w.OnTrouble(fmt.Sprintf("the store of worker %s differs: it uses %s, this starter %s", worker.Process, worker.Store, w.Store))
			}
			if ours := store.Revisions(); worker.Revisions != ours {
				w.OnTrouble(fmt.Sprintf("the engine revision of worker %s differs: it has %s, this starter %s", worker.Process, worker.Revisions, ours))
			}
		}
	}
}

// workers lists those that have polled a queue shortly before now, which is by the server's clock. If
// now is zero, it lists all that the server remembers, which it does for five minutes.
func (h Handle) workers(ctx context.Context, queue string, now time.Time) (workers []protocol.WorkerIdentity, err error) {
	const longPoll = 75 * time.Second // a poll lasts a minute, and is listed from its start
	description, err := h.Temporal.DescribeTaskQueue(ctx, queue, enums.TASK_QUEUE_TYPE_WORKFLOW)
	for _, poller := range description.GetPollers() {
		if now.Sub(poller.GetLastAccessTime().AsTime()) < longPoll {
			workers = append(workers, protocol.ParseWorkerIdentity(poller.GetIdentity()))
		}
	}
	return workers, err
}

// serverTime reads the server's clock, since ours may differ from it. It returns zero if it cannot.
// Temporal has no call for this, so it polls a queue that is always empty, and asks when that was.
func (h Handle) serverTime(ctx context.Context, queues protocol.Queues) time.Time {
	queue, identity := string(queues)+"-clock", rand.Text()
	polling, stop := context.WithTimeout(ctx, time.Minute) // the server refuses a poll with a near deadline
	defer stop()
	go func() {
		defer stop()
		_, _ = h.Temporal.WorkflowService().PollActivityTaskQueue(polling, &workflowservice.PollActivityTaskQueueRequest{
			Namespace: h.Namespace, Identity: identity, TaskQueue: &taskqueue.TaskQueue{Name: queue, Kind: enums.TASK_QUEUE_KIND_NORMAL},
		})
	}()
	asking, cancel := context.WithTimeout(polling, callTimeout)
	defer cancel()
	for pause := 5 * time.Millisecond; asking.Err() == nil; pause *= 2 {
		parallel.Sleep(asking, pause)
		description, _ := h.Temporal.DescribeTaskQueue(asking, queue, enums.TASK_QUEUE_TYPE_ACTIVITY)
		for _, poller := range description.GetPollers() {
			if poller.GetIdentity() == identity {
				return poller.GetLastAccessTime().AsTime()
			}
		}
	}
	return time.Time{}
}
