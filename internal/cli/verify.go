package cli

import (
	"context"
	"fmt"
	"math/rand/v2"

	"github.com/spf13/cobra"

	"github.com/mesosweep/mesosweep/internal/config"
	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/internal/stage"
	"github.com/mesosweep/mesosweep/internal/store"
	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/internal/table"
	"github.com/mesosweep/mesosweep/internal/warning"
)

var sampleSpec = param.Spec{Name: "sample", Unit: "points", Min: 1, Max: 1e6, Whole: true}

func (p *program) verify() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "verify NAME",
		Short: "Check a campaign's stored objects against their checksums",
		Long:  "Reads every object that the campaign uses. If any is damaged or missing, it marks the campaign for repair and exits with 1.",
		Example: `  starter verify size
  starter verify size --recompute --sample 5`,
		Args: oneName,
	}
	recompute := cmd.Flags().Bool("recompute", false, "also simulate a random sample of points again, and compare")
	sample := cmd.Flags().Int("sample", 2, "points to recompute, one replica of each engine")
	return p.command(cmd, config.Service|config.Machine, func(ctx context.Context, in invocation) error {
		if err := sampleSpec.Check(float64(*sample)); err != nil {
			return err
		}
		st, err := in.openStore(ctx)
		if err != nil {
			return err
		}
		c := store.Header{Name: in.args[0]} // the stored one may be among the damaged
		if c.Path, err = st.Newest(ctx, c.Name); err != nil {
			return err
		}
		v := verification{st: st, rows: table.Table{Columns: []string{"check", "label", "object", "ok", "finding"}}}
		if err = v.checksums(ctx, c); err == nil && *recompute && v.faults == 0 {
			err = v.recompute(ctx, in, *sample)
		}
		if err != nil {
			return err
		}
		if err := in.print(v.rows, v.rows.Columns...); err != nil || v.faults == 0 {
			return err
		}
		if err := st.RequestRepair(ctx, c); err != nil {
			in.warnf(warning.DamagedObject, "the campaign could not be marked for repair: %v", err)
		}
		if v.given != nil {
			return fmt.Errorf("%s found, and %s is %s: run the command that began the campaign again, which mends it and keeps its results",
				count(v.faults, "fault"), v.given.Key, v.given.Problem)
		}
		return fmt.Errorf("%s found: `starter resume %s` recomputes what is damaged or missing", count(v.faults, "fault"), quoted(c.Name))
	})
}

type verification struct {
	st     *store.Store
	rows   table.Table
	faults int
	given  *store.Finding // one that `resume` cannot mend
}

func (v *verification) add(check, label, object string, ok bool, finding string) {
	v.rows.Add(table.Text(check), table.Text(label), table.Text(object), table.Bool(ok), table.Text(finding))
	if !ok {
		v.faults++
	}
}

func (v *verification) checksums(ctx context.Context, c store.Header) error {
	read, err := v.st.Verify(ctx, c)
	for _, finding := range read.Findings {
		v.add("checksum", finding.Label, finding.Key, false, finding.Problem)
		if finding.Given {
			v.given = &finding
		}
	}
	if len(read.Findings) == 0 {
		v.add("checksum", "", "", true, fmt.Sprintf("%s of %s are intact", count(read.Objects, "object"), size(read.Bytes)))
	}
	return err
}

func (v *verification) recompute(ctx context.Context, in invocation, sample int) error {
	c, err := in.openCampaign(ctx)
	if err != nil {
		return err
	}
	statuses, err := v.st.Statuses(ctx)
	if err != nil {
		return err
	}
	var done []store.Entry
	for _, i := range rand.Perm(len(c.Entries)) {
		if statuses[c.Entries[i].Key] == sweep.Done && len(done) < sample {
			done = append(done, c.Entries[i])
		}
	}
	if len(done) == 0 {
		in.warnf(warning.NothingToCompute, "no point is done, so there is nothing to recompute")
	}
	for _, entry := range done {
		for _, name := range entry.Recipe.Engines {
			if _, err := v.st.EngineFailure(ctx, entry, name); err == nil {
				continue
			}
			replica := rand.IntN(entry.Recipe.ReplicasOf(name))
			run := fmt.Sprintf("%s replica %d", name, replica)
			in.say("recomputing %s, %s", entry.Label, run)
			ok, finding, err := stage.Recompute(ctx, v.st, entry, name, replica, in.Threads)
			if err != nil {
				return err
			}
			v.add("recompute", entry.Label, run, ok, finding)
		}
	}
	return nil
}
