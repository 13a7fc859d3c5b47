package report

import (
	"bytes"
	"compress/gzip"
	"encoding/base64"
	"encoding/csv"
	"errors"
	"io"
	"maps"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/mesosweep/mesosweep/internal/quantity"
	"github.com/mesosweep/mesosweep/internal/sweep"
)

// columnOf returns a column of a CSV file.
func columnOf(t *testing.T, file, name string) (cells []string) {
	t.Helper()
	rows, err := csv.NewReader(strings.NewReader(file)).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	at := slices.Index(rows[0], name)
	if at < 0 {
		t.Fatalf("no column %s in %v", name, rows[0])
	}
	for _, row := range rows[1:] {
		cells = append(cells, row[at])
	}
	return cells
}

func wantAll(t *testing.T, text string, wanted ...string) {
	t.Helper()
	for _, want := range wanted {
		if !strings.Contains(text, want) {
			t.Errorf("%q is missing", want)
		}
	}
}

// unpacked returns the sections that the page's script would show.
func unpacked(t *testing.T, html string) []string {
	t.Helper()
	var all []byte
	for _, block := range strings.Split(html, `<data value="`)[1:] {
		data, err := base64.StdEncoding.DecodeString(block[strings.Index(block, ">")+1 : strings.Index(block, "<")])
		if err != nil {
			t.Fatal(err)
		}
		reader, err := gzip.NewReader(bytes.NewReader(data))
		if err != nil {
			t.Fatal(err)
		}
		sections, err := io.ReadAll(reader)
		if err != nil {
			t.Fatal(err)
		}
		all = append(all, sections...)
	}
	return strings.Split(string(all), "<article")[1:]
}

func TestColumnsAreThereEvenWithoutResults(t *testing.T) {
	c := madeUp(nil, testAxis{"kj", "mV", []string{"-5"}})
	c.Points[0].Summary = sweep.Summary{}
	summary := written(t, c)["summary.csv"]
	for name, want := range map[string]string{"label": "kj=-5", "key": c.Points[0].Key, "kj": "-5", "population": "", "status": "pending",
		"rate_sfp_hz": "", "rate_snn_hz": "", "distance_db": "", "noise_floor_db": "", "verdict": "", "rate_theory_hz": "", "stable": ""} {
		if got := columnOf(t, summary, name); !slices.Equal(got, []string{want}) {
			t.Errorf("%s is %q, want %q", name, got, want)
		}
	}
	if got := writtenPoint(t, c, 0); !maps.Equal(got, files{"spectrum.csv": "population,source,freq_hz,power,normalised,power_low,power_high\n"}) {
		t.Errorf("a pending point has %v", got)
	}
	wantAll(t, written(t, Report{})["report.html"], "no points")
}

func TestSpectrumTable(t *testing.T) {
	spectrum := sweep.Spectrum{Origin: sweep.Origin{Population: "E", Source: "sfp"}, FreqStep: 0.25, Power: []float32{0.001, 0.003}, Plateau: 0.002, LowFactor: 0.5, HighFactor: 2}
	got := collect(t, func(sink Sink) error {
		return writePoint(sweep.Result{}, sweep.Curves{Spectra: []sweep.Spectrum{spectrum}}, sink)
	})
	wantAll(t, got["spectrum.csv"], "\nE,sfp,0.25,0.001,0.5,0.0005,0.002\nE,sfp,0.5,0.003,1.5,0.0015,0.006\n")
}

func TestLinearTheoryOnlyWhereStable(t *testing.T) {
	c := madeUp([]string{"E"}, testAxis{"kj", "mV", []string{"5", "12"}})
	for point, want := range []bool{true, false} {
		got := writtenPoint(t, c, point)
		if strings.Contains(got["spectrum.csv"], ",linear,") != want || strings.Contains(got["activity.svg"], "Linear theory") != want {
			t.Errorf("%s: linear theory should be there: %v", c.Points[point].Label, want)
		}
	}
}

func TestAwkwardCampaign(t *testing.T) {
	c := awkward()
	out := written(t, c)
	if !maps.Equal(out, written(t, awkward())) {
		t.Error("two reports of one campaign differ")
	}
	wantAll(t, out["report.html"], "the rate ran away", "The warm-up is short.", "Not finished", "never fires",
		"No power", "Trial variance", "Spikes", "Coherence of =1+1", "1 point failed")
	if got := columnOf(t, out["summary.csv"], "status"); len(got) != 11 || got[6] != sweep.Pending || got[10] != sweep.Failed {
		t.Errorf("statuses are %v", got)
	}
	for _, link := range regexp.MustCompile(`href="([^#"][^":]*)"`).FindAllStringSubmatch(out["report.html"], -1) {
		if out[link[1]] == "" {
			t.Errorf("the page links to %s, which was not written", link[1])
		}
	}
	for point := range 2 {
		for path, data := range writtenPoint(t, c, point) {
			out[c.Points[point].Label+"/"+path] = data
		}
	}
	for path, data := range out {
		var forbidden []string
		switch path[strings.LastIndex(path, "."):] {
		case ".csv":
			forbidden = []string{"NaN", "Inf", ",=", "\n="}
		case ".svg", ".html":
			forbidden = []string{"NaN", "+Inf", "<script>alert"}
		}
		for _, bad := range forbidden {
			if strings.Contains(data, bad) {
				t.Errorf("%s holds %q", path, bad)
			}
		}
	}
}

