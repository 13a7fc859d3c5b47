package cli

import (
	"cmp"
	"context"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/mesosweep/mesosweep/internal/assess"
	"github.com/mesosweep/mesosweep/internal/config"
	"github.com/mesosweep/mesosweep/internal/engine"
	"github.com/mesosweep/mesosweep/internal/export"
	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/internal/stage"
	"github.com/mesosweep/mesosweep/internal/store"
	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/internal/table"
	"github.com/mesosweep/mesosweep/internal/worker"
	"github.com/mesosweep/mesosweep/solver"
	"github.com/mesosweep/mesosweep/solver/model"
	"github.com/mesosweep/mesosweep/solver/theory"
)

var engineSpec = param.Spec{Name: "engine", Default: sweep.SFP, Choices: []string{sweep.SFP, sweep.SNN, sweep.FP}}

func (p *program) simulate() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "simulate",
		Short: "Run one engine at one point, with no server",
		Long:  "Prints the run's figures. With --out it also writes rate.npy, spectrum.csv, figures and manifest.json.",
		Example: `  starter simulate --engine sfp --kj 10 --n 1000 --out run
  starter simulate --engine fp --kj 12 --duration 10s`,
	}
	name := choiceFlag(cmd, engineSpec, "sfp, snn, or fp for the limit of infinitely many neurons")
	return p.command(cmd, config.Model|config.Run|config.Out|config.Machine, func(ctx context.Context, in invocation) error {
		c, err := in.grid()
		if err != nil {
			return err
		}
		if len(c.Points) > 1 {
			return param.Errorf("simulate runs one point, and these settings give %d: use `starter sweep`", len(c.Points))
		}
		c.Points[0].Recipe.Engines = []string{*name}
		e := export.Export{Catalog: store.NewCatalog(c), Command: "simulate", Level: export.All}
		if in.Out != "" {
			if err := e.Check(in.Out); err != nil {
				return err
			}
		}
		point, err := in.runHere(ctx, e.Entries[0], nil)
		if err != nil {
			return err
		}
		if in.Out != "" {
			e.Point = func(context.Context, int) (export.Point, error) { return point, nil }
			if err := e.WriteTo(ctx, in.Out); err != nil {
				return err
			}
		}
		for _, warning := range point.Summary.Warnings {
			in.warn(warning.Text)
		}
		rows := simulationRows(point.Summary)
		return in.print(rows, rows.Columns...)
	})
}

func simulationRows(summary sweep.Summary) table.Table {
	rows := table.Table{Columns: []string{
		"population", "engine", "rate_hz", "rate_error_hz", "rate_theory_hz", "variance_hz2", "peak_freq_hz", "peak_power", "linear_distance_db",
	}}
	for _, p := range summary.Populations {
		s := p.Sources[0]
		linear := cmp.Or(s.Linear, &sweep.Comparison{})
		rows.Add(table.Text(p.Name), table.Text(s.Name), table.Number(s.Rate), table.Optional(s.RateError), table.Number(p.FixedPoint.Rate),
			table.Number(s.Variance), table.Optional(s.PeakFreq), table.Optional(s.PeakPower), table.Optional(linear.Distance))
	}
	return rows
}

// runHere simulates a point's one engine in memory, and assesses it beside the recording, if any.
func (in invocation) runHere(ctx context.Context, entry store.Entry, recorded *engine.Trace) (point export.Point, err error) {
	recipe := entry.Recipe
	run := new(store.Store).Run(entry, recipe.Engines[0])
	resolved, err := theory.Resolve(recipe.Network, recipe.FixedPoint)
	if err != nil {
		return point, err
	}
	threads, err := in.threadsThatFit(run, resolved, recipe.Bins())
	if err != nil {
		return point, err
	}
	bar, began := in.startProgress(), time.Now()
	results, err := solver.Simulate(ctx, solver.Job{
		Engine: run.Job.Engine, Network: recipe.Network, FixedPoint: recipe.FixedPoint, Run: recipe.Run, Eta: run.Job.Eta,
		RecordSpikes: recipe.RecordSpikes, Threads: threads, Progress: func(share float64) { bar.set(share, "simulating") },
	}, recipe.Duration, run.Replicas)
	if bar.end(); err != nil {
		return point, err
	}
	if run.Job.Engine != sweep.SNN {
		threads = min(threads, (run.Replicas+run.Job.Batch()-1)/run.Job.Batch())
	}
	coreSeconds := time.Since(began).Seconds() * float64(threads) / float64(run.Replicas)
	for replica, r := range results {
		record := stage.NewRecord(run, replica, r.Diagnostics, coreSeconds)
		record.TraceSHA256 = store.HashRates(r.Rates)
		point.Runs = append(point.Runs, record)
	}
	var sources []assess.Source
	add := func(name string, results []solver.Result, spikes bool) {
		sources = append(sources, assess.Source{Name: name, Replicas: len(results), Load: func(r int) (assess.Run, error) { return assess.Run(results[r]), nil }})
		point.Traces = append(point.Traces, export.Traces{Source: name, Replicas: len(results), Spikes: spikes, Load: func(r int) (engine.Trace, error) {
			return engine.Trace{Rates: results[r].Rates, Spikes: results[r].Spikes}, nil
		}})
	}
	if add(run.Job.Engine, results, run.Job.RecordSpikes > 0); recorded != nil {
		add(sweep.Recording, []solver.Result{{Rates: recorded.Rates, Spikes: recorded.Spikes}}, false)
	}
	summary, curves, err := assess.Point(recipe, resolved, sources)
	point.Summary, point.Resolved, point.Curves = summary, &resolved, func() (sweep.Curves, error) { return curves, nil }
	return point, err
}

// threadsThatFit refuses a run that would exhaust the memory, and holds back replicas that would.
func (in invocation) threadsThatFit(run store.Run, resolved model.Resolved, bins int) (int, error) {
	cores, memory := worker.Resources(in.Settings)
	traces := 4 * int64(bins) * int64(run.Replicas) * int64(len(resolved.FixedPoint))
	each := max(run.Job.Estimate(resolved, min(run.Replicas, run.Job.Batch())).Memory, 1)
	if traces+each > memory {
		return 0, param.Errorf("the run needs %s of memory, and the limit is %s: lower n, k, duration or replicas, or raise --memory", size(traces+each), size(memory))
	}
	if run.Replicas > 1 {
		cores = int(min(int64(cores), (memory-traces)/each))
	}
	return cores, nil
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
