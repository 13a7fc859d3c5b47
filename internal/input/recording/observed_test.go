package recording

import (
	"fmt"
	"math"
	"math/rand/v2"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/mesosweep/mesosweep/internal/warning"
)

// poissonTable returns the spikes of Poisson neurons whose rates, by neuron and second, are at most limit.
func poissonTable(neurons int, seconds, limit float64, rate func(neuron int, s float64) float64) string {
	random := rand.New(rand.NewPCG(9, 10))
	text := []byte("neuron,time_s\n")
	for neuron := range neurons {
		for s := random.ExpFloat64() / limit; s < seconds; s += random.ExpFloat64() / limit {
			if limit*random.Float64() < rate(neuron, s) {
				text = fmt.Appendf(text, "%d,%.7f\n", neuron, s)
			}
		}
	}
	return string(text)
}

// silentDuring returns 12 s of 20 neurons at 20 Hz, without the spikes of some times.
func silentDuring(isSilent func(s float64) bool) string {
	return poissonTable(20, 12, 20, func(_ int, s float64) float64 {
		if isSilent(s) {
			return 0
		}
		return 20
	})
}

// expectRate allows four standard errors of a Poisson count.
func expectRate(t *testing.T, got Recording, want float64) {
	t.Helper()
	if a := got.Populations[0]; math.Abs(a.MeanRate()/want-1) > 4/math.Sqrt(float64(a.Spikes)) {
		t.Errorf("%v; want %g Hz", got.Describe(), want)
	}
}

// answers returns the values of --observed that a question offers.
func answers(question string) (values []string) {
	for _, match := range regexp.MustCompile(`--observed ([-\d][-\d.:,]*)`).FindAllStringSubmatch(question, -1) {
		values = append(values, match[1])
	}
	return values
}

func TestAGapIsAskedAboutAndEitherAnswerWorks(t *testing.T) {
	text := silentDuring(func(s float64) bool { return s > 4 && s < 7 })
	offered := answers(asks(t, files(t, text), Options{}, "no spike from"))
	for i, want := range []float64{20, 15} {
		expectRate(t, mustRead(t, Options{Observed: offered[i : i+1]}, text), want)
	}
	for _, o := range []Options{
		{Observed: []string{"0:4,7000ms:12"}},
		{Excluded: []string{"4:7"}},
		{Observed: append(files(t, "Start (ms);Stop (ms)\n7000;20000\n0;3000\n2000;4000\n"), "-5:12")},
	} {
		if got := mustRead(t, o, text); !slices.Equal(got.Bins, []int{8000, 10000}) {
			t.Error(o, got.Describe())
		}
	}
	asks(t, files(t, text), Options{Excluded: []string{"4:7"}, Stimulated: true}, "aligned")
	asks(t, []string{nestSample}, Options{From: new(0.0)}, "no spike from 0 to 2.0005")
	asks(t, []string{nestSample}, Options{To: new(60.0)}, "to 60 s")
	asks(t, files(t, silentDuring(func(s float64) bool { return math.Mod(s, 2) > 1 })), Options{}, "other long stretches")
	// The pauses of a rhythm are no gaps.
	expectRate(t, mustRead(t, Options{From: new(0.0), To: new(12.0)}, silentDuring(func(s float64) bool { return math.Mod(s, 0.6) > 0.3 })), 10)
	for _, bad := range []string{"5", "5:3", "0:1mV", "lost.csv"} {
		refused(t, files(t, text), Options{Observed: []string{bad}}, "as 0:5,7:12")
	}
	refused(t, files(t, text), Options{Observed: files(t, "population,start_s,stop_s\nE,0,4\nI,0,12\n")}, "names the neuron")
	refused(t, files(t, text), Options{Observed: []string{"0:12"}, Excluded: files(t, "trial,start_s,stop_s\n7,4,7\n")}, `the trial "7"`)
	refused(t, files(t, text), Options{Observed: []string{"50:60"}}, "no spike lies in the observed")
}

