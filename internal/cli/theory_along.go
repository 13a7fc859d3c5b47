package cli

import (
	"context"
	"math"
	"slices"

	"github.com/spf13/cobra"

	"github.com/mesosweep/mesosweep/internal/cli/questions"
	"github.com/mesosweep/mesosweep/internal/parallel"
	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/internal/table"
	"github.com/mesosweep/mesosweep/internal/warning"
	"github.com/mesosweep/mesosweep/solver/theory"
)

var (
	countSpec = param.Spec{Name: "count", Unit: "poles", Min: 1, Max: 50, Whole: true}
	poleSpec  = param.Spec{Name: "pole", Min: 1, Max: 50, Whole: true}
)

// alongParameters defines a command that moves parameters continuously. It prints the rows, and the first warning of each kind.
func (p *program) alongParameters(cmd *cobra.Command, run func(context.Context, invocation, *solving) (table.Table, []warning.Warning, error)) *cobra.Command {
	return p.command(cmd, theoryScope, func(ctx context.Context, in invocation) error {
		solver := in.startSolving()
		var warnings []warning.Warning
		rows, err := parallel.UnlessCancelled(ctx, func() (rows table.Table, err error) {
			rows, warnings, err = run(ctx, in, solver)
			return rows, err
		})
		if solver.bar.end(); ctx.Err() != nil {
			return ctx.Err()
		}
		if in.showWarnings(); err != nil {
			return err
		}
		for i, w := range warnings {
			if !slices.ContainsFunc(warnings[:i], func(earlier warning.Warning) bool { return earlier.Code == w.Code }) {
				in.warn(w)
			}
		}
		return in.print(rows)
	})
}

// overRegion defines a command that surveys the range of so many parameters. The advice says how to give them.
func (p *program) overRegion(cmd *cobra.Command, parameters int, advice string, survey func(questions.Region, context.Context) (table.Table, error)) *cobra.Command {
	return p.alongParameters(cmd, func(ctx context.Context, in invocation, solver *solving) (rows table.Table, _ []warning.Warning, err error) {
		f, err := in.Grid.Family(parameters, advice+", and one value for each other")
		if in.showWarnings(); err != nil {
			return rows, nil, err
		}
		region, err := questions.NewRegion(ctx, solver.Predictor, f, solver.setDone)
		if err == nil {
			rows, err = survey(region, ctx)
		}
		return rows, region.Warnings, err
	})
}

func (p *program) poles() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "poles",
		Short:   "The rightmost poles, each followed along one parameter",
		Example: "  starter theory poles --kj 0:15:0.5 --count 3",
	}
	branches := cmd.Flags().Int(countSpec.Name, 3, "how many poles")
	return p.alongParameters(cmd, func(ctx context.Context, in invocation, solver *solving) (rows table.Table, _ []warning.Warning, err error) {
		if err := countSpec.Check(float64(*branches)); err != nil {
			return rows, nil, err
		}
		c, err := in.grid(ctx)
		if err != nil {
			return rows, nil, err
		}
		return questions.Poles(ctx, solver.Predictor, c, *branches)
	})
}

func (p *program) bifurcations() *cobra.Command {
	return p.overRegion(&cobra.Command{
		Use:     "bifurcations",
		Short:   "Hopf, fold, transcritical and pitchfork points within an interval of one parameter",
		Example: "  starter theory bifurcations --kj 0:20\n  starter theory bifurcations --kj 10 --delay-min 0.5:10",
	}, 1, "give exactly one numeric parameter as an interval, as in --kj 0:20", questions.Region.Bifurcations)
}

func (p *program) boundary() *cobra.Command {
	return p.overRegion(&cobra.Command{
		Use:   "boundary",
		Short: "The curves of Hopf and fold points in the plane of two parameters",
		Long: "The curves of Hopf and fold points in the plane of two parameters.\n\n" +
			"Give each as an interval. If you give a list or a range with a step, the curves have points at those values.",
		Example: "  starter theory boundary --config examples/brunel.yaml --set g=3:8 --set drive=0.8:4\n  starter theory boundary --kj 5:14 --delay-min 0.5:10",
	}, 2, "give exactly two numeric parameters as intervals, as in --kj 5:14 --delay-min 0.5:10", questions.Region.Boundary)
}

func (p *program) sensitivity() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "sensitivity",
		Short: "Derivatives of the leading pole and of the rates by every parameter",
		Long: "Derivatives of the leading pole and of the rates by every parameter.\n\n" +
			"re_per_percent is how far the pole moves to the right, in 1/s, if the parameter's size grows by 1%.\n" +
			"The projections with the largest positive values make the pole's rhythm, and those with negative ones damp it.",
		Example: "  starter theory sensitivity --config examples/brunel.yaml\n  starter theory sensitivity --config examples/microcircuit.yaml --pole 2",
	}
	pole := cmd.Flags().Int(poleSpec.Name, 1, "which pole, counted from the right")
	return p.alongParameters(cmd, func(ctx context.Context, in invocation, solver *solving) (rows table.Table, _ []warning.Warning, err error) {
		if err := poleSpec.Check(float64(*pole)); err != nil {
			return rows, nil, err
		}
		c, err := in.grid(ctx)
		if err != nil {
			return rows, nil, err
		}
		if len(c.Points) > 1 {
			return rows, nil, param.Errorf("the sensitivity is that of one network, and these settings give %d: give each parameter one value", len(c.Points))
		}
		parameters, err := in.Grid.Parameters()
		if err != nil {
			return rows, nil, err
		}
		rows, at, err := questions.Sensitivity(ctx, solver.Predictor, c.Points[0].Recipe, parameters, *pole)
		if err == nil && at.Pole != 0 {
			in.say("the pole has a real part of %.4g/s and a frequency of %.4g Hz", real(at.Pole), imag(at.Pole)/(2*math.Pi))
		}
		return rows, theory.Warnings(at.Resolved, at.Pole), err
	})
}
