package analysis

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/dsp/window"
)

const (
	minSegmentBins = 4
	maxSegmentBins = 1 << 30
	// The cost of a Fourier transform grows with the largest prime factor of its length.
	maxPrimeFactor = 200
	// The periodograms of two Hann windows that overlap by half have this correlation (Welch 1967).
	overlapCorrelation = 1.0 / 36
)

// JointWelch estimates the spectra of several traces that were recorded together, and the
// coherences of chosen pairs, by the method of Welch (1967). It takes each replica in pieces and
// holds only one segment, so its memory does not depend on the length of the run. Where the pieces
// are cut makes no difference.
type JointWelch struct {
	bin    float64 // ms
	length int     // of a segment, in bins
	traces []welchTrace
	pairs  [][2]int
	cross  [][]complex128 // by pair, summed over segments

	segments        int
	replicaSegments int // of those, the current replica's
	overlaps        int // pairs of segments that overlap

	// These are made for the first segment, since many runs are shorter than one.
	fft            *fourier.FFT
	window, buffer []float64
}

// welchTrace is what a JointWelch keeps of one trace.
type welchTrace struct {
	mean            float64
	pending         []float32    // the beginning of the next segment
	coefficients    []complex128 // of the last segment, from frequency zero on
	sum, replicaSum []float64    // of the periodograms
	bands           [allBands]batchMeans
}

// NewJointWelch returns an estimator for bins of the given width in ms, and segments in seconds.
// A segment whose number of bins has a prime factor above 200 is shortened by a few bins.
func NewJointWelch(bin, segment float64, traces int, pairs [][2]int) (*JointWelch, error) {
	bins := math.Round(segment * 1000 / bin)
	if !(bin > 0 && bins >= minSegmentBins && bins <= maxSegmentBins) {
		return nil, fmt.Errorf("a segment of %g s must hold from %d to %d bins of %g ms", segment, minSegmentBins, maxSegmentBins, bin)
	}
	length := int(bins)
	for !quickToTransform(length) {
		length--
	}
	return &JointWelch{bin: bin, length: length, traces: make([]welchTrace, traces), pairs: pairs, cross: make([][]complex128, len(pairs))}, nil
}

func quickToTransform(n int) bool {
	for factor := 2; factor <= maxPrimeFactor; factor++ {
		for n%factor == 0 {
			n /= factor
		}
	}
	return n == 1
}

// Frequencies returns the spacing in Hz and the number of the frequencies. Element i of every
// result lies at (i+1)·step.
func (w *JointWelch) Frequencies() (step float64, count int) {
	return 1000 / (w.bin * float64(w.length)), w.length / 2
}

// Begin starts a replica whose traces have the given means, which are removed.
func (w *JointWelch) Begin(means ...float64) {
	w.replicaSegments = 0
	for i := range w.traces {
		t := &w.traces[i]
		t.mean, t.pending = means[i], t.pending[:0]
		clear(t.replicaSum)
	}
}

// Write takes in the next bins of the current replica: equally many for every trace.
func (w *JointWelch) Write(pieces ...[]float32) {
	for from := 0; len(pieces) > 0 && from < len(pieces[0]); {
		to := min(from+w.length-len(w.traces[0].pending), len(pieces[0]))
		for i, piece := range pieces {
			w.traces[i].pending = append(w.traces[i].pending, piece[from:to]...)
		}
		if len(w.traces[0].pending) == w.length {
			w.addSegment()
		}
		from = to
	}
}

