package analysis

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/dsp/fourier"
)

const (
	minSegmentBins = 4
	maxSegmentBins = 1 << 30
	// The transform's cost grows with the largest prime factor of its length.
	largestFactor = 200
	// overlapCorrelation is that of the periodograms of two Hann windows that overlap by half.
	overlapCorrelation = 1.0 / 36
)

// segmenter cuts traces into windowed segments and transforms them.
type segmenter struct {
	bin    float64
	length int

	// Made on first use, since many runs are shorter than a segment.
	fft            *fourier.FFT
	window, buffer []float64
}

func newSegmenter(bin, segment float64) (segmenter, error) {
	length := math.Round(segment * 1000 / bin)
	if !(bin > 0 && length >= minSegmentBins && length <= maxSegmentBins) {
		return segmenter{}, fmt.Errorf("a segment of %g s must hold from %d to %d bins of %g ms",
			segment, minSegmentBins, maxSegmentBins, bin)
	}
	n := int(length)
	for !quickToTransform(n) {
		n--
	}
	return segmenter{bin: bin, length: n}, nil
}

func quickToTransform(n int) bool {
	for factor := 2; factor <= largestFactor; factor++ {
		for n%factor == 0 {
			n /= factor
		}
	}
	return n == 1
}

func (s *segmenter) freqStep() float64 { return 1000 / (s.bin * float64(s.length)) }

// count returns how many segments fit in a trace of the given length.
func (s *segmenter) count(bins int) int {
	if bins < s.length {
		return 0
	}
	return 1 + (bins-s.length)/(s.length/2)
}

// transform returns the Fourier coefficients of a segment from frequency zero on, scaled so that
// their squared modulus is a two-sided density. It reuses dst, which may be nil.
func (s *segmenter) transform(dst []complex128, trace []float32, centre float64, segment int) []complex128 {
	if s.fft == nil {
		s.fft = fourier.NewFFT(s.length)
		s.window, s.buffer = make([]float64, s.length), make([]float64, s.length)
		const meanSquare = 3.0 / 8
		scale := math.Sqrt(s.bin / 1000 / (meanSquare * float64(s.length)))
		for i := range s.window {
			s.window[i] = scale * square(math.Sin(math.Pi*float64(i)/float64(s.length)))
		}
	}
	trace = trace[segment*(s.length/2):]
	for i, weight := range s.window {
		s.buffer[i] = weight * (float64(trace[i]) - centre)
	}
	return s.fft.Coefficients(dst, s.buffer)
}

func squaredModulus(z complex128) float64 { return real(z)*real(z) + imag(z)*imag(z) }
