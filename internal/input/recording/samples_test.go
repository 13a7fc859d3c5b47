package recording

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/mesosweep/mesosweep/analysis"
	"github.com/mesosweep/mesosweep/internal/warning"
)

func sample(names string) (paths []string) {
	for name := range strings.FieldsSeq(names) {
		paths = append(paths, filepath.Join("testdata", name))
	}
	return paths
}

func codesOf(r Recording) (codes []warning.Code) {
	for _, w := range r.Warnings {
		codes = append(codes, w.Code)
	}
	return codes
}

// adviceOf returns the values of --columns that a question offers.
func adviceOf(t *testing.T, err error) (choices []string) {
	t.Helper()
	if _, asks := errors.AsType[*AmbiguityError](err); !asks {
		t.Errorf("got %v, want a question", err)
		return nil
	}
	for _, match := range regexp.MustCompile(`--columns ([a-z,_]*[a-z])`).FindAllStringSubmatch(err.Error(), -1) {
		choices = append(choices, match[1])
	}
	return choices
}

func TestSamplesGiveTheirRate(t *testing.T) {
	for _, c := range []struct {
		files           string
		options         Options
		asksFor         string // the value of --columns that the file needs
		rate            float64
		neurons, trials int
		warning         warning.Code
	}{
		{files: "step-then-neuron.gdf", options: Options{TimeUnit: "0.1ms"}, asksFor: "time,neuron", rate: 20, neurons: 10, trials: 1},
		{files: "spike_times.npy spike_clusters.npy", options: Options{TimeUnit: "30kHz"}, rate: 20, neurons: 10, trials: 1},
		{files: "spike_clusters.npy spike_times.npy", options: Options{TimeUnit: "30000Hz"}, rate: 20, neurons: 10, trials: 1},
		{files: "spike_times.npy", options: Options{TimeUnit: "30kHz"}, rate: 20, neurons: 10, trials: 1},
		{files: ".", options: Options{TimeUnit: "30kHz"}, rate: 20, neurons: 10, trials: 1},
		{files: "one-column.csv", options: Options{TimeUnit: "ms", Populations: sized(10), Bin: 1, TraceBin: 1}, rate: 20, neurons: 10, trials: 1},
		{files: "ring.dat", options: Options{TimeUnit: "ms"}, asksFor: "time,neuron", rate: 50, neurons: 8, trials: 1, warning: warning.RecordingBinChanged},
		{files: "series.csv", options: Options{TimeUnit: "ms", Populations: sized(10)}, asksFor: "skip,time", rate: 20, neurons: 10, trials: 1},
		{files: "trial_id.csv", rate: 20, neurons: 5, trials: 2},
		{files: "two-populations.csv", options: Options{TimeUnit: "ms", Pool: true}, rate: 20, neurons: 10, trials: 1},
		{files: "ten-of-many.csv", options: Options{Populations: sized(1000), Recorded: []string{"1000"}}, rate: 0.2, neurons: 1000, trials: 1},
		{files: "ten-of-many.csv", options: Options{Populations: sized(1000), Recorded: []string{"10"}}, rate: 20, neurons: 10, trials: 1},
		{files: "row-per-neuron.txt", options: Options{TimeUnit: "ms"}, asksFor: "rows", rate: 20, neurons: 10, trials: 1},
		{files: "spikes.npz", options: Options{TimeUnit: "s"}, rate: 20, neurons: 10, trials: 1},
		{files: "uncoupled/phy", rate: 19.85, neurons: 6, trials: 1},
		{files: "uncoupled/phy/spike_times.npy", options: Options{TimeUnit: "30kHz", Populations: sized(1000)}, rate: 19.85, neurons: 6, trials: 1},
		{files: "uncoupled/phy", options: Options{Clusters: []string{"good", "noise"}}, rate: 24.16, neurons: 7, trials: 1},
		{files: "uncoupled/sorting.npz", rate: 19.85, neurons: 6, trials: 1},
		{files: "uncoupled/sorting.npz", options: Options{Populations: sized(1000)}, rate: 19.85, neurons: 6, trials: 1},
		{files: "uncoupled/net.0.ras uncoupled/net.1.ras", options: Options{TimeUnit: "s", Populations: sized(10)}, rate: 19.69, neurons: 10, trials: 1},
		{files: "uncoupled/net.0.ras uncoupled/net.1.ras", rate: 19.69, neurons: 10, trials: 1},
		{files: "spikes-2col.npy", options: Options{TimeUnit: "ms"}, rate: 20, neurons: 10, trials: 1},
		{files: "rate_exc.csv", rate: 20, trials: 1},
		{files: "pandas-default.csv", options: Options{TimeUnit: "ms"}, rate: 20, neurons: 10, trials: 1},
		{files: "cut-short.gdf", options: Options{TimeUnit: "ms"}, rate: 20, neurons: 10, trials: 1, warning: warning.RecordingCutShort},
	} {
		t.Run(c.files, func(t *testing.T) {
			if c.asksFor != "" {
				if _, err := Read(sample(c.files), c.options); !slices.Contains(adviceOf(t, err), c.asksFor) {
					t.Errorf("%v does not offer %s", err, c.asksFor)
				}
				c.options.Columns = c.asksFor
			}
			got, err := Read(sample(c.files), c.options)
			if err != nil {
				t.Fatal(err)
			}
			// The ring's spike at time 0 is not in its file, which costs it one in 400.
			if a := got.Populations[0]; math.Abs(a.MeanRate()/c.rate-1) > 0.003 || a.Recorded != c.neurons || len(got.Bins) != c.trials {
				t.Error(got.Describe())
			}
			codes := slices.DeleteFunc(codesOf(got), func(code warning.Code) bool { return code == warning.RecordingTimeGrid })
			if !slices.Equal(codes, slices.DeleteFunc([]warning.Code{c.warning}, func(code warning.Code) bool { return code == "" })) {
				t.Error(got.Warnings)
			}
		})
	}
}

