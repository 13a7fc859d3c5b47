package fit

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/mesosweep/mesosweep/analysis"
	"github.com/mesosweep/mesosweep/internal/param"
)

// Trace is what was recorded of one population.
type Trace struct {
	Population int
	Rates      [][]float32 // Hz, by trial
	// If only Recorded of N neurons were recorded, Noise holds traces whose mean spectrum is what
	// that adds, and RateError is the standard error that their choice gives the mean rate.
	Recorded, N int
	Noise       [][]float32
	RateError   float64
}

// Segments returns into how many half-overlapping segments of the given seconds trials are cut, from
// their numbers of bins of the given ms.
func Segments(trials []int, bin, segment float64) (segments int) {
	for _, bins := range trials {
		segments += max(int(2*float64(bins)*bin/1000/segment+1e-9)-1, 0)
	}
	return segments
}

// AddTrace adds a population's mean rate and the bands of its spectrum. The bin is in ms, and the
// segment in s.
func (t *Target) AddTrace(trace Trace, bin, segment float64) error {
	welch, err := analysis.NewJointWelch(bin, segment, 1, nil)
	if err != nil {
		return param.Errorf("%v: change --segment or --bin", err)
	}
	step, count := welch.Frequencies()
	length := int(math.Round(1000 / (bin * step)))
	hop := length / 2
	var bins, segments int
	for _, rates := range trace.Rates {
		bins, segments = bins+len(rates), segments+max((len(rates)-length+hop)/hop, 0)
	}
	t.FreqStep, t.Seconds = step, float64(bins)*bin/1000
	if segments < MinSegments {
		return param.Errorf("the recording holds %d segments of %g s, and a fit needs %d: lower --segment, or record for longer", segments, segment, MinSegments)
	}

	observations := bandsOf(trace.Population, step, count, float64(segments))
	if len(observations) == 0 {
		return param.Errorf("segments of %g s in bins of %g ms resolve too few frequencies for a fit: raise --segment or lower --bin", segment, bin)
	}
	observations = append(observations, Observation{Quantity: meanRate, Population: trace.Population})
	blocks := newBlockSums(len(observations), segments)
	values := make([]float64, len(observations))
	var whole analysis.Moments
	for _, rates := range trace.Rates {
		whole.Add(rates)
		mean := meanOf(rates)
		for from := 0; from+length <= len(rates); from += hop {
			welch.Begin(mean)
			welch.Write(rates[from : from+length])
			power := welch.ReplicaSpectrum(0).Power
			for i, band := range observations[:len(values)-1] {
				values[i] = band.meanOf(power)
			}
			values[len(values)-1] = meanOf(rates[from : from+hop]) // only this half is the segment's own
			blocks.add(values)
		}
	}
	for i := range observations {
		observations[i].Value, observations[i].Blocks = blocks.meanAndErrors(i)
		if !(observations[i].Value > 0) {
			return param.Errorf("a population of the recording is silent or constant, so it has no spectrum to fit: leave it out with --population")
		}
	}
	rate := &observations[len(observations)-1]
	rate.Value = whole.Mean()
	relativeError := trace.RateError / rate.Value
	rate.Variance = rate.scatter() + relativeError*relativeError
	addSamplingNoise(observations[:len(observations)-1], trace, bin, segment)
	t.Observations = append(t.Observations, observations...)
	return nil
}

func addSamplingNoise(bands []Observation, trace Trace, bin, segment float64) {
	welch, err := analysis.NewWelch(bin, segment)
	if err != nil || len(trace.Noise) == 0 {
		return
	}
	for _, noise := range trace.Noise {
		welch.Add(noise)
	}
	power := welch.Spectrum().Power
	for i, band := range bands {
		bands[i].Recorded, bands[i].Private = trace.Recorded, band.meanOf(power)/(1/float64(trace.Recorded)-1/float64(trace.N))
	}
}

func meanOf(rates []float32) float64 {
	var sum float64
	for _, x := range rates {
		sum += float64(x)
	}
	return sum / float64(len(rates))
}

// blockSums adds up the values of successive segments in at most maxBlocks blocks.
type blockSums struct {
	sums            [][]float64 // by observation and block
	counts          []float64   // by block
	added, segments int
}

func newBlockSums(observations, segments int) *blockSums {
	b := &blockSums{counts: make([]float64, min(segments, maxBlocks)), segments: segments}
	for range observations {
		b.sums = append(b.sums, make([]float64, len(b.counts)))
	}
	return b
}

func (b *blockSums) add(values []float64) {
	block := b.added * len(b.counts) / b.segments
	for i, x := range values {
		b.sums[i][block] += x
	}
	b.counts[block]++
	b.added++
}

func (b *blockSums) meanAndErrors(observation int) (mean float64, errors []float32) {
	total, blocks := floats.Sum(b.sums[observation]), float64(len(b.counts))
	mean = total / float64(b.segments)
	for block, sum := range b.sums[observation] {
		errors = append(errors, float32((sum-mean*b.counts[block])/total*math.Sqrt(blocks/(blocks-1))))
	}
	return mean, errors
}
