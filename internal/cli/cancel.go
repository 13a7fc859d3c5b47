package cli

import (
	"context"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/mesosweep/mesosweep/internal/config"
	"github.com/mesosweep/mesosweep/internal/store"
	"github.com/mesosweep/mesosweep/internal/table"
	"github.com/mesosweep/mesosweep/internal/temporal/client"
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
			cancelled = cancelled || stopped
			return err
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
	return p.command(&cobra.Command{
		Use:     "rm NAME",
		Short:   "Remove a campaign from the store, keeping what other campaigns use",
		Long:    "Removes every revision of the campaign, and the results that no other campaign uses. Exported folders stay.",
		Example: "  starter rm size",
		Args:    oneName,
	}, config.Service, func(ctx context.Context, in invocation) error {
		st, err := in.onWorkflows(ctx, func(h client.Handle) error {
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
		rows := table.Table{Columns: []string{"name", "freed_bytes"}}
		rows.Add(table.Text(in.args[0]), table.Int(int(freed)))
		return in.print(rows)
	})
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
		if err := do(client.Handle{Temporal: temporal, Campaign: revision}); err != nil {
			return nil, err
		}
	}
	return st, nil
}