func TestRunWithoutASpectrumSaysSo(t *testing.T) {
	c := madeUp([]string{"E"})
	c.Curves = func(int) (sweep.Curves, error) {
		curves := madeUpCurves([]string{"E"}, 0)
		curves.Spectra = nil
		return curves, nil
	}
	wantAll(t, written(t, c)["report.html"], "No spectrum", "Rate, close up")
}

func TestRunsOfDifferentLengthsAreSmoothedAlike(t *testing.T) {
	panel := quantity.TracePanel(sweep.Curves{Excerpts: []sweep.Excerpt{{Step: 50, Rate: make([]float32, 500)}, {Step: 200, Rate: make([]float32, 500)}}}, "", false, 250)
	if short, long := panel.Series[0].X, panel.Series[1].X; len(long) != 250 || !slices.Equal(short, long[:len(short)]) {
		t.Errorf("the times are %v and %v", short[:2], long[:2])
	}
}

func TestErrorsComeBack(t *testing.T) {
	broken := errors.New("broken")
	c := madeUp([]string{"E"})
	if err := Write(c, func(string, []byte) error { return broken }); !errors.Is(err, broken) {
		t.Errorf("from the sink: %v", err)
	}
	c.Curves = func(int) (sweep.Curves, error) { return sweep.Curves{}, broken }
	if err := Write(c, func(string, []byte) error { return nil }); !errors.Is(err, broken) {
		t.Errorf("from the curves: %v", err)
	}
}

func TestHeadline(t *testing.T) {
	for want, count := range map[string]map[string]int{
		"SFP and SNN agree.":                 {sweep.Agree: 1},
		"SFP and SNN differ at both points.": {sweep.Differ: 2},
		"SFP and SNN agree at 3 of 6 points and differ at 1; at 2 the data cannot tell.": {sweep.Agree: 3, sweep.Differ: 1, sweep.Inconclusive: 2},
		"SFP and SNN agree at the 3 points compared. 1 point failed.":                    {sweep.Agree: 3, sweep.Failed: 1},
		"No point has a result. 2 points had not finished.":                              {sweep.Pending: 2},
	} {
		total := 0
		for _, n := range count {
			total += n
		}
		if got := headline(count, total, "SNN"); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestDetailFallsToFitTheBudget(t *testing.T) {
	c := madeUp(ring(3), steps("kj", 0, 1, 16))
	for _, perPoint := range []int{8000, 30_000} {
		view, err := drawPoints(c.withTitles(), 16*perPoint)
		size := 0
		for _, b := range view.Blocks {
			size += len(b.Data)
		}
		if err != nil || size > 16*perPoint || size < 16*perPoint/3 {
			t.Errorf("%d bytes a point for a budget of %d: %v", size/16, perPoint, err)
		}
	}
}

func TestTenThousandPointsLoadFewCurves(t *testing.T) {
	c := madeUp([]string{"E"}, steps("kj", 0, 0.1, 100), steps("mu", 15, 0.1, 100))
	c.Points[4321].Summary.Populations[0].Comparison.Verdict = sweep.Differ
	var loaded []int
	var mu sync.Mutex
	c.Curves = func(point int) (sweep.Curves, error) {
		mu.Lock()
		defer mu.Unlock()
		loaded = append(loaded, point)
		return sweep.Curves{}, nil
	}
	html := written(t, c)["report.html"]
	if len(loaded) > maxDrawn || !slices.Contains(loaded, 4321) {
		t.Errorf("loaded %d points, and the one that differs: %v", len(loaded), slices.Contains(loaded, 4321))
	}
	sections := unpacked(t, html)
	if len(sections) != len(c.Points) {
		t.Fatalf("%d sections", len(sections))
	}
	wantAll(t, sections[4321], `id="p4322"`, "<svg")
	wantAll(t, sections[9999], c.Points[9999].Label, "not all of this point")
}

func BenchmarkWrite(b *testing.B) {
	for name, c := range map[string]Report{
		"1000 points":                    thousand(),
		"1000 points of 10 populations":  madeUp(ring(10), steps("kj", 0, 0.01, 1000)),
		"10000 points":                   madeUp([]string{"E"}, steps("kj", 0, 0.1, 100), steps("mu", 15, 0.1, 100)),
		"one point with 100 populations": madeUp(ring(100)),
	} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				b.ReportMetric(float64(len(written(b, c)["report.html"]))/1e6, "MB")
			}
		})
	}
}

func BenchmarkWritePoint(b *testing.B) {
	c := madeUp([]string{"E"})
	for b.Loop() {
		b.ReportMetric(float64(len(writtenPoint(b, c, 0)["activity.pdf"]))/1e3, "kB/PDF")
	}
}
