package cli

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/mesosweep/mesosweep/internal/config"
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
			if err != nil {
				return err
			}
			return in.warnIfElsewhere(ctx, h)
		})
		if err != nil {
			return err
		}
		rows := table.Table{Columns: []string{"name", "cancelled"}}
		rows.Add(table.Text(in.args[0]), table.Bool(cancelled))
		if cancelled {
			in.say("`starter resume %s` continues it", quoted(in.args[0]))
		} else {
			in.say("the campaign was not running")
		}
		return in.print(rows)
	})
}
