package sfp

// ring holds the values of the latest steps. Its length is a power of two.
type ring []float64

// ringLength returns the length of a ring that reaches back lag+1 steps.
func ringLength(lag int) int {
	length := 2
	for length < lag+2 {
		length *= 2
	}
	return length
}

func (r ring) at(step int) *float64 { return &r[step&(len(r)-1)] }

// mirror repeats the ring's first values in its spare capacity, so that a run of steps can be read across its end.
func (r ring) mirror() { copy(r[len(r):cap(r)], r) }

func (r ring) fill(x float64) {
	for i := range r {
		r[i] = x
	}
}

// weightedSum returns the sum of weights[i] times the value i steps after the given one.
func (r ring) weightedSum(weights []float64, step int) float64 {
	values := r[step&(len(r)-1):]
	if len(values) >= len(weights) {
		return dot(weights, values)
	}
	return dot(values, weights) + dot(weights[len(values):], r)
}

// dot returns the product of a with the start of b. Four sums run side by side, since an addition
// waits for the one before. Gonum's product adds in another order on each architecture.
func dot(a, b []float64) float64 {
	var s0, s1, s2, s3 float64
	for ; len(a) >= 4 && len(b) >= 4; a, b = a[4:], b[4:] {
		s0, s1, s2, s3 = s0+a[0]*b[0], s1+a[1]*b[1], s2+a[2]*b[2], s3+a[3]*b[3]
	}
	for i, x := range a {
		s0 += x * b[i]
	}
	return (s0 + s1) + (s2 + s3)
}
