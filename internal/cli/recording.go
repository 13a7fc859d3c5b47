package cli

import (
	"context"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/mesosweep/mesosweep/internal/assess"
	"github.com/mesosweep/mesosweep/internal/input/grid"
	"github.com/mesosweep/mesosweep/internal/input/recording"
	"github.com/mesosweep/mesosweep/internal/parallel"
	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/internal/stage"
	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/solver/model"
)

// recordingFlags holds the flags of the commands that read a recording.
type recordingFlags struct {
	options            recording.Options
	from, to, traceBin string
}

func addRecordingFlags(cmd *cobra.Command) *recordingFlags {
	f, flags := &recordingFlags{}, cmd.Flags()
	flags.StringVar(&f.options.Columns, "columns", "", "what the columns hold if the file does not say, as neuron,time; or rows or columns, for one of spike times per neuron")
	flags.StringVar(&f.options.TimeUnit, "time-unit", "", "unit of the times if the header has none: s, ms, us, a step such as 0.1ms, or a sampling rate such as 30kHz")
	flags.StringArrayVar(&f.options.Assignments, "population", nil, "a population's files, neurons or label, as E=exc.dat, E=1-800 or E=exc; may be repeated")
	flags.StringArrayVar(&f.options.Recorded, "recorded", nil, "how many neurons were recorded, of every population (50) or of one (E=50); may be repeated")
	flags.BoolVar(&f.options.FilesAreTrials, "trials", false, "each file is a trial")
	flags.BoolVar(&f.options.Pool, "pool", false, "the files, or the populations within a file, hold different neurons of one population")
	flags.StringSliceVar(&f.options.Clusters, "clusters", nil, "labels of a sorter's clusters to use, as good,mua (default: good and unsorted)")
	flags.StringArrayVar(&f.options.Observed, "observed", nil, "when spikes were recorded, in s, as 0:5,7:12; or a table of start_s and stop_s, perhaps by trial and neuron; may be repeated")
	flags.StringArrayVar(&f.options.Excluded, "exclude", nil, "intervals to leave out, in the forms of --observed; may be repeated")
	flags.StringVar(&f.from, "from", "", "time at which the part to use begins, in s (default: where the recording does)")
	flags.StringVar(&f.to, "to", "", "time at which it ends, in s")
	flags.StringVar(&f.traceBin, "trace-bin", "", "bin of a rate trace that has no times, in ms (default: --bin, if that is given)")
	return f
}

// readRecording reads the files among the arguments and flags into bins of the given ms, and says
// what it read.
func (in invocation) readRecording(ctx context.Context, f *recordingFlags, populations []recording.Population, bin float64, stimulated bool) (recording.Recording, error) {
	options := f.options
	options.Populations, options.Bin, options.Stimulated, options.Memory = populations, bin, stimulated, in.Memory
	from, fromErr := optionalNumber(recording.FromSpec, f.from)
	to, toErr := optionalNumber(recording.ToSpec, f.to)
	traceBin, binErr := optionalNumber(recording.TraceBinSpec, f.traceBin)
	if err := errors.Join(fromErr, toErr, binErr); err != nil {
		return recording.Recording{}, err
	}
	options.From, options.To = from, to
	if traceBin != nil {
		options.TraceBin = *traceBin
	} else if in.Given(param.Bin.Name) {
		options.TraceBin = bin
	}
	recorded, err := parallel.UnlessCancelled(ctx, func() (recording.Recording, error) { return recording.Read(in.args, options) })
	if err != nil {
		return recorded, err
	}
	if err := param.Bin.Check(recorded.Bin); err != nil {
		return recorded, fmt.Errorf("the recording's %w", err)
	}
	for _, line := range recorded.Describe() {
		in.emit(event{Kind: messageEvent, Code: "recording", Text: line}, line)
	}
	return recorded, nil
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

// sourceOf returns a recording as the analysis takes it, with a replica for each trial.
func sourceOf(recorded recording.Recording) *stage.Recording {
	source := assess.InMemory(sweep.Recording, trialsOf(recorded))
	for _, a := range recorded.Populations {
		var subset *assess.Subset
		if a.IsSubset {
			subset = &assess.Subset{Neurons: a.Recorded, Noise: a.SamplingNoise, RateError: a.RateError}
		}
		source.Subsets = append(source.Subsets, subset)
	}
	return &stage.Recording{Source: source, Warnings: recorded.Warnings}
}

// trialsOf returns the traces of each trial, with nil for a population that was not recorded.
func trialsOf(recorded recording.Recording) []model.Trace {
	trials := make([]model.Trace, len(recorded.Bins))
	trials[0].Spikes = recorded.Raster
	for i := range trials {
		for _, a := range recorded.Populations {
			var rates []float32
			if a.Rates != nil {
				rates = a.Rates[i]
			}
			trials[i].Rates = append(trials[i].Rates, rates)
		}
	}
	return trials
}
