package cli

import (
	"context"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/mesosweep/mesosweep/internal/config"
	"github.com/mesosweep/mesosweep/internal/store"
	"github.com/mesosweep/mesosweep/internal/table"
	"github.com/mesosweep/mesosweep/internal/temporal/client"
	"github.com/mesosweep/mesosweep/internal/warning"
)

func (p *program) cancel() *cobra.Command {
	return p.command(&cobra.Command{
		Use:     "cancel NAME",
		Short:   "Stop a campaign, keeping its results and checkpoints",
		Example: "  starter cancel size",
		Args:    oneName,
	}, config.Service, func(ctx context.Context, in invocation) error {
		var cancelled bool
		_, err := in.onWorkflows(ctx, func(h client.Handle) error {
			stopped, err := h.Cancel(ctx)
			if cancelled = cancelled || stopped; err != nil {
				return err
			}
			return in.warnIfElsewhere(ctx, h)
		})
		if err != nil {
			return err
		}
		rows := table.Table{Columns: []string{"name", "cancelled"}}
		if rows.Add(table.Text(in.args[0]), table.Bool(cancelled)); cancelled {
			in.say("`starter resume %s` continues it", quoted(in.args[0]))
		} else {
			in.say("the campaign was not running")
		}
		return in.print(rows)
	})
}

func (p *program) remove() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "rm NAME",
		Short:   "Remove a campaign from the store, keeping what other campaigns use",
		Long:    "Removes every revision of the campaign, and the results that no other campaign uses. Exported folders stay.",
		Example: "  starter rm size\n  starter rm --orphans",
	}
	orphans := cmd.Flags().Bool("orphans", false, "name no campaign, and remove only the results that none uses")
	cmd.Args = func(cmd *cobra.Command, args []string) error {
		if *orphans {
			return cobra.NoArgs(cmd, args)
		}
		return oneName(cmd, args)
	}
	force := cmd.Flags().Bool("force", false, "remove it although another Temporal server or data folder seems to run it")
	return p.command(cmd, config.Service, func(ctx context.Context, in invocation) error {
		if len(in.args) == 0 {
			return in.removeOrphans(ctx)
		}
		st, err := in.onWorkflows(ctx, func(h client.Handle) error {
			if other, err := h.Elsewhere(ctx); other != "" && !*force {
				return fmt.Errorf("the campaign is running through %s: stop it there with `starter cancel %s`, or give --force if that is gone for good", other, quoted(in.args[0]))
			} else if err != nil {
				return err
			}
			if state, _, err := h.State(ctx); state == client.Running {
				return fmt.Errorf("the campaign is running: stop it first with `starter cancel %s`", quoted(in.args[0]))
			} else if err != nil {
				return err
			}
			_, err := h.Cancel(ctx)
			return err
		})
		if err != nil {
			return err
		}
		freed, err := st.Remove(ctx, in.args[0])
		if err != nil {
			return err
		}
		return in.printFreed(in.args[0], freed)
	})
}

func (in invocation) removeOrphans(ctx context.Context) error {
	st, err := in.openStore(ctx)
	if err != nil {
		return err
	}
	objects, freed, err := st.Reclaim(ctx)
	if err != nil {
		return err
	}
	in.say("removed %s that no campaign uses", count(objects, "object"))
	return in.printFreed("", freed)
}

func (in invocation) printFreed(name string, bytes int64) error {
	rows := table.Table{Columns: []string{"name", "freed_bytes"}}
	rows.Add(table.Text(name), table.Int(int(bytes)))
	return in.print(rows)
}

// onWorkflows calls do for each intact revision of the named campaign.
func (in invocation) onWorkflows(ctx context.Context, do func(client.Handle) error) (*store.Store, error) {
	st, err := in.openStore(ctx)
	if err != nil {
		return nil, err
	}
	revisions, err := st.History(ctx, in.args[0])
	if err != nil && !store.IsLost(err) {
		return nil, err
	}
	temporal, disconnect, err := in.dial(ctx)
	if err != nil {
		return nil, err
	}
	defer disconnect()
	for _, revision := range revisions {
		if err := do(in.handle(temporal, st, revision)); err != nil {
			return nil, err
		}
	}
	return st, nil
}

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
