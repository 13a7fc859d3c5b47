package cli

import (
	"context"
	"fmt"
	"path/filepath"
	"slices"

	"github.com/spf13/cobra"

	"github.com/mesosweep/mesosweep/internal/config"
	"github.com/mesosweep/mesosweep/internal/input/recording"
	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/internal/store"
	"github.com/mesosweep/mesosweep/internal/study/fit"
	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/solver/model"
)

// fitFlags holds the flags of fit.
type fitFlags struct {
	free, want []string
	source     string
	recording  *recordingFlags
}

func (p *program) fit() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "fit [RECORDING...]",
		Short: "Find the parameters that give a recording, a functional connectivity, or wanted rates and rhythms",
		Long: `Fits the free parameters to the rates and spectra of a recording, to a saved spectrum.csv, or to wanted values.
It uses linear theory where that holds and the SFP elsewhere, and checks the result with the spiking network.
With --fc it fits a measured functional connectivity instead, by linear theory alone.
It prints each value with its 95% interval, and writes the network as fitted.yaml. The same command continues after any interruption.`,
		Example: `  starter fit spikes.csv --n 1000 --free kj=0:15 --free delay-min=0.5:6
  starter fit run/spectrum.csv --free kj=0:15 --free n=100:1e5
  starter fit --want peak=40 --want decay=10 --free mu=21:50 --free kj=0:15
  starter fit --config examples/cortex.yaml --fc fc.csv --free coupling=0:1.5`,
		Args: cobra.ArbitraryArgs,
	}
	var f fitFlags
	cmd.Flags().StringArrayVar(&f.free, "free", nil, "a parameter, path or variable to fit, with its range, as kj=0:15; may be repeated")
	cmd.Flags().StringArrayVar(&f.want, "want", nil, "a value to reach: E.rate=5 or peak=40 in Hz, or decay=10 in 1/s; may be repeated")
	cmd.Flags().StringVar(&f.source, "source", "", "the source to fit in a spectrum.csv (default: the first of recording, snn, sfp and linear that it has)")
	f.recording = addRecordingFlags(cmd)
	l := addLaunchFlags(cmd)
	return p.command(cmd, config.Model|config.Run|config.Sweep|config.Named|campaignScope, func(ctx context.Context, in invocation) error {
		q, err := in.fitQuestion(ctx, f)
		if err != nil {
			return err
		}
		catalog, err := in.fitCatalog(ctx, q)
		if err != nil {
			return err
		}
		return in.runCampaign(ctx, catalog, *l)
	})
}

// fitCatalog names a fit. A name in a file of settings is the network's, which sweeps and other fits
// share, so there as without a name the question makes it the fit's own.
func (in invocation) fitCatalog(ctx context.Context, q fit.Question) (store.Catalog, error) {
	catalog, err := q.Catalog(ctx, in.Name, in.Given)
	if err != nil {
		return catalog, err
	}
	if own := "fit-" + catalog.Study.Digest[:8]; in.Name == "" {
		catalog.Name = own
	} else if in.NameIsFromFile {
		catalog.Name += "-" + own
	}
	st, err := in.openStore(ctx)
	if err != nil {
		return catalog, err
	}
	// This very question may be stored in other bytes. What cannot be read here is mended or reported
	// when the catalog is saved.
	if newest, err := st.Newest(ctx, catalog.Name); err == nil {
		switch old, _ := st.Catalog(ctx, newest); {
		case !old.IsFit():
		case old.Question == nil:
			catalog.Study = old.Study
		case fit.Identity(old.Question) == catalog.Study.Digest:
			catalog.Study, catalog.Question = old.Study, old.Question
		}
	}
	return catalog, nil
}

