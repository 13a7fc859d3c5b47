package analysis

// Welch estimates a spectrum from Hann-windowed segments that overlap by half, after removing each
// replica's mean. It is a JointWelch for one trace that is all in memory.
type Welch struct {
	joint   JointWelch
	moments Moments
}

// NewWelch returns an estimator for bins of the given width in ms, and segments in seconds. A
// segment whose number of bins has a prime factor above 200 is shortened by a few bins.
func NewWelch(bin, segment float64) (*Welch, error) {
	joint, err := NewJointWelch(bin, segment, 1, nil)
	if err != nil {
		return nil, err
	}
	return &Welch{joint: *joint}, nil
}

// Add takes in one replica. One that is shorter than a segment counts towards the rate alone.
func (w *Welch) Add(trace []float32) {
	w.moments.Add(trace)
	w.joint.Begin(mean(trace))
	w.joint.Write(trace)
}

// Moments returns the mean and the variance of all that was added.
func (w *Welch) Moments() *Moments { return &w.moments }

// Spectrum returns the estimate from all that was added.
func (w *Welch) Spectrum() Spectrum {
	s := w.joint.Spectrum(0)
	s.Rate, s.RateError = w.moments.Mean(), w.moments.StandardError()
	return s
}

// CrossWelch estimates the cross-spectrum of two traces as Welch does the spectrum of one.
type CrossWelch struct{ joint JointWelch }

// NewCrossWelch returns an estimator for bins of the given width in ms, and segments in seconds.
func NewCrossWelch(bin, segment float64) (*CrossWelch, error) {
	joint, err := NewJointWelch(bin, segment, 2, [][2]int{{0, 1}})
	if err != nil {
		return nil, err
	}
	return &CrossWelch{*joint}, nil
}

// Add takes in two traces of one replica, which start together. The longer one is cut short.
func (c *CrossWelch) Add(a, b []float32) {
	bins := min(len(a), len(b))
	c.joint.Begin(mean(a[:bins]), mean(b[:bins]))
	c.joint.Write(a[:bins], b[:bins])
}

// Step returns the spacing of the frequencies in Hz. Element i of a result lies at (i+1)·Step.
func (c *CrossWelch) Step() float64 {
	step, _ := c.joint.Frequencies()
	return step
}

// Spectrum returns the two-sided density ⟨A B*⟩, whose phase is positive where a leads b. It is
// empty until a whole segment was added.
func (c *CrossWelch) Spectrum() []complex128 { return c.joint.CrossSpectrum(0) }

// Coherence returns the magnitude-squared coherence, or 0 where a trace has no power. That of
// unrelated traces is about one over the number of segments.
func (c *CrossWelch) Coherence() []float64 { return c.joint.Coherence(0) }