func spectrumOf(t *testing.T, bin float64, traces ...[]float32) analysis.Spectrum {
	t.Helper()
	welch, err := analysis.NewWelch(bin, 1)
	if err != nil {
		t.Fatal(err)
	}
	for _, trace := range traces {
		welch.Add(trace)
	}
	return welch.Spectrum()
}

func TestTimesThatLosePrecisionLeaveNoFalsePeak(t *testing.T) {
	for name, warns := range map[string]bool{"all-digits.csv": false, "six-digits.csv": true} {
		got, err := Read(sample(name), Options{})
		if err != nil {
			t.Fatal(err)
		}
		a := got.Populations[0]
		plateau := a.MeanRate() / float64(a.Recorded)
		// Each value is the mean of about 19 periodograms, so the highest of 1,000 lies near 2.
		if peak := slices.Max(spectrumOf(t, got.Bin, a.Rates...).Power) / plateau; peak > 2.3 {
			t.Errorf("%s has a peak of %.3g", name, peak)
		}
		if slices.Contains(codesOf(got), warning.RecordingBinChanged) != warns {
			t.Error(name, got.Warnings)
		}
	}
}

func TestAGDFMayOpenWithAVolley(t *testing.T) {
	var text strings.Builder
	for _, ms := range []string{"0.100", "250.000", "500.000", "999.900"} {
		for neuron := range strings.FieldsSeq("1 2 3 4 5 6 7 8 9 10 11 12") {
			text.WriteString(neuron + "\t" + ms + "\t\n")
		}
	}
	path := filepath.Join(t.TempDir(), "volley.gdf")
	if err := os.WriteFile(path, []byte(text.String()), 0o644); err != nil {
		t.Fatal(err)
	}
	got, err := Read([]string{path}, Options{TimeUnit: "ms"})
	if err != nil || math.Abs(got.Populations[0].MeanRate()-4) > 1e-4 {
		t.Error(got.Describe(), err)
	}
}

func TestNoColumnIsIgnoredInSilence(t *testing.T) {
	const rows = "1,1,100\n2,1,300\n1,2,600\n2,2,990\n"
	if got := mustRead(t, Options{}, "channel,unit,time_ms\n"+rows); got.Populations[0].Fired != 4 {
		t.Errorf("units count within their channel: %v", got.Describe())
	}
	asks(t, files(t, "session,unit,time_ms\n"+rows), Options{}, "--columns trial,neuron,time")
	// The second session may begin far below the rows that are read ahead.
	long := "session,unit,amplitude,time_ms\n"
	for i := range 2000 {
		long += fmt.Sprintf("day1,%d,%g,%g\n", i%10, math.Sqrt(float64(i)), 5*float64(i)+float64(i%7)/2)
	}
	if got := mustRead(t, Options{}, long); got.Populations[0].MeanRate() != 20 || len(got.Warnings) > 0 {
		t.Error("neither a constant nor a measurement tells rows apart:", got.Describe(), got.Warnings)
	}
	asks(t, files(t, long+"day2,1,0.5,3"), Options{}, "--columns trial,neuron,skip,time")
	if got := mustRead(t, Options{Columns: "skip,neuron,time"}, "session,unit,time_ms\n"+rows); len(got.Warnings) > 0 {
		t.Error(got.Warnings)
	}
}

