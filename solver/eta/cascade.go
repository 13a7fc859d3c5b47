package eta

import "math"

// maxSections bounds the order, which is two per section.
const maxSections = 6

// section is one second-order stage. With D = s² + damping·s + freq², it hands its input on to the
// next stage through the all-pass 1 − 2·damping·s/D, and adds (band·damping·s + low·freq²)/D of it
// to the output. Any positive damping and freq give a stable stage.
type section struct{ damping, freq, band, low float64 }

// cascade is the transfer function 1 + Σ sections, which is an expansion in Kautz functions. These
// are orthonormal, so a stage does not disturb the ones before it: the stages beyond used have
// poles but no output, and cascades of different orders can be interpolated.
type cascade struct {
	stages   [maxSections]section
	used     int
	fallback bool // mode Paper found no exact match; interpolation keeps the two kinds apart
}

// modes returns the band-pass and the low-pass response of the stage.
func (s *section) modes(omega float64) (band, low complex128) {
	square := s.freq * s.freq
	re, im := square-omega*omega, s.damping*omega
	scale := 1 / (re*re + im*im)
	return complex(im*im*scale, im*re*scale), complex(square*re*scale, -square*im*scale)
}

// power returns |H(iω)|².
func (c *cascade) power(omega float64) float64 {
	var tail complex128
	for k := c.used - 1; k >= 0; k-- {
		s := &c.stages[k]
		band, low := s.modes(omega)
		tail += (complex(s.band, 0)-2*tail)*band + complex(s.low, 0)*low
	}
	return norm(1 + tail)
}

// truncated returns the cascade with only its first stages in the output.
func (c cascade) truncated(used int) cascade {
	for k := used; k < maxSections; k++ {
		c.stages[k].band, c.stages[k].low = 0, 0
	}
	c.used = used
	return c
}

// stable reports whether all coefficients are finite and all poles decay.
func (c *cascade) stable() bool {
	for _, s := range c.stages {
		if !(s.damping > 0 && s.freq > 0 && s.damping+s.freq+math.Abs(s.band)+math.Abs(s.low) <= math.MaxFloat64) {
			return false
		}
	}
	return c.used <= maxSections
}

func norm(z complex128) float64 { return real(z)*real(z) + imag(z)*imag(z) }
