package cli

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync/atomic"

	"github.com/spf13/cobra"

	"github.com/mesosweep/mesosweep/internal/cli/questions"
	"github.com/mesosweep/mesosweep/internal/config"
	"github.com/mesosweep/mesosweep/internal/input/grid"
	"github.com/mesosweep/mesosweep/internal/parallel"
	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/internal/predict"
	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/internal/table"
	"github.com/mesosweep/mesosweep/internal/warning"
	"github.com/mesosweep/mesosweep/solver/model"
)

// theoryScope includes the settings of a run, so that one file or command line serves all commands.
const theoryScope = config.Model | config.Run | config.Machine | config.Theory

var freqSpec = param.Spec{Name: "freq", Unit: "Hz", Default: "1:500:log28", Min: 0, Max: 1e5}

func (p *program) theory() *cobra.Command {
	group := p.group(&cobra.Command{
		Use:     "theory",
		Short:   "Mean-field theory alone, with no server",
		Example: "  starter theory bifurcations --kj 0:20",
	})
	group.AddCommand(
		p.perPoint(&cobra.Command{
			Use:     "neuron",
			Short:   "Rate and CV at the fixed point",
			Example: "  starter theory neuron --mu 15:25:1 --sigma 3\n  starter theory neuron --mu 19 --rate 20",
		}, questions.Neuron),
		p.overFrequency(&cobra.Command{
			Use:     "spectrum",
			Short:   "Normalised spectra: eta, its embedding, renewal and linear",
			Example: "  starter theory spectrum --kj 10 --freq 1:100:1",
		}, questions.Spectrum),
		p.overFrequency(&cobra.Command{
			Use:     "cross-spectrum",
			Short:   "Cross-spectra and coherence of each pair of populations",
			Example: "  starter theory cross-spectrum --config examples/brunel.yaml --freq 10,100",
		}, questions.CrossSpectrum),
		p.perPoint(&cobra.Command{
			Use:     "correlation",
			Short:   "Functional connectivity: the correlations of the regions' rates and BOLD signals",
			Example: "  starter theory correlation --config examples/cortex.yaml --closure white",
		}, questions.Correlation),
		p.overFrequency(&cobra.Command{
			Use:     "response",
			Short:   "Gain and phase of an uncoupled neuron's response to mu",
			Example: "  starter theory response --freq 1,10,100",
		}, questions.Response),
		p.perPoint(&cobra.Command{
			Use:     "stability",
			Short:   "The rightmost pole, beside that of the two-mode approximation",
			Example: "  starter theory stability --kj 5:12:1",
		}, questions.Stability),
		p.perPoint(&cobra.Command{
			Use:     "fixed-points",
			Short:   "All fixed points that a search finds, with their stability",
			Example: "  starter theory fixed-points --kj 14.5 --mu-ext 15.2 --sigma-ext 2.65 --delay-tau 10",
		}, questions.FixedPoints),
		p.poles(), p.bifurcations(), p.boundary(), p.sensitivity(),
	)
	return group
}

func (p *program) perPoint(cmd *cobra.Command, question questions.Question) *cobra.Command {
	return p.command(cmd, theoryScope, func(ctx context.Context, in invocation) error { return in.answer(ctx, question) })
}

func (p *program) overFrequency(cmd *cobra.Command, question func(freqs []float64) questions.Question) *cobra.Command {
	list := cmd.Flags().String(freqSpec.Name, freqSpec.Default, "frequencies in Hz: a list or a range")
	return p.command(cmd, theoryScope, func(ctx context.Context, in invocation) error {
		freqs, err := grid.ParseList(freqSpec, *list)
		if err != nil {
			return err
		}
		return in.answer(ctx, question(freqs))
	})
}

