package recording

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/mesosweep/mesosweep/internal/input/textfile"
	"github.com/mesosweep/mesosweep/internal/param"
)

const (
	nestSample = "testdata/spikes-102-0.dat.gz"
	nestHeader = "# NEST version: 3.9.0\n# RecordingBackendASCII version: 2\n"
)

func files(t testing.TB, contents ...string) []string {
	t.Helper()
	var paths []string
	for i, content := range contents {
		paths = append(paths, filepath.Join(t.TempDir(), fmt.Sprintf("file%d", i)))
		if err := os.WriteFile(paths[i], []byte(content), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	return paths
}

func mustRead(t *testing.T, o Options, contents ...string) Recording {
	t.Helper()
	trace, err := Read(files(t, contents...), o)
	if err != nil {
		t.Fatalf("%.60q: %v", contents, err)
	}
	return trace
}

func sized(n int) []Population { return []Population{{Name: "A", N: n}} }

// rateOf returns the first trial of the first population.
func rateOf(r Recording) []float32 { return r.Populations[0].Rates[0] }

// sampleSpikes returns the NEST sample's neurons, and its times in steps of 0.1 ms.
func sampleSpikes(t *testing.T) (spikes [][2]int) {
	t.Helper()
	text, err := textfile.ReadAll(nestSample, 1<<20)
	if err != nil {
		t.Fatal(err)
	}
	for _, line := range strings.Split(strings.TrimSpace(text), "\n")[3:] {
		var id int
		var ms float64
		if _, err := fmt.Sscan(line, &id, &ms); err != nil {
			t.Fatal(err)
		}
		spikes = append(spikes, [2]int{id, int(math.Round(ms * 10))})
	}
	return spikes
}

func TestNESTSample(t *testing.T) {
	spikes := sampleSpikes(t)
	want := make([]float32, 8000)
	for _, s := range spikes {
		want[(s[1]-20000)/5] += 20 // one of 100 neurons in 0.5 ms
	}
	got, err := Read([]string{nestSample}, Options{Bin: 0.5})
	if err != nil || got.Start != 2 || got.Populations[0].Fired != 100 || got.Populations[0].Spikes != int64(len(spikes)) || len(got.Warnings) > 0 || !slices.Equal(rateOf(got), want) {
		t.Fatal(got.Start, got.Populations[0].Fired, got.Populations[0].Spikes, len(rateOf(got)), got.Warnings, err)
	}
	if first := got.Raster[0]; first.Neuron != 38 || first.Time != 0.6 || len(got.Raster) != len(spikes) {
		t.Error(first, len(got.Raster))
	}
	part, err := Read([]string{nestSample}, Options{Bin: 0.5, Populations: sized(100), From: new(3.0), To: new(4.5)})
	if err != nil || part.Start != 3 || !slices.Equal(rateOf(part), want[2000:5000]) {
		t.Error(part.Start, len(rateOf(part)), err)
	}
}

func TestOtherFormsOfTheSampleGiveTheSameTrace(t *testing.T) {
	want, err := Read([]string{nestSample}, Options{})
	if err != nil {
		t.Fatal(err)
	}
	spikes := sampleSpikes(t)
	rand.New(rand.NewPCG(1, 2)).Shuffle(len(spikes), func(i, j int) { spikes[i], spikes[j] = spikes[j], spikes[i] })
	for _, form := range []struct {
		header, unit string
		row          func(id, step int) string
	}{
		{nestHeader + "sender\ttime_ms\n", "ms", func(id, step int) string { return fmt.Sprintf("%d\t%.3f", id, float64(step)/10) }},
		{nestHeader + "sender\ttime_step\ttime_offset\n", "0.1ms", func(id, step int) string { return fmt.Sprintf("%d\t%d\t0.100", id, step+1) }},
		{",t (s),Neuron ID\n", "", func(id, step int) string { return fmt.Sprintf("0,%v,%d.0", float64(step)*1e-4, id) }},
		{"i,t\n", "s", func(id, step int) string { return fmt.Sprintf("%d,%.12f", id, float32(float64(step)*1e-4)) }},
		{"unit;time [µs]\n", "", func(id, step int) string { return fmt.Sprintf("cell %d;%d", id, step*100) }},
		{"", "ms", func(id, step int) string { return fmt.Sprintf("%d\t%.1f\t", id, float64(step)/10) }},
	} {
		threads := slices.Repeat([]string{form.header}, 4) // the last stays without spikes
		for _, s := range spikes {
			threads[s[0]%3] += form.row(s[0], s[1]) + "\n"
		}
		got := mustRead(t, Options{TimeUnit: form.unit}, append(threads, "")...)
		if got.Raster, got.layouts = want.Raster, want.layouts; !reflect.DeepEqual(got, want) {
			t.Errorf("%q: %d bins from %g s, %d neurons, %v", form.header, len(rateOf(got)), got.Start, got.Populations[0].Fired, got.Warnings)
		}
	}
}

// Poisson spikes on a grid must give Poisson counts: a beat with the bins would add variance.
func TestGridsDoNotAlias(t *testing.T) {
	const neurons, spikes, seconds = 3000, 120_000, 2.0
	for _, c := range []struct {
		grid   float64 // ms
		format string
		warns  bool
	}{{0.1, "%g", false}, {0.5, "%g", false}, {1.0 / 30, "%.3f", false}, {0, "%g", false}, {0.3, "%.1f", true}, {1, "%.0f", false}, {1 / 7.0, "%.3f", true}} {
		random, text := rand.New(rand.NewPCG(3, 4)), []byte("neuron,time_ms\n")
		for range spikes {
			ms := random.Float64() * seconds * 1000
			if c.grid > 0 {
				ms = math.Floor(ms/c.grid) * c.grid
			}
			text = fmt.Appendf(text, "%d,"+c.format+"\n", random.IntN(neurons), ms)
		}
		trace := mustRead(t, Options{From: new(0.0), To: new(seconds)}, string(text))
		bins := float64(len(rateOf(trace)))
		var fano float64
		for _, rate := range rateOf(trace) {
			excess := float64(rate)*float64(trace.Populations[0].Fired)*trace.Bin/1000 - spikes/bins
			fano += excess * excess / spikes
		}
		if math.Abs(fano-1) > 4*math.Sqrt(2/bins) || strings.Contains(fmt.Sprint(trace.Warnings), "does not divide") != c.warns {
			t.Errorf("grid %g ms: Fano factor %.3f, warnings %v", c.grid, fano, trace.Warnings)
		}
	}
}

// asks expects a question with the given words.
func asks(t *testing.T, paths []string, o Options, words ...string) string {
	t.Helper()
	got, err := Read(paths, o)
	if _, isQuestion := errors.AsType[*AmbiguityError](err); !isQuestion {
		t.Fatalf("got %v and %d trials, want a question with %q", err, len(got.Bins), words)
	}
	for _, word := range words {
		if !strings.Contains(err.Error(), word) {
			t.Errorf("%q lacks %q", err, word)
		}
	}
	return err.Error()
}

func refused(t *testing.T, paths []string, o Options, want string) {
	t.Helper()
	_, err := Read(paths, o)
	if _, bad := errors.AsType[*param.Error](err); !bad || !strings.Contains(err.Error(), want) {
		t.Errorf("got %v, want bad input with %q", err, want)
	}
}

func TestBadSpikesAreRefused(t *testing.T) {
	for text, want := range map[string]string{
		"neuron,time\n1,5.5\n": "unit of time is not stated",
		"1 5.5\n2 6.5\n":       "unit of time is not stated",
		"1 5\n2 6\n":           "--columns time,neuron",
		"sender\ttime_step\ttime_offset\n1\t5\t0\n": "--time-unit 0.1ms",
		"sender\ttime_ms\tV_m\n1\t5\t-70\n":         "not spikes",
		"neuron,time (days)\n1,5\n":                 "days",
		"neuron,time_ms\n1,5\n1.5,6\n":              "line 3: neuron = 1.5",
		"neuron,time_ms\n1,5\nNA,6\n":               "line 3",
		"neuron,time_ms\n1,5\n2,inf\n":              "line 3",
		"neuron,time_ms\n1,5\n2,1e300\n":            "line 3",
		"neuron,time_s\n1,5\n2,1e9\n":               "limit",
		"neuron,time_ms,t\n1,5,5\n":                 "mean the same",
		"a,b\n1,5\n":                                "--columns neuron,time",
		"time_ms\n5\n":                              "--n",
		nestHeader + "sender\ttime_ms\n":            "no spikes",
	} {
		refused(t, files(t, text), Options{}, want)
	}
	sample := []string{nestSample}
	refused(t, sample, Options{TimeUnit: "s"}, "header gives times in ms")
	refused(t, sample, Options{TimeUnit: "mV"}, "choose s, ms, us")
	refused(t, sample, Options{From: new(50.0)}, "spans 2.0006 to")
	refused(t, sample, Options{From: new(3.0), To: new(2.0)}, "after")
	refused(t, []string{nestSample, "./" + nestSample}, Options{}, "twice")
	refused(t, []string{"missing.dat"}, Options{}, "cannot read")
	packed, err := os.ReadFile(nestSample)
	if err != nil {
		t.Fatal(err)
	}
	refused(t, files(t, string(packed[:len(packed)/2])), Options{}, "unexpected EOF")
}

// BenchmarkHundredMillionSpikes streams 500 s of 10,000 neurons at 20 Hz through a pipe. Its time
// includes writing them.
func BenchmarkHundredMillionSpikes(b *testing.B) {
	const spikes = 100_000_000
	for b.Loop() {
		reader, writer, err := os.Pipe()
		if err != nil {
			b.Fatal(err)
		}
		go func() {
			defer writer.Close()
			writeNEST(writer, spikes)
		}()
		trace, err := Read([]string{fmt.Sprintf("/dev/fd/%d", reader.Fd())}, Options{})
		if reader.Close(); err != nil || trace.Populations[0].Spikes != spikes {
			b.Fatal(trace.Populations[0].Spikes, err)
		}
	}
	var memory runtime.MemStats
	runtime.ReadMemStats(&memory)
	b.ReportMetric(float64(memory.Sys)/1e6, "MB-from-system")
}

func writeNEST(to io.Writer, spikes int) {
	w := bufio.NewWriterSize(to, 1<<16)
	defer w.Flush()
	_, _ = w.WriteString(nestHeader + "sender\ttime_ms\n")
	for i := range spikes {
		step := i / 20
		line := append(strconv.AppendInt(w.AvailableBuffer(), int64(i*7919%10000+1), 10), '\t')
		line = append(strconv.AppendInt(line, int64(step/10), 10), '.', '0'+byte(step%10), '0', '0', '\n')
		_, _ = w.Write(line)
	}
}
