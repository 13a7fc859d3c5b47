package cli

import (
	"context"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/mesosweep/mesosweep/internal/config"
	"github.com/mesosweep/mesosweep/internal/export"
	"github.com/mesosweep/mesosweep/internal/input/recording"
	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/internal/report"
	"github.com/mesosweep/mesosweep/internal/stage"
	"github.com/mesosweep/mesosweep/internal/store"
	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/internal/warning"
	"github.com/mesosweep/mesosweep/solver/model"
)

// maxModels bounds a comparison, whose results are all held in memory.
const maxModels = 200

func (p *program) compare() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "compare FILE...",
		Short: "Set your own recording against theory and the SFP",
		Long: `Reads spikes or rates from tables, NumPy's .npy and .npz, or the files of NEST, Auryn, Phy and SpikeInterface, and says what it read.
Give the model that made them, with its size. A list of values sets the recording against several models.`,
		Example: `  starter compare spikes-*.dat --kj 5 --n 100
  starter compare spikes.csv --time-unit s --from 2s --kj 8,9,10 --n 1000 --recorded 50
  starter compare spikes.npz --time-unit s --config network.yaml --population E=0-799 --population I=800-999
  starter compare rate.npy --trace-bin 0.5 --kj 10 --n 1000`,
		Args: cobra.ArbitraryArgs, // the files may all be named by --population
	}
	flags := addRecordingFlags(cmd)
	return p.command(cmd, config.Model|config.Run|config.Out|config.Machine, func(ctx context.Context, in invocation) error {
		runner := in.localRunner(store.InMemory())
		c, err := in.points(ctx, runner.Predictor())
		if err != nil {
			return err
		}
		populations, err := in.recordedPopulations(c)
		if err != nil {
			return err
		}
		stimulated := slices.ContainsFunc(c.Points, func(p sweep.Point) bool { return p.Recipe.Network.HasTimeCourse() })
		recorded, err := in.readRecording(ctx, flags, populations, c.Points[0].Recipe.Run.Bin, stimulated)
		if err != nil {
			return err
		}
		if populations[0].N == 0 {
			if err := assumeSize(c, &recorded); err != nil {
				return err
			}
		}
		for i := range c.Points {
			in.suitToRecording(&c.Points[i], recorded)
		}
		return in.compareWith(ctx, runner, store.NewCatalog(c), recorded)
	})
}

// recordedPopulations returns the populations that all models share. The size is 0 if none was given.
func (in invocation) recordedPopulations(c sweep.Campaign) ([]recording.Population, error) {
	if len(c.Points) > maxModels {
		return nil, param.Errorf("compare takes at most %d models, and these settings give %d", maxModels, len(c.Points))
	}
	first := c.Points[0].Recipe
	sameSize := func(a, b model.Population) bool { return a.N == b.N }
	for _, point := range c.Points {
		if point.Recipe.Run.Bin != first.Run.Bin || !slices.EqualFunc(point.Recipe.Network.Populations, first.Network.Populations, sameSize) {
			return nil, param.Errorf("n and bin belong to the recording, so each takes one value")
		}
	}
	var populations []recording.Population
	for _, p := range first.Network.Populations {
		populations = append(populations, recording.Population{Name: p.Name, N: p.N})
	}
	if !in.Given(param.N.Name) && !in.Given("network") {
		populations[0].N = 0
	}
	return populations, nil
}

// assumeSize gives models of one population the size that the recording shows.
func assumeSize(c sweep.Campaign, recorded *recording.Recording) error {
	size := recorded.Populations[0].Size
	if size == 0 {
		return recording.Ambiguous("a rate trace does not show how many neurons it is the mean of, which sets the level of its spectrum: give their number with --n")
	}
	for i := range c.Points {
		c.Points[i].Recipe.Network.Populations[0].N = size
		setParam(&c.Points[i], param.N, float64(size))
	}
	recorded.Warnings = append(recorded.Warnings, warning.New(warning.RecordingSizeAssumed, warning.Values{"n": float64(size)},
		"The size of the network was not given (--n), so the model has the %d neurons of the recording.", size))
	return nil
}

// suitToRecording gives a point the recording's bin, and what the user left open of its run.
func (in invocation) suitToRecording(point *sweep.Point, recorded recording.Recording) {
	r := &point.Recipe
	r.Engines, r.Run.Bin = []string{model.SFP}, recorded.Bin
	setParam(point, param.Bin, recorded.Bin)
	choose := func(spec param.Spec, current, wanted float64) float64 {
		if in.Given(spec.Name) || wanted == current {
			return current
		}
		wanted = min(max(wanted, spec.Min), spec.Max)
		setParam(point, spec, wanted)
		return wanted
	}
	trials, seconds := float64(len(recorded.Bins)), recorded.TrialDuration()
	if trials > 1 {
		// A segment cannot span two trials.
		r.Segment = choose(param.Segment, r.Segment, min(r.Segment, seconds))
	}
	if trials > 1 && r.Network.HasTimeCourse() {
		// Responses to a stimulus are compared over trials, which must then be alike.
		r.Duration = choose(param.Duration, r.Duration, seconds)
		r.Replicas = int(choose(param.Replicas, float64(r.Replicas), trials))
		return
	}
	// A model that ran for less time than the recording would set the noise floor.
	r.Duration = choose(param.Duration, r.Duration, max(r.Duration, recorded.Duration()))
}

func setParam(point *sweep.Point, spec param.Spec, value float64) {
	point.Set(spec.Name, param.Format(value))
}

// compareWith runs each model beside the recording, and exports and prints the results.
func (in invocation) compareWith(ctx context.Context, runner *stage.Runner, catalog store.Catalog, recorded recording.Recording) error {
	// The name holds the recording and the models, so that one comparison never replaces another.
	var rates [][]float32
	for _, a := range recorded.Populations {
		// The same rates are another recording if they stand for another population, or other neurons.
		rates = append(append(rates, []float32{float32(len(a.Rates)), float32(a.Recorded)}), a.Rates...)
	}
	catalog.Name = "compare-" + store.HashRates(rates)[:8] + strings.TrimPrefix(catalog.Name, "sweep")

	source := sourceOf(recorded)
	out := in.newOutput(catalog)
	out.Store, out.Command, out.Level, out.Recording = runner.Store, "compare", export.All, &source.Source
	if err := out.Check(); err != nil {
		return err
	}
	for _, entry := range catalog.Entries {
		err := in.runLocally(ctx, runner, entry, source)
		if isBadPoint(err) {
			err = out.Store.PutFailure(ctx, entry, err.Error())
		}
		if err != nil {
			return err
		}
	}
	intro := strings.Join(recorded.Describe(), " ")
	if err := out.write(ctx, func(sink report.Sink) error { return export.RenderReport(ctx, out.Store, catalog, intro, sink) }); err != nil {
		return err
	}
	return out.print()
}