// answer asks the question at every point of the grid. A point without an answer fails alone.
func (in invocation) answer(ctx context.Context, question questions.Question) error {
	const mostRows = 5_000_000
	c, err := in.grid(ctx)
	if err != nil {
		return err
	}
	if rows := len(c.Points) * question.RowsPerPopulation * len(c.Points[0].Recipe.Network.Populations); rows > mostRows {
		return param.Errorf("these settings give %d rows: the limit is %d", rows, mostRows)
	}
	coupled := slices.ContainsFunc([]string{"network", param.KJ.Name, param.J.Name, param.K.Name, param.P.Name}, in.Given)
	solver := in.startSolving()
	var answered atomic.Int64
	answers, failures := make([]questions.Answer, len(c.Points)), make([]error, len(c.Points))
	err = predict.ForEach(ctx, c.Points, func(ctx context.Context, i int) error {
		recipe := c.Points[i].Recipe
		if recipe.Closure == model.AutoClosure && !coupled && question.OfWhiteNoise(recipe) {
			recipe.Closure = ""
		}
		answer, err := parallel.UnlessCancelled(ctx, func() (questions.Answer, error) { return question.Ask(ctx, solver.Predictor, recipe) })
		solver.setDone(float64(answered.Add(1)) / float64(len(c.Points)))
		if err == nil {
			answers[i] = answer
			return nil
		}
		if failures[i] = err; (isBadPoint(err) || isBadInput(err)) && len(c.Points) > 1 {
			return nil
		}
		return atPoint(c, c.Points[i], err)
	})
	if solver.bar.end(); err != nil {
		return err
	}
	if !slices.ContainsFunc(failures, func(err error) bool { return !isBadInput(err) }) {
		return atPoint(c, c.Points[0], failures[0]) // the fault lies in what all points share
	}
	leading := leadingColumns(c, question)
	rows := table.Table{Columns: slices.Concat(leading, question.Columns)}
	if i := slices.Index(leading, param.Eta.Name); i >= 0 {
		rows.Columns[i] = "eta_mode" // eta is the spectrum
	}
	namesClosure := in.Grid.AsksForMatch() ||
		slices.ContainsFunc(answers, func(a questions.Answer) bool { return slices.Contains(a.Closures, model.SelfConsistent) })
	if namesClosure {
		rows.Columns = append(rows.Columns, "closure_used")
	}
	var failed int
	for i, answer := range answers {
		var cells []table.Cell
		for _, name := range leading {
			cells = append(cells, table.Typed(c.Points[i].Value(name)))
		}
		for k, row := range answer.Rows {
			if namesClosure {
				row = append(row, table.Text(string(answer.Closures[k])))
			}
			rows.Add(slices.Concat(cells, row)...)
		}
		if failures[i] != nil {
			in.sayFailed(c.Points[i].Label, failures[i].Error())
			failed++
		}
	}
	in.warnOncePerCause(c, answers)
	if err := in.print(rows, textColumns(c, rows)...); err != nil {
		return err
	}
	return failedPoints(failed, len(c.Points))
}

func isBadInput(err error) bool {
	_, is := errors.AsType[*model.InputError](err)
	return is
}

// warnOncePerCause shows the first warning of each kind, and says how many points have it.
func (in invocation) warnOncePerCause(c sweep.Campaign, answers []questions.Answer) {
	var first []warning.Warning
	points := map[warning.Code][]int{}
	for i, answer := range answers {
		for _, w := range answer.Warnings {
			if known := points[w.Code]; len(known) == 0 {
				first, points[w.Code] = append(first, w), []int{i}
			} else if known[len(known)-1] != i {
				points[w.Code] = append(known, i)
			}
		}
	}
	for _, w := range first {
		if at := points[w.Code]; len(c.Points) > 1 {
			w.Text = fmt.Sprintf("at %d of %d points, first at %s: %s", len(at), len(c.Points), c.Points[at[0]].Label, w.Text)
		}
		in.warn(w)
	}
}

// leadingColumns are the parameters that tell the points apart.
func leadingColumns(c sweep.Campaign, question questions.Question) (names []string) {
	if question.WithKJ {
		names = append(names, param.KJ.Name)
	}
	for _, axis := range c.Axes {
		if !slices.Contains(names, axis.Name) && (axis.Name == param.Eta.Name || !slices.Contains(question.Columns, axis.Name)) {
			names = append(names, axis.Name)
		}
	}
	return names
}

func textColumns(c sweep.Campaign, rows table.Table) []string {
	return slices.DeleteFunc(slices.Clone(rows.Columns), func(name string) bool {
		return name == "population" && len(c.Points[0].Recipe.Network.Populations) == 1
	})
}
