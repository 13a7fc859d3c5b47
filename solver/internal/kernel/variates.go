package kernel

// Variates hands out the normal variates of a Noise one at a time.
type Variates struct {
	noise *Noise
	left  int
	pool  [4 * Batch]float32
}

// Reset drops the variates that are left, and takes further ones from the given generator.
func (v *Variates) Reset(noise *Noise) { v.noise, v.left = noise, 0 }

func (v *Variates) refill() {
	v.noise.Normals(v.pool[:])
	v.left = len(v.pool)
}

// Normal returns a standard normal variate.
func (v *Variates) Normal() float64 {
	if v.left == 0 {
		v.refill()
	}
	v.left--
	return float64(v.pool[v.left])
}

// SortedUniforms fills dst with independent uniform variates, in rising order. They are the partial
// sums of exponential variates, over a sum of one more (Devroye 1986, chapter V).
func (v *Variates) SortedUniforms(dst []float64) {
	var sum float64
	for i := range dst {
		if v.left < 2 {
			v.refill()
		}
		v.left -= 2
		x, y := v.pool[v.left], v.pool[v.left+1]
		sum += float64(float32(x*x) + float32(y*y))
		dst[i] = sum
	}
	scale := 1 / (sum + 2*v.Exponential() + DenormalGuard)
	for i := range dst {
		dst[i] *= scale
	}
}

// Exponential returns an exponential variate of mean 1.
func (v *Variates) Exponential() float64 {
	x, y := v.Normal(), v.Normal()
	return (x*x + y*y) / 2
}
