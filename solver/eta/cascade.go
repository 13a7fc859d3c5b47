package eta

import "math"

// maxSections bounds a filter's order, which is two per section.
const maxSections = 6

// section is a filter of second order. With D = s² + Damping·s + Freq², it adds
// (Band·Damping·s + Low·Freq²)/D of its input to the cascade's output, and hands the input on to
// the next section through the all-pass 1 − 2·Damping·s/D. It is stable for any positive Damping
// and Freq, which are in 1/s.
type section struct{ Damping, Freq, Band, Low float64 }

// cascade is the transfer function H = 1 + Σ sections, an expansion in orthonormal functions (Kautz
// 1954). A section does not disturb those before it, so cascades of different orders can be
// interpolated: the sections that are not used have poles, but no output.
type cascade struct {
	sections [maxSections]section
	used     int
	fallback bool // mode Paper found no exact match, and fitted this cascade instead
}

// responses returns the section's band-pass Damping·s/D and its low-pass Freq²/D at s = iω.
func (s *section) responses(omega float64) (band, low complex128) {
	square := s.Freq * s.Freq
	re, im := square-omega*omega, s.Damping*omega
	scale := 1 / (re*re + im*im)
	return complex(im*im*scale, im*re*scale), complex(square*re*scale, -square*im*scale)
}

// power returns |H(iω)|².
func (c *cascade) power(omega float64) float64 {
	var tail complex128 // the output of the sections from k on, per unit of input to section k
	for k := c.used - 1; k >= 0; k-- {
		s := &c.sections[k]
		band, low := s.responses(omega)
		tail += (complex(s.Band, 0)-2*tail)*band + complex(s.Low, 0)*low
	}
	return absSquared(1 + tail)
}

// staticGain returns H(0).
func (c *cascade) staticGain() float64 {
	gain := 1.0
	for _, s := range c.sections[:c.used] {
		gain += s.Low
	}
	return gain
}

// truncated returns the cascade with only its first sections in the output.
func (c cascade) truncated(used int) cascade {
	for k := used; k < maxSections; k++ {
		c.sections[k].Band, c.sections[k].Low = 0, 0
	}
	c.used = used
	return c
}

// stable reports whether all coefficients are finite and all poles decay.
func (c *cascade) stable() bool {
	for _, s := range c.sections {
		if s.Damping <= 0 || s.Freq <= 0 || !finite(s.Damping+s.Freq+s.Band+s.Low) {
			return false
		}
	}
	return c.used <= maxSections
}

func absSquared(z complex128) float64 { return real(z)*real(z) + imag(z)*imag(z) }

func finite(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }
