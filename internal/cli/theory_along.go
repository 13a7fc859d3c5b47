package cli

import (
	"context"
	"math"
	"slices"

	"github.com/spf13/cobra"

	"github.com/mesosweep/mesosweep/internal/cli/questions"
	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/internal/table"
	"github.com/mesosweep/mesosweep/solver/model"
	"github.com/mesosweep/mesosweep/solver/theory"
)

var (
	countSpec = param.Spec{Name: "count", Unit: "poles", Min: 1, Max: 50, Whole: true}
	poleSpec  = param.Spec{Name: "pole", Min: 1, Max: 50, Whole: true}
)

// alongParameters defines a command that moves parameters continuously. It prints the rows, and warns
// if any of the given networks lies beyond the range of the white closure.
func (p *program) alongParameters(cmd *cobra.Command, run func(context.Context, invocation) (table.Table, []model.Network, error)) *cobra.Command {
	return p.command(cmd, theoryScope, func(ctx context.Context, in invocation) error {
		if in.Grid.AsksForMatch() {
			return param.Errorf("`theory %s` needs --closure white, since a match holds only for the parameters at which it was measured: "+
				"for the self-consistent closure, give `theory stability` a list of values", cmd.Name())
		}
		rows, networks, err := run(ctx, in)
		if in.showWarnings(); err != nil {
			return err
		}
		for _, w := range questions.RangeWarnings(ctx, networks...) {
			in.warn(w)
		}
		return in.print(rows)
	})
}

func (p *program) poles() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "poles",
		Short:   "The rightmost poles, each followed along one parameter",
		Example: "  starter theory poles --kj 0:15:0.5 --count 3",
	}
	branches := cmd.Flags().Int(countSpec.Name, 3, "how many poles")
	return p.alongParameters(cmd, func(ctx context.Context, in invocation) (rows table.Table, ends []model.Network, err error) {
		if err := countSpec.Check(float64(*branches)); err != nil {
			return rows, nil, err
		}
		c, err := in.grid(ctx)
		if err != nil {
			return rows, nil, err
		}
		rows, err = questions.Poles(ctx, c, *branches)
		return rows, []model.Network{c.Points[0].Recipe.Network, c.Points[len(c.Points)-1].Recipe.Network}, err
	})
}

func (p *program) bifurcations() *cobra.Command {
	return p.alongParameters(&cobra.Command{
		Use:     "bifurcations",
		Short:   "Hopf, fold, transcritical and pitchfork points within an interval of one parameter",
		Example: "  starter theory bifurcations --kj 0:20\n  starter theory bifurcations --kj 10 --delay-min 0.5:10",
	}, func(ctx context.Context, in invocation) (rows table.Table, ends []model.Network, err error) {
		f, err := in.Grid.Family(1, "give exactly one numeric parameter as an interval, as in --kj 0:20, and one value for each other")
		if in.showWarnings(); err != nil {
			return rows, nil, err
		}
		low, high := slices.Min(f.Values[0]), slices.Max(f.Values[0])
		family := func(x float64) (model.Network, error) { return f.NetworkAt(x) }
		// The two-mode approximation takes no context.
		rows, err = unlessInterrupted(ctx, func() (table.Table, error) { return questions.Bifurcations(ctx, f.Axes[0].Name, family, low, high) })
		first, _ := family(low) // Family has built both ends
		last, _ := family(high)
		return rows, []model.Network{first, last}, err
	})
}

func (p *program) boundary() *cobra.Command {
	return p.alongParameters(&cobra.Command{
		Use:   "boundary",
		Short: "The curves of Hopf and fold points in the plane of two parameters",
		Long: "The curves of Hopf and fold points in the plane of two parameters.\n\n" +
			"Give each as an interval. If you give a list or a range with a step, the curves have points at those values.",
		Example: "  starter theory boundary --config examples/brunel.yaml --set g=3:8 --set drive=0.8:4\n  starter theory boundary --kj 5:14 --delay-min 0.5:10",
	}, func(ctx context.Context, in invocation) (rows table.Table, corners []model.Network, err error) {
		f, err := in.Grid.Family(2, "give exactly two numeric parameters as intervals, as in --kj 5:14 --delay-min 0.5:10, and one value for each other")
		if in.showWarnings(); err != nil {
			return rows, nil, err
		}
		rows, err = questions.Boundary(ctx, f)
		first, _ := f.NetworkAt(slices.Min(f.Values[0]), slices.Min(f.Values[1])) // Family has built both corners
		last, _ := f.NetworkAt(slices.Max(f.Values[0]), slices.Max(f.Values[1]))
		return rows, []model.Network{first, last}, err
	})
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
	return p.alongParameters(cmd, func(ctx context.Context, in invocation) (rows table.Table, _ []model.Network, err error) {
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
		rows, at, err := questions.Sensitivity(ctx, c.Points[0].Recipe, parameters, *pole)
		if err == nil && at.Pole != 0 {
			in.say("the pole has a real part of %.4g/s and a frequency of %.4g Hz", real(at.Pole), imag(at.Pole)/(2*math.Pi))
		}
		for _, w := range theory.Warnings(at.Resolved, at.Pole) {
			in.warn(w)
		}
		return rows, nil, err
	})
}
