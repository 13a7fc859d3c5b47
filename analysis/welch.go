package analysis

import "math"

// Welch estimates a spectrum from Hann-windowed segments that overlap by half, after removing each
// replica's mean.
type Welch struct {
	segmenter segmenter
	moments   Moments
	sum       []float64
	segments  int
	overlaps  int
	bands     [BandCount]series
}

// NewWelch returns an estimator for bins of the given width in ms, and segments in seconds. A
// segment whose number of bins has a prime factor above 200 is shortened by a few bins.
func NewWelch(bin, segment float64) (*Welch, error) {
	s, err := newSegmenter(bin, segment)
	if err != nil {
		return nil, err
	}
	return &Welch{segmenter: s}, nil
}

// Add takes in one replica. One that is shorter than a segment counts towards the rate alone.
func (w *Welch) Add(trace []float32) {
	w.moments.Add(trace)
	count := w.segmenter.count(len(trace))
	if count == 0 {
		return
	}
	periodogram := make([]float64, w.segmenter.length/2)
	if w.sum == nil {
		w.sum = make([]float64, len(periodogram))
	}
	centre := mean(trace)
	var coefficients []complex128
	for segment := range count {
		coefficients = w.segmenter.transform(coefficients, trace, centre, segment)
		for i := range periodogram {
			periodogram[i] = squaredModulus(coefficients[i+1])
			w.sum[i] += periodogram[i]
		}
		for band := range w.bands {
			w.bands[band].add(mean(inBand(periodogram, w.segmenter.freqStep(), band)))
		}
	}
	w.segments += count
	w.overlaps += count - 1
}

// Moments returns the mean and the variance of all that was added.
func (w *Welch) Moments() *Moments { return &w.moments }

// Spectrum returns the estimate from all that was added.
func (w *Welch) Spectrum() Spectrum {
	s := Spectrum{
		Step: w.segmenter.freqStep(), Segments: w.segments,
		Rate: w.moments.Mean(), RateError: w.moments.StandardError(),
	}
	if w.segments == 0 {
		return s
	}
	n := float64(w.segments)
	s.dof = 2 * n / (1 + 2*overlapCorrelation*float64(w.overlaps)/n)
	s.Power = make([]float64, len(w.sum))
	for i, sum := range w.sum {
		s.Power[i] = sum / n
	}
	for band := range w.bands {
		power := inBand(s.Power, s.Step, band)
		level := mean(power)
		if level == 0 {
			continue
		}
		s.bandErrors[band] = w.bands[band].standardError() / level
		if w.segments < MinSegments {
			// So few segments can lie close together by chance.
			s.bandErrors[band] = max(s.bandErrors[band], math.Sqrt(2/s.pooledDOF(len(power))))
		}
	}
	return s
}

// CrossWelch estimates the cross-spectrum of two traces as Welch does the spectrum of one.
type CrossWelch struct {
	segmenter      segmenter
	cross          []complex128
	powerA, powerB []float64
	segments       int
}

// NewCrossWelch returns an estimator for bins of the given width in ms, and segments in seconds.
func NewCrossWelch(bin, segment float64) (*CrossWelch, error) {
	s, err := newSegmenter(bin, segment)
	if err != nil {
		return nil, err
	}
	return &CrossWelch{segmenter: s}, nil
}

// Add takes in two traces of one replica, which start together. The longer one is cut short.
func (c *CrossWelch) Add(a, b []float32) {
	bins := min(len(a), len(b))
	count := c.segmenter.count(bins)
	if count == 0 {
		return
	}
	if n := c.segmenter.length / 2; c.cross == nil {
		c.cross, c.powerA, c.powerB = make([]complex128, n), make([]float64, n), make([]float64, n)
	}
	centreA, centreB := mean(a[:bins]), mean(b[:bins])
	var ofA, ofB []complex128
	for segment := range count {
		ofA = c.segmenter.transform(ofA, a, centreA, segment)
		ofB = c.segmenter.transform(ofB, b, centreB, segment)
		for i := range c.cross {
			x, y := ofA[i+1], ofB[i+1]
			c.cross[i] += x * complex(real(y), -imag(y))
			c.powerA[i] += squaredModulus(x)
			c.powerB[i] += squaredModulus(y)
		}
	}
	c.segments += count
}

// Step returns the spacing of the frequencies in Hz. Element i of a result lies at (i+1)·Step.
func (c *CrossWelch) Step() float64 { return c.segmenter.freqStep() }

// Spectrum returns the two-sided density ⟨A B*⟩, whose phase is positive where a leads b. It is
// empty until a whole segment was added.
func (c *CrossWelch) Spectrum() []complex128 {
	spectrum := make([]complex128, len(c.cross))
	for i, sum := range c.cross {
		spectrum[i] = sum / complex(float64(c.segments), 0)
	}
	return spectrum
}

// Coherence returns the magnitude-squared coherence, or 0 where a trace has no power. That of
// unrelated traces is about one over the number of segments.
func (c *CrossWelch) Coherence() []float64 {
	coherence := make([]float64, len(c.cross))
	for i, sum := range c.cross {
		if product := c.powerA[i] * c.powerB[i]; product > 0 {
			coherence[i] = min(squaredModulus(sum)/product, 1)
		}
	}
	return coherence
}
