package cli

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/mesosweep/mesosweep/internal/assess"
	"github.com/mesosweep/mesosweep/internal/config"
	"github.com/mesosweep/mesosweep/internal/export"
	"github.com/mesosweep/mesosweep/internal/input/grid"
	"github.com/mesosweep/mesosweep/internal/input/recording"
	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/internal/report"
	"github.com/mesosweep/mesosweep/internal/stage"
	"github.com/mesosweep/mesosweep/internal/store"
	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/internal/warning"
)

// maxModels bounds a comparison, whose results are all held in memory.
const maxModels = 200

var (
	fromSpec     = param.Spec{Name: "from", Unit: "s", Min: -1e10, Max: 1e10}
	toSpec       = param.Spec{Name: "to", Unit: "s", Min: -1e10, Max: 1e10}
	traceBinSpec = param.Spec{Name: "trace-bin", Unit: "ms", Min: 1e-6, Max: 1e4}
)

func (p *program) compare() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "compare FILE...",
		Short: "Set your own recording against theory and the SFP",
		Long: `Reads NEST's ASCII spike files, a CSV of neuron and time, or a rate trace as CSV or .npy, all of one population.
Give the model that made it, and its size as --n. A list of values sets the recording against several models.`,
		Example: `  starter compare spikes-*.dat --kj 5 --n 100
  starter compare spikes.csv --time-unit s --from 2s --kj 8,9,10 --n 1000
  starter compare rate.npy --trace-bin 0.5 --kj 10`,
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) == 0 {
				return errors.New("name the files of the recording")
			}
			return nil
		},
	}
	unit := cmd.Flags().String("time-unit", "", "unit of the times if the header has none: s, ms, us, or a step such as 0.1ms")
	from := cmd.Flags().String("from", "", "time at which the comparison begins, in s (default: where the recording does)")
	to := cmd.Flags().String("to", "", "time at which it ends, in s")
	traceBin := cmd.Flags().String("trace-bin", "", "bin of a rate trace that has no times, in ms (default: --bin, if that is given)")
	return p.command(cmd, config.Model|config.Run|config.Out|config.Machine, func(ctx context.Context, in invocation) error {
		options := recording.Options{TimeUnit: *unit}
		var bin *float64
		var errs [3]error
		options.From, errs[0] = optionalNumber(fromSpec, *from)
		options.To, errs[1] = optionalNumber(toSpec, *to)
		if bin, errs[2] = optionalNumber(traceBinSpec, *traceBin); bin != nil {
			options.TraceBin = *bin
		}
		if err := errors.Join(errs[:]...); err != nil {
			return err
		}
		return in.compareRecording(ctx, options)
	})
}

func optionalNumber(spec param.Spec, text string) (*float64, error) {
	if text == "" {
		return nil, nil
	}
	values, err := grid.ParseList(spec, text)
	if err != nil {
		return nil, err
	}
	if len(values) != 1 {
		return nil, param.Errorf("%s = %s: give one value", spec.Name, text)
	}
	return &values[0], nil
}

func (in invocation) compareRecording(ctx context.Context, options recording.Options) error {
	c, err := in.points(ctx)
	if err != nil {
		return err
	}
	trace, err := unlessInterrupted(ctx, func() (recording.Trace, error) { return in.readRecording(c, options) })
	if err != nil {
		return err
	}
	recorded := &stage.Recording{
		Source:   assess.InMemory(sweep.Recording, []assess.Run{{Rates: [][]float32{trace.Rate}, Spikes: trace.Raster}}),
		Warnings: trace.Warnings,
	}
	catalog := store.NewCatalog(c)
	// The name holds the recording and the models, so that one comparison never replaces another.
	catalog.Name = "compare-" + store.HashRates([][]float32{trace.Rate})[:8] + strings.TrimPrefix(catalog.Name, "sweep")
	return in.compareWith(ctx, catalog, recorded, describeRecording(in.args, trace))
}