// allocate scales the window so that the squared modulus of a coefficient is a two-sided density.
func (w *JointWelch) allocate() {
	const hannMeanSquare = 3.0 / 8
	w.fft, w.buffer = fourier.NewFFT(w.length), make([]float64, w.length)
	// gonum's window is symmetric. Without its last point it is the periodic one that spectra need.
	w.window = window.NewValues(window.Hann, w.length+1)[:w.length]
	scale := math.Sqrt(w.bin / 1000 / (hannMeanSquare * float64(w.length)))
	for i := range w.window {
		w.window[i] *= scale
	}
	_, count := w.Frequencies()
	for i := range w.traces {
		t := &w.traces[i]
		t.coefficients, t.sum, t.replicaSum = make([]complex128, count+1), make([]float64, count), make([]float64, count)
	}
	for i := range w.cross {
		w.cross[i] = make([]complex128, count)
	}
}

func (w *JointWelch) addSegment() {
	if w.fft == nil {
		w.allocate()
	}
	step, count := w.Frequencies()
	for i := range w.traces {
		t := &w.traces[i]
		for j, weight := range w.window {
			w.buffer[j] = weight * (float64(t.pending[j]) - t.mean)
		}
		w.fft.Coefficients(t.coefficients, w.buffer)
		t.pending = append(t.pending[:0], t.pending[w.length/2:]...)

		periodogram := w.buffer[:count]
		for f, z := range t.coefficients[1:] {
			periodogram[f] = squaredModulus(z)
			t.sum[f] += periodogram[f]
			t.replicaSum[f] += periodogram[f]
		}
		for band := range t.bands {
			t.bands[band].add(mean(inBand(periodogram, step, band-slowBands)))
		}
	}
	for i, pair := range w.pairs {
		a, b := w.traces[pair[0]].coefficients[1:], w.traces[pair[1]].coefficients[1:]
		for f := range w.cross[i] {
			w.cross[i][f] += a[f] * complex(real(b[f]), -imag(b[f]))
		}
	}
	if w.replicaSegments > 0 {
		w.overlaps++
	}
	w.segments++
	w.replicaSegments++
}

// average turns a sum of periodograms into a spectrum.
func (w *JointWelch) average(sum []float64, segments, overlaps int) Spectrum {
	s := Spectrum{Segments: segments}
	s.Step, _ = w.Frequencies()
	if segments == 0 {
		return s
	}
	n := float64(segments)
	s.dof = 2 * n / (1 + 2*overlapCorrelation*float64(overlaps)/n)
	s.Power = make([]float64, len(sum))
	for f, total := range sum {
		s.Power[f] = total / n
	}
	return s
}

// ReplicaSpectrum returns a trace's spectrum in the current replica alone. It has no errors of
// bands, so it serves to find peaks and not for a verdict.
func (w *JointWelch) ReplicaSpectrum(trace int) Spectrum {
	return w.average(w.traces[trace].replicaSum, w.replicaSegments, w.replicaSegments-1)
}

// Spectrum returns a trace's spectrum over all replicas. Its Rate and RateError are left for the
// caller to fill in, from Moments.
func (w *JointWelch) Spectrum(trace int) Spectrum {
	t := &w.traces[trace]
	s := w.average(t.sum, w.segments, w.overlaps)
	for band := range t.bands {
		power := inBand(s.Power, s.Step, band-slowBands)
		level := mean(power)
		if level == 0 {
			continue
		}
		s.bandErrors[band] = t.bands[band].standardError() / level
		if w.segments < MinSegments {
			// So few segments can lie close together by chance.
			s.bandErrors[band] = max(s.bandErrors[band], math.Sqrt(2/s.pooledDOF(len(power))))
		}
	}
	return s
}

// Coherence returns a pair's magnitude-squared coherence, or 0 where a trace has no power. That of
// unrelated traces is about one over the number of segments.
func (w *JointWelch) Coherence(pair int) []float64 {
	a, b := w.traces[w.pairs[pair][0]].sum, w.traces[w.pairs[pair][1]].sum
	coherence := make([]float64, len(w.cross[pair]))
	for f, sum := range w.cross[pair] {
		if product := a[f] * b[f]; product > 0 {
			coherence[f] = min(squaredModulus(sum)/product, 1)
		}
	}
	return coherence
}
