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

func (r ring) fill(x float64) {
	for i := range r {
		r[i] = x
	}
}

// convolve returns the sum of weights[i] times the value i steps before the given one.
func (r ring) convolve(weights []float64, step int) (sum float64) {
	for i, weight := range weights {
		sum += weight * *r.at(step - i)
	}
	return sum
}