// No answer that a question offers may turn spike times into a rate of hundreds of Hz unasked.
func TestSpikeTimesAreNeverTakenForARate(t *testing.T) {
	for _, name := range []string{"one-column.csv", "spike_times.npy", "series.csv"} {
		if got, err := Read(sample(name), Options{Populations: sized(10), Bin: 1, TraceBin: 1}); err == nil {
			t.Error(got.Describe())
		} else if strings.Contains(err.Error(), "--trace-bin") {
			t.Errorf("%s: misleading advice: %v", name, err)
		}
	}
}

func TestRowsKeepTheirNumbersPastShortAndEmptyOnes(t *testing.T) {
	for _, separator := range []string{"\t", " ", ",", ";"} {
		text := strings.ReplaceAll("10.5\n\n20.5|30.5|40.5\n50.5|990.5\n", "|", separator)
		got := mustRead(t, Options{Populations: pair(2), Assignments: []string{"E=0-1", "I=2-3"}, Recorded: []string{"2"}, Columns: "rows", TimeUnit: "ms"}, text)
		if got.Populations[0].Spikes != 1 || got.Populations[1].Spikes != 5 {
			t.Errorf("%q: %v", text, got.Describe())
		}
	}
}

func TestTablesOfSpikeTimesAreOfferedOnlyWhatFits(t *testing.T) {
	const byColumn = "a,b,c\n10.5,200.5,30.5\n400.5,300.5,130.5\n700.5,,530.5\n990.5,,\n"
	o := Options{TimeUnit: "ms"}
	if _, err := Read(files(t, byColumn), o); !slices.Contains(adviceOf(t, err), "columns") || slices.Contains(adviceOf(t, err), "rows") {
		t.Error(err)
	}
	o.Columns = "columns"
	if a := mustRead(t, o, byColumn).Populations[0]; a.Spikes != 9 || a.Fired != 3 {
		t.Errorf("%d spikes of %d neurons", a.Spikes, a.Fired)
	}
	o.Columns = "rows"
	refused(t, files(t, byColumn), o, "do not rise")
	raster := strings.Repeat("0 1 0 0 1 0 0 1 0 0 1 0\n", 4)
	refused(t, files(t, raster), o, "do not rise")
	refused(t, files(t, raster), Options{TimeUnit: "ms"}, "do not rise")
}

func TestAnArchiveMayHoldAVectorPerNeuron(t *testing.T) {
	data := npzFile("arr_0", vector(1, 2, 3), "arr_1", vector(0, 250.5, 500.5, 999.5), "arr_2", vector())
	refused(t, files(t, data), Options{TimeUnit: "ms"}, "--columns rows")
	if a := mustRead(t, Options{TimeUnit: "ms", Columns: "rows"}, data).Populations[0]; a.Spikes != 7 || a.Fired != 2 || a.Recorded != 3 {
		t.Errorf("%d spikes of %d neurons", a.Spikes, a.Fired)
	}
}

func TestCountsBecomeRates(t *testing.T) {
	const text = "time_ms,count\n0,1\n0.5,0\n1,3\n"
	if got := mustRead(t, Options{Populations: sized(100)}, text); !slices.Equal(rateOf(got), []float32{20, 0, 60}) {
		t.Error(rateOf(got))
	}
	refused(t, files(t, text), Options{}, "--n")
}

func TestSpikesThatComeTwiceAreNoticed(t *testing.T) {
	text, err := os.ReadFile(sample("ten-of-many.csv")[0])
	if err != nil {
		t.Fatal(err)
	}
	header, rows, _ := strings.Cut(string(text), "\n")
	var doubled string
	for row := range strings.Lines(rows) {
		doubled += row + row
	}
	for _, body := range []string{rows + rows, doubled} {
		asks(t, files(t, header+"\n"+body), Options{}, "again")
	}
	lines := strings.SplitAfter(rows, "\n")
	slices.SortStableFunc(lines, func(a, b string) int { return cmp.Compare(lateFirst(a), lateFirst(b)) })
	if got := mustRead(t, Options{}, header+"\n"+strings.Join(lines, "")); got.Populations[0].Spikes != 200 {
		t.Error("two halves in the wrong order:", got.Describe())
	}
}

func lateFirst(row string) int {
	_, time, _ := strings.Cut(row, ",")
	if ms, _ := strconv.ParseFloat(strings.TrimSpace(time), 64); ms < 500 {
		return 1
	}
	return 0
}
