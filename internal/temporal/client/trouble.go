package client

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"go.temporal.io/api/enums/v1"
	"go.temporal.io/api/workflow/v1"
	"go.temporal.io/sdk/converter"

	"github.com/mesosweep/mesosweep/internal/store"
	"github.com/mesosweep/mesosweep/internal/temporal/protocol"
)

const (
	// A simulation reports its progress all the time once it has begun. Building its network, and the other stages, may be silent for long.
	simulationStalledAfter = 40 * time.Second
	stageStalledAfter      = 10 * time.Minute
	// recoveredAfter is how long an attempt must live before the death of the one before is old news.
	recoveredAfter = time.Minute
	// queuedAfter is far longer than a task waits for a worker that has a free core.
	queuedAfter = 15 * time.Second
)

// trouble is one reason why a workflow does not advance.
type trouble struct {
	kind    string // troubles of one kind are reported together
	point   int    // -1 if it concerns the whole campaign
	attempt int32
	text    string
}

// findings is what a look at a campaign's workflows has shown.
type findings struct {
	troubles        []trouble
	children        []string // the IDs of the points that the campaign's current run has started
	running, queued int      // activities; a queued one has waited for queuedAfter
}

// inspect reads the heartbeats and the failures of a workflow's pending activities.
func (w *Watcher) inspect(ctx context.Context, id string, found *findings) {
	ctx, cancel := context.WithTimeout(ctx, callTimeout)
	defer cancel()
	description, _ := w.Temporal.DescribeWorkflowExecution(ctx, id, "") // it may have ended just now
	for _, child := range description.GetPendingChildren() {
		found.children = append(found.children, child.GetWorkflowId())
	}
	first := -1
	point, isPoint := protocol.ParsePointID(id)
	if isPoint {
		first = point.Index
	}
	switch attempt := description.GetPendingWorkflowTask().GetAttempt(); {
	case isPoint && description.GetWorkflowExecutionInfo().GetStatus() == enums.WORKFLOW_EXECUTION_STATUS_TERMINATED:
		found.troubles = append(found.troubles, trouble{kind: "terminated", point: first,
			text: "its workflow was terminated; the campaign starts it again within 15 minutes, or at once if you cancel and resume it"})
	case attempt > 3:
		found.troubles = append(found.troubles, trouble{kind: "workflow", point: first, attempt: attempt,
			text: "the workers keep failing to run its workflow: they may be overloaded, or older than this starter"})
	}
	shares := w.shares[id]
	if shares != nil && description != nil {
		shares.noteEnded(description)
	}
	for _, activity := range description.GetPendingActivities() {
		var heartbeat protocol.Heartbeat
		_ = converter.GetDefaultDataConverter().FromPayloads(activity.GetHeartbeatDetails(), &heartbeat) // there may be none yet
		if shares != nil {
			shares.note(activity.GetActivityId(), heartbeat)
		}
		switch {
		case wasRefusedACore(activity, heartbeat):
			found.queued++
		case activity.GetState() != enums.PENDING_ACTIVITY_STATE_SCHEDULED:
			found.running++
		case w.served.Sub(activity.GetScheduledTime().AsTime()) > usualWait(activity):
			found.queued++
		}
		if kind, text := diagnose(activity, heartbeat); kind != "" {
			t := trouble{kind: kind, point: first, attempt: activity.GetAttempt(), text: text}
			if isPoint {
				t.point = max(first, heartbeat.Point) // a later one of its group
			}
			found.troubles = append(found.troubles, t)
		}
	}
}

// usualWait allows for the parts of a match, which are scheduled all at once and wait for one another.
func usualWait(activity *workflow.PendingActivityInfo) time.Duration {
	if activity.GetActivityType().GetName() == protocol.MatchPart {
		return 8 * queuedAfter
	}
	return queuedAfter
}

// wasRefusedACore recognises a task that goes from one busy worker to the next. To Temporal, it runs.
func wasRefusedACore(activity *workflow.PendingActivityInfo, heartbeat protocol.Heartbeat) bool {
	return !heartbeat.Advancing && activity.GetLastFailure().GetMessage() == protocol.BusyMessage
}

