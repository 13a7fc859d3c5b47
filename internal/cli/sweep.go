package cli

import (
	"cmp"
	"context"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/mesosweep/mesosweep/internal/config"
	"github.com/mesosweep/mesosweep/internal/paper"
	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/internal/predict"
	"github.com/mesosweep/mesosweep/internal/store"
	"github.com/mesosweep/mesosweep/internal/sweep"
)

const findingFixedPoints = "finding the fixed points"

const campaignScope = config.Deliver | config.Out | config.Service | config.Machine

func (p *program) sweep() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "sweep",
		Short: "Run a campaign on Temporal and export it with a report",
		Long: `Runs eta matching, the SFP and the spiking network at every point of a grid, compares them and writes a report.
Every model parameter takes a list (5,10,12), a range (5:12:0.5) or a logarithmic range (1e3:1e5:log5).
Finished work is reused, so the same command continues after any interruption.`,
		Example: `  starter sweep --kj 5,10,12
  starter sweep --kj 5:12:0.5 --n 1e3,1e4 --engines sfp --replicas 8 --name size
  starter sweep --kj 5:15:2.5 --delay-min 1:4:1 --engines theory --refine 100
  starter sweep --kj 5,10 --duration 20 --precision 0.5
  starter sweep --config campaign.yaml --temporal temporal:7233 --store s3://bucket/prefix --detach`,
	}
	l := addLaunchFlags(cmd)
	return p.command(cmd, config.Model|config.Run|config.Sweep|config.Named|campaignScope, func(ctx context.Context, in invocation) error {
		c, err := in.grid(ctx)
		if err != nil {
			return err
		}
		st, err := in.openStore(ctx)
		if err != nil {
			return err
		}
		l.solved = predict.NewDraft(st)
		catalog, err := during(ctx, &in.console, findingFixedPoints, func() (store.Catalog, error) {
			if err := predict.New(l.solved).Prepare(ctx, c.Points); err != nil {
				return store.Catalog{}, err
			}
			return in.sweepCatalog(c)
		})
		if err != nil {
			return err
		}
		return in.runCampaign(ctx, catalog, *l)
	})
}

func (p *program) reproduce() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "reproduce",
		Short: "Reproduce the paper's four figures and test its claims",
		Long:  "Runs all that lies behind the figures of Vinci, Benzi and Mattia as one campaign, and says claim by claim what held.",
		Example: `  starter reproduce --quick
  starter reproduce --out paper`,
	}
	quick := cmd.Flags().Bool("quick", false, "shorter runs, and no spiking network of 100,000 neurons")
	seed := cmd.Flags().Uint64("seed", 1, param.Seed.Help)
	l := addLaunchFlags(cmd)
	return p.command(cmd, config.Named|campaignScope, func(ctx context.Context, in invocation) error {
		if err := param.Seed.Check(float64(*seed)); err != nil {
			return err
		}
		c := paper.Campaign(*quick, *seed)
		c.Name = cmp.Or(in.Name, c.Name)
		catalog := store.NewCatalog(c)
		catalog.Paper = true
		return in.runCampaign(ctx, catalog, *l)
	})
}

func (p *program) resume() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "resume NAME",
		Short:   "Continue a campaign from its checkpoints, and export it",
		Example: "  starter resume size --out results/size",
		Args:    oneName,
	}
	l := addLaunchFlags(cmd)
	return p.command(cmd, campaignScope, func(ctx context.Context, in invocation) error {
		st, err := in.openStore(ctx)
		if err != nil {
			return err
		}
		revisions, err := st.History(ctx, in.args[0])
		if err != nil {
			return err
		}
		// A study starts again from its question, and finds its rounds stored.
		l.solved = predict.NewDraft(st)
		current, err := during(ctx, &in.console, "reading the campaign", func() (store.Catalog, error) {
			old, err := st.Catalog(ctx, revisions[len(revisions)-1].Path)
			if err != nil {
				return old, err
			}
			return withCurrentKeys(ctx, predict.New(l.solved), old)
		})
		if err != nil {
			return err
		}
		return in.runCampaign(ctx, current, *l)
	})
}

// grid returns the points that the settings describe.
func (in invocation) grid(ctx context.Context) (sweep.Campaign, error) {
	c, err := during(ctx, &in.console, readingNetwork, in.Campaign)
	if ctx.Err() == nil {
		in.showWarnings()
	}
	if len(c.Points) > 0 {
		in.noteSize(len(c.Points[0].Recipe.Network.Populations))
	}
	return c, err
}

// points returns the grid with its closures chosen, once theory has found no bad input in it.
func (in invocation) points(ctx context.Context, predictor *predict.Predictor) (sweep.Campaign, error) {
	c, err := in.grid(ctx)
	if err != nil {
		return c, err
	}
	return during(ctx, &in.console, findingFixedPoints, func() (sweep.Campaign, error) { return c, predictor.Prepare(ctx, c.Points) })
}

func atPoint(c sweep.Campaign, point sweep.Point, err error) error {
	if len(c.Points) == 1 {
		return err
	}
	return fmt.Errorf("%s: %w", point.Label, err)
}
