package kernel

import "github.com/mesosweep/mesosweep/solver/internal/stream"

// NewNoise seeds the vector generator from a scalar one.
func NewNoise(random *stream.Source) (n Noise) {
	for word := range n {
		for lane := range n[word] {
			n[word][lane] = uint32(random.Uint64())
		}
	}
	return n
}

// Variates hands out the normal variates of a Noise one at a time.
type Variates struct {
	noise *Noise
	left  int
	pool  [4 * Batch]float32
}

// Reset drops the variates that are left, and takes further ones from the given generator.
func (v *Variates) Reset(noise *Noise) { v.noise, v.left = noise, 0 }

// Normal returns a standard normal variate.
func (v *Variates) Normal() float64 {
	if v.left == 0 {
		v.noise.Normals(v.pool[:])
		v.left = len(v.pool)
	}
	v.left--
	return float64(v.pool[v.left])
}

// Exponential returns an exponential variate of mean 1.
func (v *Variates) Exponential() float64 {
	x, y := v.Normal(), v.Normal()
	return (x*x + y*y) / 2
}