func TestAStraySpikeIsAskedAboutBeforeItTakesMemory(t *testing.T) {
	paths := files(t, silentDuring(func(float64) bool { return false })+"3,90000\n")
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	offered := answers(asks(t, paths, Options{}, "to 90000 s"))
	refused(t, paths, Options{Observed: offered[1:], Memory: 250 << 20}, "the memory is 250 MiB")
	if runtime.ReadMemStats(&after); after.TotalAlloc-before.TotalAlloc > 50<<20 {
		t.Errorf("%d MiB were allocated", (after.TotalAlloc-before.TotalAlloc)>>20)
	}
	got, err := Read(paths, Options{Observed: offered[:1]})
	if err != nil {
		t.Fatal(err)
	}
	expectRate(t, got, 20)
}

func TestTrialsKeepTheirOwnLengths(t *testing.T) {
	short, long := silentDuring(func(s float64) bool { return s > 1 }), silentDuring(func(s float64) bool { return s > 11 })
	asks(t, files(t, short, long), Options{FilesAreTrials: true}, "table of trial, start_s and stop_s")
	o := Options{FilesAreTrials: true, Observed: files(t, "trial,start_s,stop_s\n1,0,1\n2,0,11\n")}
	got := mustRead(t, o, short, long)
	if expectRate(t, got, 20); !slices.Equal(got.Bins, []int{2000, 22000}) || got.TrialDuration() != 11 {
		t.Error(got.Describe())
	}
	o.Observed = files(t, "trial,start_s,stop_s\n0,0,1\n1,0,11\n")
	refused(t, files(t, short, long), o, "does not list every trial")
	// Before a stimulus, all trials may be silent.
	response := silentDuring(func(s float64) bool { return s < 6 })
	expectRate(t, mustRead(t, Options{FilesAreTrials: true, Stimulated: true, From: new(0.0)}, response, response), 10)
}

// Poisson neurons that follow one modulated rate, and of which two thirds are lost half way. The rhythm
// must keep its power, and the rest of the spectrum must be that of all N plus the sampling noise.
func TestNeuronsThatComeAndGo(t *testing.T) {
	const neurons, size, rate, seconds, modulation = 42, 200, 20.0, 40.0, 50
	text := poissonTable(neurons, seconds, 2*rate, func(_ int, s float64) float64 { return rate * (1 + math.Sin(2*math.Pi*modulation*s)) })
	table := "unit,start_s,stop_s\n"
	for neuron := range neurons {
		table += fmt.Sprintf("%d,0,%g\n", neuron, []float64{seconds, seconds / 2, seconds / 2}[neuron%3])
	}
	got := mustRead(t, Options{Populations: sized(size), Observed: files(t, table)}, text)
	a := got.Populations[0]
	if want := float64(a.Spikes) / (neurons * seconds * 2 / 3); math.Abs(a.MeanRate()/want-1) > 1e-6 || a.Recorded != 21 || !a.IsSubset {
		t.Errorf("%v; want %g Hz", got.Describe(), want)
	}
	expectRate(t, got, rate)
	power, noise := spectrumOf(t, got.Bin, a.Rates...).Power, spectrumOf(t, got.Bin, a.SamplingNoise...).Power
	// A Poisson count of 20,000 spikes gives each mean an error of 1%, and the rhythm one of 2%.
	plateau := rate * (1.0/42 + 1.0/14) / 2
	for name, ratio := range map[string]float64{
		"the plateau": stat.Mean(power[100:], nil) / plateau,
		"the noise":   stat.Mean(noise[100:], nil) / (plateau - rate/size),
		"the rhythm":  (floats.Sum(power[modulation-2:modulation+3]) - 5*plateau) / (rate * rate / 4),
	} {
		if math.Abs(ratio-1) > 0.06 {
			t.Errorf("%s has %.3f of its power", name, ratio)
		}
	}
	if noise[modulation] > 2*plateau {
		t.Errorf("the rhythm leaks into the noise: %g", noise[modulation])
	}
	asks(t, files(t, text), Options{Observed: files(t, table), Stimulated: true}, "different times")
	refused(t, files(t, text), Options{Observed: files(t, "unit,start_s,stop_s\n0,0,40\n")}, "does not list")
}

