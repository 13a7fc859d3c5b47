package cli

import (
	"context"

	"github.com/mesosweep/mesosweep/internal/store"
	"github.com/mesosweep/mesosweep/internal/temporal/client"
	"github.com/mesosweep/mesosweep/internal/warning"
)

// earlierRevisions returns those that a revision has replaced.
func earlierRevisions(ctx context.Context, h client.Handle) (earlier []client.Handle, err error) {
	revisions, err := h.Store.History(ctx, h.Campaign.Name)
	for _, revision := range revisions {
		if revision.Path < store.RevisionPath(h.Campaign.Path) {
			earlier = append(earlier, client.Handle{Server: h.Server, Store: h.Store, Campaign: revision})
		}
	}
	return earlier, err
}

// stopEarlierRevisions frees the workers for the revision that replaces them, which goes on from
// their checkpoints where it has the same runs.
func (r run) stopEarlierRevisions(ctx context.Context) error {
	earlier, err := earlierRevisions(ctx, r.watcher.Handle)
	if err != nil {
		return err
	}
	for _, h := range earlier {
		if stopped, err := h.Cancel(ctx); err != nil {
			return err
		} else if stopped {
			r.in.say("revision %d is replaced, and was stopped; its results and checkpoints are kept", h.Campaign.Revision)
		}
	}
	return nil
}

// warnOfOtherRuns names the runs of a campaign that its row in `status` does not show.
func (in invocation) warnOfOtherRuns(ctx context.Context, newest client.Handle) error {
	earlier, err := earlierRevisions(ctx, newest)
	if err != nil {
		return err
	}
	for _, h := range earlier {
		if state, _, err := h.State(ctx); err != nil {
			return err
		} else if state == client.Running {
			in.warnf(warning.StillRunning, "revision %d still runs, and keeps workers busy: `starter resume %s` stops it", h.Campaign.Revision, quoted(h.Campaign.Name))
		}
	}
	return in.warnIfElsewhere(ctx, newest)
}

func (in invocation) warnIfElsewhere(ctx context.Context, h client.Handle) error {
	other, err := h.Elsewhere(ctx)
	if other != "" {
		in.warnf(warning.StillRunning, "revision %d was started through %s, and may be running there", h.Campaign.Revision, other)
	}
	return err
}
