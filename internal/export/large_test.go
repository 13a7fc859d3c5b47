package export

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"slices"
	"strings"
	"testing"
	"time"

	"codeberg.org/sbinet/npyio"

	"github.com/mesosweep/mesosweep/internal/assess"
	"github.com/mesosweep/mesosweep/internal/machine"
	"github.com/mesosweep/mesosweep/internal/predict"
	"github.com/mesosweep/mesosweep/internal/report"
	"github.com/mesosweep/mesosweep/internal/store"
	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/solver/model"
)

// ringOf returns a recipe of regions with two populations each. A population hears those within its reach.
func ringOf(regions, reach int, seconds, bin float64) model.Recipe {
	var net model.Network
	for i := range 2 * regions {
		pop := model.Paper(0, 1000).Populations[0]
		pop.Name, pop.Region, pop.Input.Total = fmt.Sprint("p", i), fmt.Sprint("r", i/2), false
		net.Populations = append(net.Populations, pop)
	}
	for i, to := range net.Populations {
		for step := range reach {
			from := net.Populations[(i+step)%len(net.Populations)]
			net.Projections = append(net.Projections, model.Projection{From: from.Name, To: to.Name, K: 100 / float64(1+step), J: 0.001, DelayMin: 2})
		}
	}
	return model.Recipe{Network: net, Run: model.Run{Bin: bin}, Engines: []string{model.SFP}, Duration: seconds, Segment: 4, Replicas: 1}
}

