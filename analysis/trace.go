package analysis

import (
	"fmt"
	"math"
)

// Coarsen returns the means over groups of factor bins. An incomplete last group is left out.
func Coarsen[T float32 | float64](trace []T, factor int) []float32 {
	factor = max(factor, 1)
	coarse := make([]float32, len(trace)/factor)
	for i := range coarse {
		coarse[i] = float32(mean(trace[i*factor : (i+1)*factor]))
	}
	return coarse
}

// FitSine fits offset + amplitude · sin(2π freq t + phase) to a trace that begins at t = 0, by least
// squares, and undoes the smoothing by bins of the given width in ms. The phase is in degrees, and
// negative for a lag. The gain is the amplitude over that of the stimulus.
func FitSine(trace []float32, bin, freq float64) (amplitude, phase float64, err error) {
	cyclesPerBin, n := freq*bin/1000, float64(len(trace))
	if !(bin > 0 && cyclesPerBin < 0.5 && cyclesPerBin*n >= 1) {
		return 0, 0, fmt.Errorf("a sine of %g Hz needs a whole period, of more than two bins; the trace has %d bins of %g ms",
			freq, len(trace), bin)
	}
	centre := mean(trace)
	var s, c, ss, sc, cc, xs, xc float64 // for the normal equations: sums of products of sin, cos and x
	for i, value := range trace {
		sin, cos := math.Sincos(2 * math.Pi * cyclesPerBin * (float64(i) + 0.5))
		x := float64(value) - centre
		s, c = s+sin, c+cos
		ss, sc, cc = ss+sin*sin, sc+sin*cos, cc+cos*cos
		xs, xc = xs+x*sin, xc+x*cos
	}
	ss, sc, cc = ss-s*s/n, sc-s*c/n, cc-c*c/n // eliminates the offset
	determinant := ss*cc - sc*sc
	ofSin, ofCos := (xs*cc-xc*sc)/determinant, (xc*ss-xs*sc)/determinant
	return math.Hypot(ofSin, ofCos) / binGain(freq, bin), math.Atan2(ofCos, ofSin) * 180 / math.Pi, nil
}