// compareWith runs each model beside the recording, and exports and prints the results.
func (in invocation) compareWith(ctx context.Context, catalog store.Catalog, recorded *stage.Recording, intro string) error {
	out := in.newOutput(catalog)
	out.Store, out.Command, out.Level, out.Recording = store.InMemory(), "compare", export.All, &recorded.Source
	if err := out.Check(); err != nil {
		return err
	}
	runner := in.localRunner(out.Store)
	for _, entry := range catalog.Entries {
		err := in.runLocally(ctx, runner, entry, recorded)
		if isBadPoint(err) {
			err = out.Store.PutFailure(ctx, entry, err.Error())
		}
		if err != nil {
			return err
		}
	}
	if err := out.write(ctx, func(sink report.Sink) error { return export.RenderReport(ctx, out.Store, catalog, intro, sink) }); err != nil {
		return err
	}
	return out.print()
}

// readRecording reads the files, and fits the campaign's points to them.
func (in invocation) readRecording(c sweep.Campaign, options recording.Options) (trace recording.Trace, err error) {
	first := c.Points[0].Recipe
	switch {
	case len(first.Network.Populations) > 1:
		return trace, param.Errorf("compare takes a model of one population, and this has %d", len(first.Network.Populations))
	case len(c.Points) > maxModels:
		return trace, param.Errorf("compare takes at most %d models, and these settings give %d", maxModels, len(c.Points))
	}
	options.Bin, options.N = first.Run.Bin, first.Network.Populations[0].N
	for _, point := range c.Points {
		if point.Recipe.Run.Bin != options.Bin || point.Recipe.Network.Populations[0].N != options.N {
			return trace, param.Errorf("n and bin belong to the recording, so each takes one value")
		}
	}
	if options.TraceBin == 0 && in.Given(param.Bin.Name) {
		options.TraceBin = options.Bin
	}
	if !in.Given(param.N.Name) && !in.Given("network") && !in.Given("config") {
		options.N = 0
	}
	if trace, err = recording.Read(in.args, options); err != nil {
		return trace, err
	}
	if err := param.Bin.Check(trace.Bin); err != nil {
		return trace, fmt.Errorf("the recording's %w", err)
	}
	if options.N == 0 && trace.Neurons > 0 {
		trace.Warnings = append(trace.Warnings, warning.New(warning.RecordingSizeAssumed, nil,
			"The size of the network was not given (--n), and is taken to be the %d neurons that fire.", trace.Neurons))
	} else if options.N == 0 {
		trace.Warnings = append(trace.Warnings, warning.New(warning.RecordingSizeAssumed, nil,
			"The size of the network was not given (--n), and a rate trace does not show it: the model has %d neurons.", first.Network.Populations[0].N))
	}
	for i := range c.Points {
		point := &c.Points[i]
		point.Recipe.Engines = []string{sweep.SFP}
		point.Recipe.Run.Bin = trace.Bin
		setParam(point, param.Bin, trace.Bin)
		if options.N == 0 && trace.Neurons > 0 {
			point.Recipe.Network.Populations[0].N = trace.Neurons
			setParam(point, param.N, float64(trace.Neurons))
		}
		// A model that ran for less time than the recording would set the noise floor.
		if seconds := min(float64(len(trace.Rate))*trace.Bin/1000, param.Duration.Max); !in.Given(param.Duration.Name) && seconds > point.Recipe.Duration {
			point.Recipe.Duration = seconds
			setParam(point, param.Duration, seconds)
		}
	}
	return trace, nil
}

func setParam(point *sweep.Point, spec param.Spec, value float64) {
	for i := range point.Params {
		if point.Params[i].Name == spec.Name {
			point.Params[i].Value = param.Format(value)
		}
	}
}

func describeRecording(paths []string, trace recording.Trace) string {
	text := "The recording " + strconv.Quote(filepath.Base(paths[0]))
	if len(paths) > 1 {
		text += " and " + count(len(paths)-1, "further file")
	}
	text += fmt.Sprintf(", from %.6g s to %.6g s", trace.Start, trace.Start+float64(len(trace.Rate))*trace.Bin/1000)
	if trace.Spikes > 0 {
		text += fmt.Sprintf(": %d spikes", trace.Spikes)
	}
	return text + "."
}