// fitQuestion reads the free parameters and all that they are to be fitted to.
func (in invocation) fitQuestion(ctx context.Context, f fitFlags) (q fit.Question, err error) {
	if in.Refine > 0 || in.Precision > 0 {
		return q, param.Errorf("--refine and --precision belong to a sweep: a fit chooses its own points")
	}
	q.Model, q.Simulate = in.Description, !slices.Equal(in.Description.Engines, []string{model.Theory})
	if q.Free, err = fit.ParseFree(q.Model, f.free); err != nil {
		return q, err
	}
	c, err := q.Start()
	if err != nil {
		return q, err
	}
	switch start := c.Points[0]; {
	case start.Recipe.MeasuredFC != nil:
		if len(in.args) > 0 || len(f.recording.options.Assignments) > 0 || len(f.want) > 0 || f.source != "" {
			return q, param.Errorf("a fit to --fc takes no recording and no --want: fit those first, and then the coupling to the FC")
		}
		if !in.Given("engines") { // the fit needs no run, and the spiking network of a whole brain is out of reach
			q.Model.Engines = []string{model.Theory}
		}
		err = q.SetFC(start.Recipe.MeasuredFC)
	case len(in.args) == 1 && fit.IsSpectrum(in.args[0]):
		err = in.addSavedSpectrum(&q, start, f.source)
	case f.source != "":
		err = param.Errorf("--source chooses among the spectra of one spectrum.csv, and none is given")
	case len(in.args) > 0 || len(f.recording.options.Assignments) > 0:
		err = in.addRecording(ctx, &q, start, f.recording)
	case len(f.want) == 0:
		err = param.Errorf("there is nothing to fit to: name a recording or a spectrum.csv, or give --fc or --want, as in --want peak=40")
	default:
		q.Data = "The target is a list of wanted values."
	}
	if err != nil {
		return q, err
	}
	return q, q.Target.AddWants(f.want, c.Points[0].Recipe.Network)
}

func (in invocation) addSavedSpectrum(q *fit.Question, start sweep.Point, source string) error {
	saved, err := fit.ReadSpectrum(in.args[0], source)
	if err != nil {
		return err
	}
	q.Set(param.Bin, saved.Bin)
	q.Set(param.Segment, saved.Segment)
	q.Data = fmt.Sprintf("The data are the spectrum of the source %s in %q.", saved.Source, filepath.Base(in.args[0]))
	in.say("read the spectrum of the source %s, from segments of %g s in bins of %g ms; it holds no mean rate", saved.Source, saved.Segment, saved.Bin)
	return q.Target.AddSpectrum(saved, start.Recipe.Network)
}

func (in invocation) addRecording(ctx context.Context, q *fit.Question, start sweep.Point, flags *recordingFlags) error {
	var populations []recording.Population
	for i, p := range start.Recipe.Network.Populations {
		least, size := q.SizeRange(i, start)
		switch isFree := least < size; {
		case isFree && len(flags.options.Recorded) == 0:
			size = 0 // the rate is that of the neurons that fire
		case !isFree && !in.Given(param.N.Name) && !in.Given("network"):
			return param.Errorf("the size of the network sets the level of its spectrum: give it as --n, or fit it too with --free n=LOW:HIGH")
		}
		populations = append(populations, recording.Population{Name: p.Name, N: size})
	}
	recorded, err := in.readRecording(ctx, flags, populations, start.Recipe.Run.Bin, false)
	if err != nil {
		return err
	}
	for _, w := range recorded.Warnings {
		in.warn(w)
	}
	segment := start.Recipe.Segment
	const shortestSegment = 0.25 // s, which still resolves 12 Hz
	for !in.Given(param.Segment.Name) && fit.Segments(recorded.Bins, recorded.Bin, segment) < 2*fit.MinSegments && segment > shortestSegment {
		segment /= 2
	}
	q.Set(param.Bin, recorded.Bin)
	q.Set(param.Segment, segment)
	q.Data = fmt.Sprintf("The data are the rates and spectra of a recording of %.4g s.", recorded.Duration())
	for i, a := range recorded.Populations {
		if a.Rates == nil {
			continue
		}
		if a.IsSubset && a.SamplingNoise == nil {
			return param.Errorf("a fit to some of the neurons of %s needs their single spike trains: give spikes with their neurons", a.Name)
		}
		trace := fit.Trace{Population: i, Rates: a.Rates, Recorded: a.Recorded, N: a.Size, Noise: a.SamplingNoise, RateError: a.RateError}
		if err := q.Target.AddTrace(trace, recorded.Bin, segment); err != nil {
			return err
		}
	}
	return nil
}
