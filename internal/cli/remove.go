package cli

import (
	"context"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/mesosweep/mesosweep/internal/config"
	"github.com/mesosweep/mesosweep/internal/table"
	"github.com/mesosweep/mesosweep/internal/temporal/client"
)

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
