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
