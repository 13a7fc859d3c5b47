package eta

import "math"

// prewarped returns the cascade whose implicit-midpoint steps of the given seconds have the
// spectrum of c. That rule answers at ω as the continuous filter does at (2/step) tan(ω step/2),
// which would displace the ripples of fast, regular firing.
func (c cascade) prewarped(step float64) cascade {
	const count, negligible = 48, 1e-3
	if c.used == 0 {
		return c
	}
	slowest, fastest := math.Inf(1), 0.0
	for _, s := range c.stages[:c.used] {
		slowest, fastest = min(slowest, s.freq, s.freq*s.freq/s.damping), max(fastest, s.freq)
	}
	// The rule has a gain of 1 at the Nyquist frequency, so the band ends below it.
	top := min(0.6*math.Pi/step, 3*fastest)
	bottom := min(slowest, top) / 4
	samples := make([]sample, 1, 2*count)
	samples[0] = sample{power: c.power(0), weight: 1}
	for omega := bottom; omega < top && len(samples) < cap(samples); omega += min(omega/2, top/count) {
		sin, cos := math.Sincos(omega * step / 2)
		samples = append(samples, sample{omega: 2 / step * sin / cos, power: c.power(omega), weight: 1.0 / count})
	}
	if worstError(&c, samples) < negligible {
		return c
	}
	o := objective{samples: samples, prior: c, tether: 1e-4}
	for k := range o.thrift {
		o.thrift[k] = 1e-3
	}
	return o.minimise(c, 0.01)
}
