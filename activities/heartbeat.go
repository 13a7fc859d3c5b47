package activities

import (
	"context"
	"errors"
	"fmt"
	"runtime/debug"
	"sync"
	"time"

	"go.temporal.io/sdk/activity"

	"github.com/mesosweep/mesosweep/internal/temporal/protocol"
)

// maxIdle is how long a simulation that has begun to advance may stand still before it counts as
// hung. It is far above any checkpoint, and any set-up of the next replica's network.
const maxIdle = 30 * time.Minute

var errSuspended = errors.New("the worker was suspended for so long that its task went elsewhere")

// progress carries an activity's progress to its heartbeat.
type progress struct {
	mu        sync.Mutex
	heartbeat protocol.Heartbeat
}

func (p *progress) beginPoint(index int) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.heartbeat.Point, p.heartbeat.Idle, p.heartbeat.Advancing = index, 0, false
}

// set reports progress. A task that is steady promises more of it soon.
func (p *progress) set(share float64, steady bool) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.heartbeat.Share, p.heartbeat.Idle, p.heartbeat.Advancing = share, 0, steady
}

// next returns the heartbeat that is due after an interval. Idle time is counted in intervals, so
// that the time for which the whole process was suspended is no part of it.
func (p *progress) next(interval time.Duration) (heartbeat protocol.Heartbeat, hung bool) {
	p.mu.Lock()
	defer p.mu.Unlock()
	heartbeat = p.heartbeat
	p.heartbeat.Idle += interval
	return heartbeat, heartbeat.Advancing && heartbeat.Idle > maxIdle
}

// sendHeartbeats keeps the activity alive until ctx ends. It stops the work when the campaign has
// ended, or when the server has cancelled the activity, given it to another worker or gone silent.
// The SDK's own heartbeat would stop the work whenever one answer took longer than the interval.
func (a *stages) sendHeartbeats(ctx context.Context, info activity.Info, campaign protocol.Campaign, p *progress, stop context.CancelCauseFunc) {
	interval, timeout := campaign.Heartbeats()
	ticker := time.NewTicker(interval)
	defer ticker.Stop()
	for last := time.Now(); ; last = time.Now() {
		select {
		case <-ctx.Done():
			return
		case <-ticker.C:
		}
		if time.Since(last) > timeout {
			stop(errSuspended) // without waiting for the server to say so
		}
		heartbeat, hung := p.next(interval)
		if hung {
			// A goroutine cannot be stopped from outside, and it holds a core and memory. Ending the
			// process frees them, and counts against the task like any other death.
			debug.SetTraceback("all")
			panic(fmt.Sprintf("%s of %s has hung for %v", info.ActivityType.Name, info.WorkflowExecution.ID, maxIdle))
		}
		// Half the timeout lets a worker that is cut off store a checkpoint before its task goes elsewhere.
		call, cancel := context.WithTimeout(ctx, timeout/2)
		if err := a.temporal.RecordActivityHeartbeat(call, info.TaskToken, heartbeat); err != nil {
			stop(fmt.Errorf("the heartbeat ended: %w", err))
		} else if a.campaignHasEnded(call, info) {
			stop(errCampaignEnded)
		}
		cancel()
	}
}
