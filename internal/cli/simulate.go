package cli

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/mesosweep/mesosweep/internal/config"
	"github.com/mesosweep/mesosweep/internal/export"
	"github.com/mesosweep/mesosweep/internal/parallel"
	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/internal/report"
	"github.com/mesosweep/mesosweep/internal/stage"
	"github.com/mesosweep/mesosweep/internal/store"
	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/internal/table"
	"github.com/mesosweep/mesosweep/solver/model"
)

var engineSpec = param.Spec{Name: "engine", Default: model.SFP, Choices: model.EngineNames()}

func (p *program) simulate() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "simulate",
		Short: "Run one engine at one point, with no server",
		Long:  "Prints the run's figures. With --out it also writes rate.npy, spectrum.csv, figures and manifest.json, and for regions fc.csv and their BOLD signals.",
		Example: `  starter simulate --engine sfp --kj 10 --n 1000 --out run
  starter simulate --engine fp --kj 12 --duration 10s`,
	}
	name := choiceFlag(cmd, engineSpec, "sfp, snn, or fp for the limit of infinitely many neurons")
	return p.command(cmd, config.Model|config.Run|config.Out|config.Machine, func(ctx context.Context, in invocation) error {
		c, err := in.grid(ctx)
		if err != nil {
			return err
		}
		if len(c.Points) > 1 {
			return param.Errorf("simulate runs one point, and these settings give %d: use `starter sweep`", len(c.Points))
		}
		c.Points[0].Recipe.Engines = []string{*name}
		return in.simulatePoint(ctx, c)
	})
}

func (in invocation) simulatePoint(ctx context.Context, c sweep.Campaign) error {
	runner := in.localRunner(store.InMemory())
	e := export.Export{Store: runner.Store, Command: "simulate", Level: export.All, Inputs: in.Files()}
	spiking := model.EngineNamed(c.Points[0].Recipe.Engines[0]).Spiking
	var err error
	e.Catalog, err = during(ctx, &in.console, findingFixedPoints, func() (_ store.Catalog, err error) {
		if spiking {
			err = cmp.Or(runner.Predictor().ReviseStarts(ctx, c.Points), runner.Predictor().ChooseLengths(ctx, &c.Points[0]))
		} else {
			err = runner.Predictor().Settle(ctx, c.Points)
		}
		if err != nil {
			return store.Catalog{}, err
		}
		return store.NewCatalog(c), nil
	})
	if err != nil {
		return err
	}
	if in.Out != "" {
		if err := e.Check(in.Out); err != nil {
			return err
		}
	}
	if spiking {
		bar := in.startProgress("simulating")
		e.Entries[0], err = parallel.UnlessCancelled(ctx, func() (store.Entry, error) { return runner.RunSpiking(ctx, c.Points[0], bar.set) })
		bar.end()
	} else {
		err = in.runLocally(ctx, runner, e.Entries[0], nil)
	}
	if err != nil {
		return err
	}
	if in.Out != "" {
		bar := in.startProgress("exporting")
		err := e.WriteTo(ctx, in.Out)
		if bar.end(); err != nil {
			return err
		}
	}
	outcome, err := e.Store.Outcome(ctx, e.Entries[0])
	if err != nil {
		return err
	}
	for _, w := range outcome.Summary.Warnings {
		in.warn(w)
	}
	summary := outcome.Summary
	if all := summary.Populations; in.poolsPopulations(len(all)) {
		byRate := func(a, b sweep.Population) int { return cmp.Compare(a.Sources[0].Rate, b.Sources[0].Rate) }
		summary.Populations = []sweep.Population{report.Pooled(sweep.Result{Summary: summary}), slices.MinFunc(all, byRate), slices.MaxFunc(all, byRate)}
		defer in.say("The rows are the mean over all neurons, and the slowest and the fastest population. --json has a row for each.")
	}
	rows := simulationRows(summary)
	if fc := summary.FCOf(summary.Populations[0].Sources[0].Name); fc.Source != "" {
		addColumn(&rows, "fc_mean", table.Optional(fc.BoldMean))
		if c.Points[0].Recipe.MeasuredFC != nil {
			addColumn(&rows, "fc_r", table.Optional(fc.BoldMatch))
		}
	}
	return in.print(rows, rows.Columns...)
}

// addColumn gives every row the same further cell.
func addColumn(rows *table.Table, name string, cell table.Cell) {
	rows.Columns = append(rows.Columns, name)
	for i := range rows.Rows {
		rows.Rows[i] = append(rows.Rows[i], cell)
	}
}

func simulationRows(summary sweep.Summary) table.Table {
	rows := table.Table{Columns: []string{
		"population", "engine", "rate_hz", "rate_error_hz", "rate_theory_hz", "variance_hz2", "peak_freq_hz", "peak_power", "linear_distance_db",
	}}
	if summary.Populations[0].Sources[0].Choices != nil {
		rows.Columns = append(rows.Columns, "choice_share", "reaction_time_ms", "undecided")
	}
	for _, p := range summary.Populations {
		s := p.Sources[0]
		linear := cmp.Or(s.Linear, &sweep.Comparison{})
		theoryRate := table.Number(p.FixedPoint.Rate)
		if summary.NoFixedPoint {
			theoryRate = table.Cell{}
		}
		cells := []table.Cell{
			table.Text(p.Name), table.Text(s.Name), table.Number(s.Rate), table.Optional(s.RateError), theoryRate,
			table.Number(s.Variance), table.Optional(s.PeakFreq), table.Optional(s.PeakPower), table.Optional(linear.Distance),
		}
		if c := s.Choices; c != nil && c.First == p.Name {
			cells = append(cells, table.Optional(c.Share.Value), table.Optional(c.Time.Value), table.Int(c.Undecided))
		}
		rows.Add(append(cells, make([]table.Cell, len(rows.Columns)-len(cells))...)...)
	}
	return rows
}

// localRunner returns a runner that has this machine to itself.
func (in invocation) localRunner(st *store.Store) *stage.Runner {
	return stage.NewRunner(st, stage.NewLimiter(in.resources()), in.logger())
}

// runLocally takes a point through the stages with a progress bar. The recording may be nil.
func (in invocation) runLocally(ctx context.Context, r *stage.Runner, e store.Entry, recording *stage.Recording) error {
	bar := in.startProgress("estimating the cost")
	defer bar.end()
	return r.RunLocally(ctx, e, recording, bar.set)
}

// choice is a flag that takes one of a spec's words, in any case.
type choice struct {
	spec param.Spec
	word string
}

func choiceFlag(cmd *cobra.Command, spec param.Spec, help string) *string {
	c := &choice{spec: spec, word: spec.Default}
	cmd.Flags().Var(c, spec.Name, help)
	completeWith(cmd, spec.Name, spec.Choices)
	return &c.word
}

func (c *choice) String() string { return c.word }
func (c *choice) Type() string   { return "word" }

func (c *choice) Set(word string) error {
	c.word = strings.ToLower(strings.TrimSpace(word))
	return c.spec.CheckChoice(c.word)
}
