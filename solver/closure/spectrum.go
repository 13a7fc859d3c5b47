package closure

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/interp"

	"github.com/mesosweep/mesosweep/internal/portable"
	"github.com/mesosweep/mesosweep/solver/model"
)

// This file fits the filter on eta.

// fitTolerance is the relative error below which no further mode is spent on a fit.
const fitTolerance = 0.005

// minSpectrum keeps the logarithm of a clockwork neuron's spectrum finite.
const minSpectrum = 1e-4

// etaFilter returns a filter F with |F|² = S/S_white. Uncoupled neurons under the SFP then have the
// measured spectrum S, which carries the paper's Eq. 9 over to trains that are not renewal processes.
func (it *iteration) etaFilter(spectrum estimate, white []float64) model.Filter {
	logGains := make([]float64, len(it.bands))
	for i, value := range spectrum.mean {
		logGains[i] = math.Log(max(real(value), minSpectrum)/max(white[i], minSpectrum)) / 2
	}
	t := target{scale: slices.Repeat([]complex128{1}, len(it.bands))}
	for i, gain := range it.minimumPhase(logGains) {
		// F has half the relative error of S in its modulus, and as much again in its phase.
		power := max(real(spectrum.mean[i]), minSpectrum)
		relative := spectrum.variance[i]/(2*power*power) + fitTolerance*fitTolerance
		t.mean, t.variance = append(t.mean, gain-1), append(t.variance, relative*squaredAbs(gain))
	}
	return model.Filter{Direct: 1, Modes: fitModes([]target{t}, it.bands)[0].Modes}
}

// minimumPhase returns the causal filter that has the given logarithm of its gain in each band, and a
// gain of 1 beyond the last. It folds the cepstrum (Kolmogorov's spectral factorisation).
func (it *iteration) minimumPhase(logGains []float64) []complex128 {
	frequencies := make([]float64, len(it.bands))
	for i, b := range it.bands {
		frequencies[i] = b.frequency
	}
	var curve interp.PiecewiseLinear
	_ = curve.Fit(append(frequencies, 1.5*maxFrequency), append(logGains, 0)) // it has no errors to return

	n := it.clock.bins
	values := make([]complex128, n)
	for k := range values {
		values[k] = complex(curve.Predict(float64(min(k, n-k))/it.clock.seconds())/float64(n), 0)
	}
	cepstrum := fourier.SequenceRadix2(values)
	for k := 1; k < n/2; k++ {
		cepstrum[k], cepstrum[n-k] = 2*cepstrum[k], 0
	}
	logFilter := fourier.CoefficientsRadix2(cepstrum)
	gains := make([]complex128, len(it.bands))
	for i, b := range it.bands {
		phase := imag(logFilter[(b.first+b.end-1)/2]+logFilter[(b.first+b.end)/2]) / 2
		gains[i] = portable.CExp(complex(logGains[i], phase))
	}
	return gains
}
