package analysis

import "math"

// BandCount is the number of third-octave bands from 2 to 512 Hz.
const BandCount = 24

// Below those lie the slow bands, from 1/32 to 2 Hz, numbered from −slowBands to −1.
const (
	slowBands = 18
	allBands  = slowBands + BandCount
)

// Bands is a spectrum's mean power in each band.
type Bands struct {
	// Power is 0 in a band that holds no frequency of the spectrum.
	Power [BandCount]float64
	// Error is the standard error of Power, as a share of it. It comes from the scatter over
	// segments and their correlation, so it holds for narrow peaks and oscillations too.
	Error [BandCount]float64
}

// BandEdges returns the limits of a band, counted from 0, in Hz. It holds low ≤ f < high.
func BandEdges(band int) (low, high float64) {
	// Edge i lies at 2^(i/3)/32 Hz. Ldexp makes the whole octaves exact.
	edge := func(i int) float64 { return math.Ldexp(math.Cbrt(math.Ldexp(1, i%3)), 1+i/3-slowBands/3) }
	return edge(slowBands + band), edge(slowBands + band + 1)
}

// inBand returns the elements of power that lie in a band.
func inBand(power []float64, step float64, band int) []float64 {
	if !(step > 0) {
		return nil
	}
	first := func(freq float64) int {
		const rounding = 1e-9
		return int(min(max(math.Ceil(freq/step-rounding)-1, 0), float64(len(power))))
	}
	low, high := BandEdges(band)
	return power[first(low):first(high)]
}

// Bands returns the mean power in the third-octave bands.
func (s Spectrum) Bands() Bands { return s.bandsFrom(0, BandCount) }

// bandsFrom returns count bands, of which the lowest has the number first.
func (s Spectrum) bandsFrom(first, count int) Bands {
	var b Bands
	for i := range count {
		b.Power[i], b.Error[i] = mean(inBand(s.Power, s.Step, first+i)), s.bandErrors[slowBands+first+i]
	}
	return b
}

// Scaled returns the bands with every power multiplied by factor. N/ν₀ normalises them.
func (b Bands) Scaled(factor float64) Bands {
	for band := range b.Power {
		b.Power[band] *= factor
	}
	return b
}

// Distance returns the root mean square of the ratio of two spectra's band powers, in dB, and its
// noise floor: the distance to expect if they were independent estimates of one spectrum. Only the
// bands in which both have power are used; if there are none, all three results are 0.
func Distance(a, b Bands) (distance, floor float64, used int) {
	const decibels = 10 / math.Ln10
	for band, x := range a.Power {
		if y := b.Power[band]; x > 0 && y > 0 {
			distance += square(math.Log(x) - math.Log(y))
			floor += square(a.Error[band]) + square(b.Error[band])
			used++
		}
	}
	n := float64(max(used, 1))
	return decibels * math.Sqrt(distance/n), decibels * math.Sqrt(floor/n), used
}
