package cli

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/mesosweep/mesosweep/internal/config"
	"github.com/mesosweep/mesosweep/internal/stage"
	"github.com/mesosweep/mesosweep/internal/store"
	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/internal/table"
	"github.com/mesosweep/mesosweep/internal/temporal/client"
	"github.com/mesosweep/mesosweep/internal/temporal/protocol"
	"github.com/mesosweep/mesosweep/internal/warning"
)

func (p *program) status() *cobra.Command {
	return p.command(&cobra.Command{
		Use:     "status [NAME]",
		Short:   "Show how far a campaign has come, and what holds it up",
		Long:    "Shows the named campaign, or else the newest. Its state is running, interrupted, cancelled, stopped or done.",
		Example: "  starter status size",
		Args:    cobra.MaximumNArgs(1),
	}, config.Service, func(ctx context.Context, in invocation) error { return in.overview(ctx, true) })
}

func (p *program) list() *cobra.Command {
	return p.command(&cobra.Command{
		Use:     "list",
		Short:   "List the campaigns in the store",
		Example: "  starter list --json",
	}, config.Service, func(ctx context.Context, in invocation) error { return in.overview(ctx, false) })
}

// overview prints a row for every campaign or, in detail, for one. The counts come from the store,
// so it can do without Temporal.
func (in invocation) overview(ctx context.Context, detailed bool) error {
	st, err := in.openStore(ctx)
	if err != nil {
		return err
	}
	campaigns, err := in.chooseCampaigns(ctx, st)
	if err != nil {
		return err
	}
	o := overview{in: in, st: st, detailed: detailed}
	rows := table.Table{Columns: []string{"name", "revision", "status", "points", "done", "failed", "pending", "created"}}
	if detailed {
		rows.Columns = append(rows.Columns, "percent", "cpu_left_s")
		campaigns = campaigns[max(len(campaigns)-1, 0):]
	}
	if len(campaigns) == 0 {
		in.say("%s holds no campaign", st)
		return in.print(rows)
	}
	for i, c := range campaigns {
		if campaigns[i], err = st.Latest(ctx, c); err != nil {
			return err
		}
	}
	tallies, damage, err := st.Tallies(ctx, campaigns)
	if err != nil {
		return err
	}
	if temporal, disconnect, err := in.dial(ctx); err != nil {
		in.warnf(warning.StatusUnknown, "it is unknown what is running: %v", err)
	} else {
		defer disconnect()
		o.temporal = temporal
	}
	for i, c := range campaigns {
		if damage[i] != nil && !detailed {
			in.warnf(warning.DamagedCampaign, "%v", damage[i])
			continue
		}
		row, err := o.row(ctx, c, tallies[i])
		if err := cmp.Or(damage[i], err); err != nil {
			return err
		}
		rows.Add(row...)
	}
	return in.print(rows)
}

// chooseCampaigns returns the revisions of the named campaign, or all campaigns, oldest first.
func (in invocation) chooseCampaigns(ctx context.Context, st *store.Store) ([]store.Header, error) {
	if len(in.args) > 0 {
		return st.History(ctx, in.args[0])
	}
	campaigns, damaged, err := st.Campaigns(ctx)
	for _, path := range damaged {
		in.warnf(warning.DamagedCampaign, "%s is damaged: run the command that began it again", path)
	}
	slices.SortStableFunc(campaigns, func(a, b store.Header) int { return a.Created.Compare(b.Created) })
	return campaigns, err
}

type overview struct {
	in       invocation
	st       *store.Store
	temporal client.Client // nil if it cannot be reached
	detailed bool
}

func (o overview) row(ctx context.Context, c store.Header, tally store.Tally) (row []table.Cell, err error) {
	var entries []store.Entry // a list does without the recipes
	if o.detailed && tally.Pending > 0 {
		if entries, err = o.st.Entries(ctx, c); err != nil {
			return nil, err
		}
	}
	state, err := o.state(ctx, c, tally, entries)
	if err != nil {
		return nil, err
	}
	row = []table.Cell{
		table.Text(c.Name), table.Int(c.Revision), table.Text(state), table.Int(c.Points),
		table.Int(tally.Done), table.Int(tally.Failed), table.Int(tally.Pending), table.Text(c.Created.Format(time.RFC3339)),
	}
	if !o.detailed {
		return row, nil
	}
	share, cpuLeft, err := stage.Standing(ctx, o.st, entries)
	return append(row, table.Rounded(100*share, 3), table.Rounded(cpuLeft, 2)), err
}

func (o overview) state(ctx context.Context, c store.Header, tally store.Tally, entries []store.Entry) (state string, err error) {
	handle := o.in.handle(o.temporal, o.st, c)
	var queues protocol.Queues
	state = "unknown"
	if o.temporal != nil {
		if state, queues, err = handle.State(ctx); err != nil {
			return "", err
		}
	}
	if tally.Pending == 0 && c.IsComplete() && state != client.Running {
		return sweep.Done, nil
	}
	if o.detailed && queues != "" && (state == client.Running || !o.in.isEmbedded()) {
		watcher := client.Watcher{Handle: handle, Queues: queues, Heavy: needsHeavyQueue(entries), OnTrouble: o.in.warnOfDelay}
		watcher.Check(ctx)
	}
	if o.detailed && o.temporal != nil {
		return state, o.in.warnOfOtherRuns(ctx, handle)
	}
	return state, nil
}