// diagnose says what is wrong with an activity, and what to do about it. The kind is empty if nothing is.
func diagnose(activity *workflow.PendingActivityInfo, heartbeat protocol.Heartbeat) (kind, text string) {
	name, failure := activity.GetActivityType().GetName(), activity.GetLastFailure()
	worker := protocol.ParseWorkerIdentity(activity.GetLastWorkerIdentity()).Process
	waiting := activity.GetState() == enums.PENDING_ACTIVITY_STATE_SCHEDULED
	lived := activity.GetLastHeartbeatTime().AsTime().Sub(activity.GetLastStartedTime().AsTime())
	stalledAfter := stageStalledAfter
	if heartbeat.Advancing {
		stalledAfter = simulationStalledAfter
	}
	keepsFailing := lived < recoveredAfter && activity.GetAttempt() > 2
	switch kind := failure.GetApplicationFailureInfo().GetType(); {
	case kind == protocol.StoreFault && (waiting || keepsFailing), kind == protocol.WrongWorker && waiting:
		return kind, failure.GetMessage() + "; trying again"
	case failure.GetTimeoutFailureInfo() != nil && (waiting || lived < recoveredAfter):
		return "died", fmt.Sprintf("the worker died or was cut off during %s, which goes on from its last checkpoint (attempt %d). "+
			"If this repeats, see the log of worker %s: one that is killed for memory needs a higher limit or a lower --memory", name, activity.GetAttempt(), worker)
	case !waiting && lived > 0 && heartbeat.Idle >= stalledAfter:
		return "stalled", fmt.Sprintf("%s has made no progress on worker %s for %v. "+
			"If the task has hung, restart that worker", name, worker, heartbeat.Idle)
	}
	return "", ""
}

// report gives one line for each kind of trouble, at most once a minute.
func (w *Watcher) report(ctx context.Context, found findings) {
	if first := w.last.FirstDeferred; first != nil {
		found.troubles = append(found.troubles, trouble{kind: "deferred", point: first.Index, text: fmt.Sprintf(
			"%s. The points that fit no worker (%d so far) wait until the others are done: start a worker with more memory", first.Cause, w.last.Deferred)})
	}
	if found.running == 0 && found.queued > 0 {
		found.troubles = append(found.troubles, trouble{kind: "queued", point: -1,
			text: "the campaign's tasks wait for a free core: add workers, or cancel another campaign that `starter list` shows as running"})
	}
	// The task with the most attempts is the likeliest cause of the others' trouble.
	slices.SortStableFunc(found.troubles, func(a, b trouble) int { return cmp.Compare(b.attempt, a.attempt) })
	byKind := map[string][]trouble{}
	for _, t := range found.troubles {
		if !slices.ContainsFunc(byKind[t.kind], func(other trouble) bool { return other.point == t.point }) {
			byKind[t.kind] = append(byKind[t.kind], t)
		}
	}
	if w.reported == nil {
		w.reported = map[string]time.Time{}
	}
	for _, kind := range slices.Sorted(maps.Keys(byKind)) {
		if time.Since(w.reported[kind]) > time.Minute {
			w.reported[kind] = time.Now()
			w.OnTrouble(w.namePoints(ctx, byKind[kind]) + byKind[kind][0].text)
		}
	}
}

// namePoints returns the words that lead a message, such as "kj=5; kj=6: ".
func (w *Watcher) namePoints(ctx context.Context, troubles []trouble) string {
	const maxNamed = 3
	if troubles[0].point < 0 {
		return ""
	}
	troubles = slices.DeleteFunc(slices.Clone(troubles), func(t trouble) bool { return t.point < 0 })
	ctx, cancel := context.WithTimeout(ctx, callTimeout) // the store may be what is at fault
	defer cancel()
	path := store.RevisionPath(w.Campaign.Path)
	if w.last.Round > 0 {
		path = store.RoundPath(path, w.last.Round)
	}
	var names []string
	for _, t := range troubles[:min(len(troubles), maxNamed)] {
		name := fmt.Sprintf("point %d", t.point+1)
		if w.Campaign.Study == nil || w.last.Round > 0 {
			if e, err := w.Store.Entry(ctx, path, t.point); err == nil {
				name += " (" + e.Label + ")"
			}
		}
		names = append(names, name)
	}
	if more := len(troubles) - len(names); more > 0 {
		return fmt.Sprintf("%s and %d more: ", strings.Join(names, ", "), more)
	}
	return strings.Join(names, ", ") + ": "
}