// simulated returns an export of one point, whose stored runs are noise around 20 Hz that neighbours share.
func simulated(t testing.TB, r model.Recipe) Export {
	t.Helper()
	e := Export{Catalog: store.NewCatalog(sweep.Campaign{Name: "ring", Points: []sweep.Point{{Label: "ring", Recipe: r}}}), Store: store.InMemory(), Command: "sweep", Level: All}
	e.Report = func(sink report.Sink) error { return RenderReport(context.Background(), e.Store, e.Catalog, "", sink) }
	random, run := rand.New(rand.NewPCG(1, 2)), e.Store.Run(e.Entries[0], model.SFP)
	length := store.ChunkBytes / 4 / len(r.Network.Populations)
	for replica := range r.Replicas {
		for from := 0; from < r.Bins(); from += length {
			trace := model.Trace{Rates: make([][]float32, len(r.Network.Populations))}
			for range min(length, r.Bins()-from) {
				var shared float32
				for i := range trace.Rates {
					shared = 0.9*shared + random.Float32() - 0.5
					trace.Rates[i] = append(trace.Rates[i], 20+shared)
				}
			}
			must(t, run.Checkpoint(t.Context(), replica, min(from+length, r.Bins()), trace, store.State{}))
		}
		must(t, run.Finish(t.Context(), store.Record{Replica: replica}))
	}
	return e
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func analyse(t testing.TB, e Export) (sweep.Summary, sweep.Curves) {
	t.Helper()
	r := e.Entries[0].Recipe
	reader, err := e.Store.Run(e.Entries[0], model.SFP).Open(t.Context())
	must(t, err)
	source := assess.Source{Name: model.SFP, Replicas: r.Replicas, Read: func(replica int, each func(model.Trace) error) (model.Diagnostics, error) {
		return model.Diagnostics{}, reader.Read(t.Context(), replica, each)
	}}
	at := model.Resolved{Network: r.Network, FixedPoint: slices.Repeat([]model.State{{Rate: 20, Mu: 21, Sigma: 2.665}}, len(r.Network.Populations))}
	summary, curves, err := assess.Analyze(t.Context(), r, predict.Prediction{WorkingPoint: predict.WorkingPoint{Resolved: at}}, []assess.Source{source})
	must(t, err)
	return summary, curves
}

func TestTheFilesOfManyRegions(t *testing.T) {
	const regions = 20
	r, dir := ringOf(regions, 3, 70, 20), t.TempDir()
	r.Replicas, r.Network.Populations[0].Region, r.Network.Populations[1].Region = 2, "=<b>", "=<b>"
	for i := range regions {
		r.MeasuredFC = append(r.MeasuredFC, nil)
		for j := range regions {
			r.MeasuredFC[i] = append(r.MeasuredFC[i], math.Pow(0.81, math.Abs(float64(i-j))))
		}
	}
	e := simulated(t, r)
	summary, curves := analyse(t, e)
	must(t, e.Store.PutResult(t.Context(), e.Entries[0], store.Outcome{Summary: summary}, curves))
	write(t, e, dir)
	read := func(name string) string {
		data, err := os.ReadFile(filepath.Join(dir, name))
		must(t, err)
		return string(data)
	}
	if fc := read("points/ring/fc.csv"); !strings.HasPrefix(fc, "source,signal,region,with,correlation\nsfp,rate,'=<b>,r1,0.") ||
		strings.Count(fc, "\nsfp,bold,") != regions*(regions-1)/2 || !strings.Contains(fc, "\nsfp,bold,r18,r19,0.") {
		t.Errorf("fc.csv begins with %.200s", fc)
	}
	if fcd := read("points/ring/fcd.csv"); !strings.Contains(fcd, "\nsfp,31,33,0.") || strings.Count(fcd, "\n") != 1+6*5/2 {
		t.Errorf("fcd.csv is %s", fcd)
	}
	array, err := npyio.NewReader(strings.NewReader(read("points/ring/bold_sfp.npy")))
	must(t, err)
	var bold []float32
	must(t, array.Read(&bold))
	if volumes := curves.Connectivity[0].Volumes; !slices.Equal(array.Header.Descr.Shape, []int{2, regions, 35}) || !slices.Equal(bold, slices.Concat(volumes...)) {
		t.Errorf("bold_sfp.npy has the shape %v", array.Header.Descr.Shape)
	}
	if header, _, _ := strings.Cut(read("summary.csv"), "\n"); !strings.Contains(header, ",fc_r_sfp,") || *summary.FCOf(model.SFP).RateMatch < 0.98 {
		t.Errorf("the summary has %s, and %+v", header, summary.FC)
	}
	page := read("report.html")
	if strings.Count(page, "<summary>Population ") != sweep.SampledPopulations || !strings.Contains(page, "<h1>The FC of the SFP correlates with the measured one at 0.") ||
		strings.Count(page, "<image ") != 9 {
		t.Errorf("the report has %d sections and %d images", strings.Count(page, "<summary>Population "), strings.Count(page, "<image "))
	}
}

func TestALongTraceOfManyPopulationsIsExportedInOrder(t *testing.T) {
	r := ringOf(5, 1, 450, 0.5) // too long for one pass over its chunks
	e := simulated(t, r)
	run := e.Store.Run(e.Entries[0], model.SFP)
	trace, _, err := run.Load(t.Context(), 0)
	must(t, err)
	reader, err := run.Open(t.Context())
	must(t, err)
	if got, err := reader.Hash(t.Context(), 0); got != store.HashRates(trace.Rates) || err != nil {
		t.Errorf("the hash is %s, and the error %v", got, err)
	}
}

// BenchmarkLargeNetworks sets the time and the memory of the analysis and of the export beside their estimates.
func BenchmarkLargeNetworks(b *testing.B) {
	for name, r := range map[string]model.Recipe{"80-regions": ringOf(80, 80, 100, 0.5), "all-to-all": ringOf(250, 500, 20, 0.5), "ring": ringOf(500, 3, 10, 0.5)} {
		b.Run(name, func(b *testing.B) {
			e := simulated(b, r)
			for b.Loop() {
				var summary sweep.Summary
				var curves sweep.Curves
				measure(b, "analysis", sweep.Cost{CPU: assess.CPU(r), Memory: assess.Memory(r)}, func() { summary, curves = analyse(b, e) })
				measure(b, "storing", sweep.Cost{}, func() { must(b, e.Store.PutResult(b.Context(), e.Entries[0], store.Outcome{Summary: summary}, curves)) })
				curves = sweep.Curves{}
				measure(b, "export", PointCost(r, 0, All, 1), func() { must(b, e.WriteTo(b.Context(), b.TempDir())) })
			}
		})
	}
}

// measure logs the CPU time of some work, and the most by which it raises the live heap.
func measure(b *testing.B, name string, estimate sweep.Cost, work func()) {
	defer debug.SetGCPercent(debug.SetGCPercent(10))
	live := func() float64 {
		sample := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
		metrics.Read(sample)
		return float64(sample[0].Value.Uint64())
	}
	runtime.GC()
	before, start, done := live(), machine.CPUTime(), make(chan struct{})
	highest := make(chan float64)
	go func() {
		for peak := before; ; peak = max(peak, live()) {
			select {
			case <-done:
				highest <- peak
				return
			case <-time.After(10 * time.Millisecond):
			}
		}
	}()
	work()
	close(done)
	b.Logf("%s: %.2f s and %.0f MB; estimated %.2f s and %d MB", name, (machine.CPUTime() - start).Seconds(), (<-highest-before)/1e6, estimate.CPU, estimate.Memory/1e6)
}
