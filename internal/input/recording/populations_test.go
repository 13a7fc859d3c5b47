package recording

import (
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/mesosweep/mesosweep/internal/warning"
)

func pair(e int) []Population { return []Population{{Name: "E", N: e}, {Name: "I", N: 2}} }

// spikeTable returns 1 s of 8 neurons at 10 Hz and then 2 at 50 Hz. An empty row is left out.
func spikeTable(header string, row func(population string, neuron int, ms float64) string) string {
	random, text := rand.New(rand.NewPCG(5, 6)), header
	for neuron := range 10 {
		population, spikes := "E", 10
		if neuron >= 8 {
			population, spikes = "I", 50
		}
		for range spikes {
			text += row(population, neuron, float64(random.IntN(10000))/10)
		}
	}
	return text
}

func TestEveryWayToNamePopulationsGivesTheSameRates(t *testing.T) {
	only := func(name string) string {
		return spikeTable("neuron,time_ms\n", func(population string, neuron int, ms float64) string {
			if name != "" && population != name {
				return ""
			}
			return fmt.Sprintf("%d,%g\n", neuron, ms)
		})
	}
	labelled := func(e, i string) string {
		return spikeTable("population,neuron,time_ms\n", func(population string, neuron int, ms float64) string {
			return fmt.Sprintf("%s,%d,%g\n", map[string]string{"E": e, "I": i}[population], neuron%8, ms)
		})
	}
	separate := files(t, only("E"), only("I"))
	want := mustRead(t, Options{Populations: pair(8), Assignments: []string{"E=0-7", "I=8,9"}}, only(""))
	if e, i := want.Populations[0].MeanRate(), want.Populations[1].MeanRate(); math.Abs(e-10) > 1e-4 || math.Abs(i-50) > 1e-4 {
		t.Fatal(want.Describe())
	}
	for _, c := range []struct{ contents, assignments []string }{
		{nil, []string{"I=" + separate[1], "E=" + separate[0]}},
		{[]string{labelled("E", "I")}, nil},
		{[]string{labelled("exc", "inh")}, []string{"E=exc", "I=inh"}},
		{[]string{labelled("E", "inh")}, []string{"I=inh"}},
		{[]string{labelled("1", "0")}, []string{"E=1", "I=0"}},
	} {
		got := mustRead(t, Options{Populations: pair(8), Assignments: c.assignments}, c.contents...)
		if !reflect.DeepEqual(got.Populations, want.Populations) || len(got.Warnings) > 0 {
			t.Error(c.assignments, got.Describe(), got.Warnings)
		}
	}

	refused(t, files(t, only("")), Options{Populations: pair(8)}, "--population E=0-7 --population I=8-9")
	refused(t, files(t, labelled("exc", "inh")), Options{Populations: pair(8)}, "--population E=exc")
	asks(t, files(t, labelled("E", "inh")), Options{Populations: pair(8)}, "--population I=inh", "--population E=E")
	asks(t, files(t, labelled("E", "I")), Options{}, "--pool")
	asks(t, files(t, only("")), Options{Populations: pair(8), Assignments: []string{"E=1-8", "I=9-10"}}, "--recorded I=1", "ranges")
	refused(t, files(t, only("")), Options{Populations: pair(8), Assignments: []string{"E=0-8", "I=8-9"}}, "no neuron is in two")
	refused(t, files(t, only("")), Options{Populations: pair(8), Assignments: []string{"X=0-7"}}, "populations are E, I")
	refused(t, files(t, only("")), Options{Populations: pair(8), Assignments: []string{"E=0-7", "I=lost.csv"}}, "matches no file")
	part := mustRead(t, Options{Populations: pair(8), Assignments: []string{"E=0-3"}}, only(""))
	if a := part.Populations[0]; !a.IsSubset || a.Recorded != 4 || part.Populations[1].Rates != nil ||
		!slices.Equal(codesOf(part), []warning.Code{warning.RecordingRowsUnused, warning.RecordingPopulationMissing}) {
		t.Error(part.Describe(), part.Warnings)
	}
}

func TestRatesOfSeveralPopulations(t *testing.T) {
	for _, text := range []string{
		"time_ms,rate_I,rate_E\n0,5,1\n0.5,6,2\n",
		"time_ms,E,I\n0,1,5\n0.5,2,6\n",
		"population,time_ms,rate\nE,0,1\nI,0,5\nE,0.5,2\nI,0.5,6\n",
		npyFile[float32]("<f4", "False", "1, 2, 2", 1, 2, 5, 6),
	} {
		got := mustRead(t, Options{Populations: pair(8), TraceBin: 0.5}, text)
		if !slices.Equal(rateOf(got), []float32{1, 2}) || !slices.Equal(got.Populations[1].Rates[0], []float32{5, 6}) {
			t.Errorf("%q: %+v", text, got.Populations)
		}
	}
}

