package report

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/internal/warning"
	"github.com/mesosweep/mesosweep/solver/model"
)

// testAxis is a swept parameter of a made-up campaign.
type testAxis struct {
	name, unit string
	values     []string
}

func steps(name string, first, step float64, count int) testAxis {
	a := testAxis{name: name, unit: "mV"}
	for i := range count {
		a.values = append(a.values, fmt.Sprintf("%.6g", first+float64(i)*step))
	}
	return a
}

// madeUp returns a campaign over a grid, whose curves are as long and as noisy as real ones. Its
// fixed point is unstable where kj + mu/2 > 20.25, with mu = 21 unless it is swept.
func madeUp(populations []string, axes ...testAxis) Report {
	c := Report{Name: "made-up", Points: []sweep.Result{{}}}
	for _, axis := range axes {
		c.Axes = append(c.Axes, sweep.Axis{Name: axis.name, Unit: axis.unit})
		var grown []sweep.Result
		for _, p := range c.Points {
			for _, v := range axis.values {
				label := strings.TrimPrefix(p.Label+"_"+axis.name+"="+v, "_")
				grown = append(grown, sweep.Result{Point: sweep.Point{Label: label, Params: append(slices.Clone(p.Params), sweep.Param{Name: axis.name, Value: v})}})
			}
		}
		c.Points = grown
	}
	random := rand.New(rand.NewPCG(1, 1))
	for i := range c.Points {
		p := &c.Points[i]
		kj, mu := 5.0, 21.0
		_, _ = fmt.Sscan(p.Value("kj"), &kj)
		_, _ = fmt.Sscan(p.Value("mu"), &mu)
		p.Key = fmt.Sprintf("%016x%016x", random.Uint64(), random.Uint64())
		p.Summary = sweep.Summary{Status: sweep.Done, Pole: &sweep.Pole{Re: kj + mu/2 - 20.25, Im: 100}}
		for _, name := range populations {
			pop := sweep.Population{Name: name, N: 10_000, FixedPoint: model.State{Rate: mu - 1, Mu: mu, Sigma: 2.665}}
			pop.Comparison = sweep.Comparison{Verdict: sweep.Agree, Reason: "The spectra are close.", Distance: new(0.2 + random.Float64()/4), NoiseFloor: new(0.3)}
			for _, engine := range []string{model.SFP, model.SNN} {
				pop.Sources = append(pop.Sources, sweep.Source{
					Name: engine, Rate: mu - 1 + random.NormFloat64()/100, RateError: new(0.01), Variance: 4 + kj,
					PeakFreq: new(mu - kj/2), PeakPower: new(math.Exp(kj)), PeakFreqError: new(0.1), PeakPowerError: new(math.Exp(kj) / 10),
				})
			}
			p.Summary.Populations = append(p.Summary.Populations, pop)
		}
	}
	c.Curves = func(point int) (sweep.Curves, error) { return madeUpCurves(populations, uint64(point)), nil }
	return c
}

func madeUpCurves(populations []string, seed uint64) sweep.Curves {
	random := rand.New(rand.NewPCG(seed, 2))
	noisy := func(count int, noise float64, shape func(x float64) float64) []float32 {
		values := make([]float32, count)
		for i := range values {
			values[i] = float32(shape(float64(i)) * (1 + noise*(2*random.Float64()-1)))
		}
		return values
	}
	resonance := func(i float64) float64 { return 0.002 * (i*i + 300) / (i*i + 3000) * (1 + 100/(9+(i-70)*(i-70))) }
	var c sweep.Curves
	for i, name := range populations {
		wave := func(x float64) float64 { return 20 + 2*math.Sin(x/18+float64(i)/8) }
		for _, engine := range []string{model.SFP, model.SNN} {
			o := sweep.Origin{Population: name, Source: engine}
			c.Spectra = append(c.Spectra, sweep.Spectrum{Origin: o, FreqStep: 0.25, Power: noisy(4000, 0.25, resonance), Plateau: 0.002, LowFactor: 0.77, HighFactor: 1.36})
			c.Excerpts = append(c.Excerpts, sweep.Excerpt{Origin: o, Step: 0.5, Rate: noisy(1000, 0.17, wave)},
				sweep.Excerpt{Origin: o, Step: 200, Rate: noisy(500, 0.1, func(float64) float64 { return 20 }), Whole: true})
			c.Histograms = append(c.Histograms, sweep.Histogram{Origin: o, Low: 10, Width: 0.2,
				Density: noisy(100, 0.05, func(x float64) float64 { return 0.16 / math.Cosh((x-50)/10) })})
			if i > 0 && i < 16 {
				c.Coherences = append(c.Coherences, sweep.Coherence{Origin: o, With: populations[i-1], FreqStep: 0.25,
					Value: noisy(4000, 0.3, func(x float64) float64 { return 0.02 + 50/(80+(x-70)*(x-70)) })})
			}
		}
		c.Spectra = append(c.Spectra, sweep.Spectrum{Origin: sweep.Origin{Population: name, Source: sweep.Linear},
			FreqStep: 0.25, Power: noisy(4000, 0, resonance), Plateau: 0.002, LowFactor: 1, HighFactor: 1})
	}
	return c
}