func TestIntervalsAreSetsOfBins(t *testing.T) {
	random := rand.New(rand.NewPCG(11, 12))
	draw := func() (intervals, map[int64]bool) {
		parts, bins := make([]interval, random.IntN(5)), map[int64]bool{}
		for i := range parts {
			parts[i].first = random.Int64N(30)
			parts[i].end = parts[i].first + random.Int64N(8)
			for bin := parts[i].first; bin < parts[i].end; bin++ {
				bins[bin] = true
			}
		}
		return union(parts), bins
	}
	for range 500 {
		a, inA := draw()
		b, inB := draw()
		both, onlyA := a.intersect(b...), a.intersect(b.complement()...)
		for bin := range int64(40) {
			if both.contains(bin) != (inA[bin] && inB[bin]) || onlyA.contains(bin) != (inA[bin] && !inB[bin]) || a.length() != int64(len(inA)) {
				t.Fatal(a, b, bin)
			}
		}
	}
}

func TestTheNumberOfNeuronsIsNeverAssumed(t *testing.T) {
	paths := sample("uncoupled/spikes.npz")
	asks(t, paths, Options{TimeUnit: "s", Populations: sized(40)}, "--recorded 10", "--recorded 40")
	asks(t, paths, Options{TimeUnit: "s", Populations: sized(8)}, "--n 10")
	asks(t, paths, Options{TimeUnit: "s", Populations: sized(40), Recorded: []string{"5"}}, "--recorded 10")
	// At three spikes each, one neuron in twenty is silent by chance; one in ten more is not.
	sparse := poissonTable(2000, 1, 3, func(int, float64) float64 { return 3 })
	expectRate(t, mustRead(t, Options{Populations: sized(2000)}, sparse), 3)
	asks(t, files(t, sparse), Options{Populations: sized(2080)}, "--recorded")
}

func TestARateThatSuggestsAWrongUnitIsAskedAbout(t *testing.T) {
	paths := sample("spikes-2col.npy")
	asks(t, paths, Options{TimeUnit: "us", Bin: 0.1}, "--time-unit")
	offered := answers(asks(t, paths, Options{TimeUnit: "s"}, "0.02", "--time-unit"))
	if _, err := Read(paths, Options{TimeUnit: "s", Observed: offered}); err != nil {
		t.Error(err)
	}
}

func TestTimesCoarserThanTheBinSetIt(t *testing.T) {
	text := "neuron,time_ms\n"
	for i := range 500 {
		text += fmt.Sprintf("%d,%d\n", i%10, 2*i)
	}
	got := mustRead(t, Options{}, text)
	if got.Bin != 2 || slices.Min(rateOf(got)) != 50 || slices.Max(rateOf(got)) != 50 || !slices.Equal(codesOf(got), []warning.Code{warning.RecordingBinChanged}) {
		t.Error(got.Describe(), got.Warnings)
	}
}

func TestAThreadsFileMayNotBreakOffEarly(t *testing.T) {
	var threads [2]string
	for i := range 2000 {
		threads[i%2] += fmt.Sprintf("%d %.1f\n", i%10, 5*float64(i)+float64(i%7)/10)
	}
	half := threads[1][:strings.Index(threads[1], " 5005")]
	o := Options{TimeUnit: "ms"}
	asks(t, files(t, threads[0], half), o, "cut short", "--to 4.995")
	o.To = new(4.995)
	expectRate(t, mustRead(t, o, threads[0], half), 20)
}
