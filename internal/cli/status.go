package cli

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/mesosweep/mesosweep/internal/config"
	"github.com/mesosweep/mesosweep/internal/engine"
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
	if o.statuses, err = st.Statuses(ctx); err != nil {
		return err
	}
	if temporal, disconnect, err := in.dial(ctx); err != nil {
		in.warnf(warning.StatusUnknown, "it is unknown what is running: %v", err)
	} else {
		defer disconnect()
		o.temporal = temporal
	}
	for _, c := range campaigns {
		row, err := o.row(ctx, c)
		if store.IsLost(err) && !detailed {
			in.warnf(warning.DamagedCampaign, "%v", err)
		} else if err != nil {
			return err
		} else {
			rows.Add(row...)
		}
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
	statuses map[string]string
	detailed bool
}

func (o overview) row(ctx context.Context, c store.Header) ([]table.Cell, error) {
	c, err := o.st.Latest(ctx, c)
	if err != nil {
		return nil, err
	}
	entries, err := o.st.Entries(ctx, c)
	if err != nil {
		return nil, err
	}
	counts := map[string]int{}
	var pending []store.Entry
	for _, entry := range entries {
		status := cmp.Or(o.statuses[entry.Key], sweep.Pending)
		if counts[status]++; status == sweep.Pending {
			pending = append(pending, entry)
		}
	}
	state, err := o.state(ctx, c, pending)
	if err != nil {
		return nil, err
	}
	row := []table.Cell{
		table.Text(c.Name), table.Int(c.Revision), table.Text(state), table.Int(c.Points),
		table.Int(counts[sweep.Done]), table.Int(counts[sweep.Failed]), table.Int(len(pending)), table.Text(c.Created.Format(time.RFC3339)),
	}
	if !o.detailed {
		return row, nil
	}
	ahead, err := stage.Forecasts(ctx, o.st, pending)
	reached, cpuLeft := float64(c.Points-len(pending)), 0.0
	for _, f := range ahead {
		if cpuLeft += f.CPULeft; f.CPU > 0 {
			reached += 1 - f.CPULeft/f.CPU
		}
	}
	return append(row, table.Rounded(100*reached/float64(c.Points), 3), table.Rounded(cpuLeft, 2)), err
}

func (o overview) state(ctx context.Context, c store.Header, pending []store.Entry) (state string, err error) {
	handle := o.in.handle(o.temporal, o.st, c)
	var queues protocol.Queues
	if state = "unknown"; o.temporal != nil {
		if state, queues, err = handle.State(ctx); err != nil {
			return "", err
		}
	}
	if len(pending) == 0 && c.IsComplete() && state != client.Running {
		return sweep.Done, nil
	}
	if o.detailed && queues != "" && (state == client.Running || !o.in.isEmbedded()) {
		watcher := client.Watcher{Handle: handle, Queues: queues, Heavy: needsHeavyQueue(pending), OnTrouble: o.in.warnOfDelay}
		watcher.Check(ctx)
	}
	if o.detailed && o.temporal != nil {
		return state, o.in.warnOfOtherRuns(ctx, handle)
	}
	return state, nil
}

func needsHeavyQueue(entries []store.Entry) bool {
	return slices.ContainsFunc(entries, func(e store.Entry) bool {
		return slices.ContainsFunc(e.Recipe.Engines, func(name string) bool { return engine.Named(name).Heavy })
	})
}