const markupName = `<script>alert("x")</script>`

// awkward has one of everything that is unusual: hostile names, a failed and a pending point, a
// population that never fires, a run without a spectrum, trials and a raster.
func awkward() Report {
	names := []string{"../x", markupName, "=1+1"}
	c := madeUp(names, testAxis{"kj", "mV", []string{"1", "2", "3", "12", "30"}})
	c.Name, c.Intro = markupName, markupName
	c.Claims = []Claim{{markupName, "=1+1", Holds, markupName}}
	c.Points[0].Summary.Warnings = []warning.Warning{{Code: warning.ShortWarmup, Text: "The warm-up is short. " + markupName}}
	c.Points[0].Summary.Populations[1].Comparison.Verdict = sweep.Differ
	c.Points[1].Summary.Populations[0] = sweep.Population{Name: names[0], N: 10, Sources: []sweep.Source{{Name: model.SFP}, {Name: model.SNN}},
		Comparison: sweep.Comparison{Verdict: sweep.Inconclusive, Reason: "The population never fires."}}
	c.Points[2].Summary = sweep.Summary{Status: sweep.Pending}
	c.Points[4].Summary = sweep.Summary{Status: sweep.Failed, Error: "the rate ran away"}
	c.Curves = func(point int) (sweep.Curves, error) {
		curves := madeUpCurves(names, uint64(point))
		switch point {
		case 0:
			curves.Spectra = nil
			for _, e := range curves.Excerpts {
				if !e.Whole {
					curves.Trials = append(curves.Trials, sweep.Trial{Origin: e.Origin, Replicas: 20, Step: e.Step, Mean: e.Rate, Variance: e.Rate})
				}
			}
			for i := range 600 {
				curves.Raster = append(curves.Raster, model.Spike{Neuron: int32(i * i % 53), Time: float64(i) * 0.8})
			}
		case 1:
			for i := range 3 {
				curves.Spectra[i].Power, curves.Spectra[i].Plateau = make([]float32, 4000), 0
			}
			for i := range 4 {
				clear(curves.Excerpts[i].Rate)
			}
			curves.Histograms = curves.Histograms[2:]
		}
		return curves, nil
	}
	return c
}

func ring(count int) (names []string) {
	for i := range count {
		names = append(names, fmt.Sprint("P", i))
	}
	return names
}

func thousand() Report {
	return madeUp([]string{"E"}, steps("kj", 0, 0.3, 40), steps("mu", 15, 0.5, 25))
}

type files map[string]string

// collect keeps what is written, and fails on a path that leaves the folder or comes twice.
func collect(t testing.TB, write func(Sink) error) files {
	t.Helper()
	out := files{}
	err := write(func(path string, data []byte) error {
		if _, twice := out[path]; twice || !fs.ValidPath(path) || strings.ContainsAny(path, `<>:"\|?* `) {
			t.Errorf("bad path %q", path)
		}
		out[path] = string(data)
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
	return out
}

func written(t testing.TB, c Report) files {
	t.Helper()
	return collect(t, func(sink Sink) error { return Write(c, sink) })
}

func writtenPoint(t testing.TB, c Report, point int) files {
	t.Helper()
	var curves sweep.Curves
	if statusOf(c.Points[point]) == sweep.Done {
		curves, _ = c.Curves(point)
	}
	return collect(t, func(sink Sink) error { return writePoint(c.Points[point], curves, sink) })
}

func writePoint(p sweep.Result, curves sweep.Curves, sink Sink) error {
	err := WriteTables(context.Background(), p, curves, func(name string, fill func(io.Writer) error) error {
		var out bytes.Buffer
		return errors.Join(fill(&out), sink(name, out.Bytes()))
	})
	return errors.Join(err, WriteFigures(p, curves, sink))
}