func TestTrials(t *testing.T) {
	shifted := func(trial string, offset float64) string {
		return spikeTable("", func(_ string, neuron int, ms float64) string {
			return fmt.Sprintf("%s%d,%.1f\n", trial, neuron, ms+offset)
		})
	}
	one := "neuron,time_ms\n" + shifted("", 0)
	want := rateOf(mustRead(t, Options{}, one))
	for name, got := range map[string]Recording{
		"files":     mustRead(t, Options{FilesAreTrials: true}, one, one),
		"a column":  mustRead(t, Options{}, "trial,neuron,time_ms\n"+shifted("a,", 0)+shifted("b,", 0)),
		"one clock": mustRead(t, Options{}, "trial,neuron,time_ms\n"+shifted("1,", 0)+shifted("2,", 5000)),
	} {
		if rates := got.Populations[0].Rates; len(rates) != 2 || !slices.Equal(rates[0], want) || !slices.Equal(rates[1], want) {
			t.Error(name, got.Describe())
		}
	}
	asks(t, files(t, one, one), Options{}, "--trials")
	if a := mustRead(t, Options{Pool: true}, one, one).Populations[0]; a.Recorded != 20 || !slices.Equal(a.Rates[0], want) {
		t.Errorf("files that each count their neurons from 0 gave %d at %g Hz", a.Recorded, a.MeanRate())
	}
	asks(t, files(t, one, "neuron,time_ms\n"+shifted("", 1000)), Options{Pool: true}, "never fire at the same time")
	asks(t, files(t, "trial,neuron,time_ms\n"+shifted("1,", 0)+shifted("2,", 5000)), Options{Stimulated: true}, "one clock")
	asks(t, files(t, "trial,neuron,time_ms\n"+shifted("1,", 0)+shifted("2,1", 0)), Options{}, "one trial only")
}

// Poisson neurons that follow a common, strongly modulated rate have the private spectrum ν at
// every frequency, so M of N have (1/M − 1/N) ν more than all, and nothing of the modulation.
func TestSamplingNoiseIsThatOfPrivateSpikes(t *testing.T) {
	const recorded, size, rate, seconds, modulation = 30, 120, 20.0, 40, 50.0
	random := rand.New(rand.NewPCG(7, 8))
	var text strings.Builder
	text.WriteString("neuron,time_s\n")
	for neuron := range recorded {
		for s := random.ExpFloat64() / (2 * rate); s < seconds; s += random.ExpFloat64() / (2 * rate) {
			if 2*random.Float64() < 1+math.Sin(2*math.Pi*modulation*s) {
				fmt.Fprintf(&text, "%d,%.7f\n", neuron, s)
			}
		}
	}
	got := mustRead(t, Options{Populations: sized(size), Recorded: []string{"A=30"}}, text.String())
	a := got.Populations[0]
	noise, want := spectrumOf(t, got.Bin, a.SamplingNoise...), (1.0/recorded-1.0/size)*a.MeanRate()
	// One frequency has 6 groups of 79 segments, and so an error of 5%.
	if mean, atPeak := stat.Mean(noise.Power[1:], nil), noise.Power[int(modulation)]; math.Abs(mean/want-1) > 0.02 || math.Abs(atPeak/want-1) > 0.2 {
		t.Errorf("the noise is %.4g, and %.4g at the rhythm; want %.4g", mean, atPeak, want)
	}
}

func TestNeuronsOfUnequalRatesMakeASubsetUncertain(t *testing.T) {
	text := spikeTable("neuron,time_ms\n", func(_ string, neuron int, ms float64) string { return fmt.Sprintf("%d,%g\n", neuron, ms) })
	got := mustRead(t, Options{Populations: sized(20), Recorded: []string{"10"}}, text)
	const mean, variance = 18, (8*8*8 + 2*32*32) / 9.0 // of eight counts of 10 and two of 50
	if want := math.Sqrt((variance - mean) * (1.0/10 - 1.0/20)); math.Abs(got.Populations[0].RateError-want) > 1e-9 {
		t.Errorf("got %g Hz, want %g", got.Populations[0].RateError, want)
	}
}
