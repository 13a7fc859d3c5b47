package analysis

const (
	blocksPerTrace = 20
	// From this many replicas on, their own scatter is the better measure of error: it holds with
	// a stimulus, and takes in the differences between their connectivities.
	manyReplicas = 8
)

// Moments pools the mean and the variance of traces. The zero value is ready to use.
type Moments struct {
	bins, mean, squares float64
	blocks, replicas    series
}

// Add takes in one replica.
func (m *Moments) Add(trace []float32) {
	if len(trace) == 0 {
		return
	}
	n, centre := float64(len(trace)), mean(trace)
	for _, x := range trace {
		m.squares += square(float64(x) - centre)
	}
	share := n / (m.bins + n)
	m.squares += square(centre-m.mean) * m.bins * share
	m.mean += (centre - m.mean) * share
	m.bins += n

	m.replicas.add(centre)
	blocks := min(blocksPerTrace, len(trace))
	for i := range blocks {
		m.blocks.add(mean(trace[i*len(trace)/blocks : (i+1)*len(trace)/blocks]))
	}
}

// Mean returns the mean rate.
func (m *Moments) Mean() float64 { return m.mean }

// Variance returns the variance of the binned rate, in Hz².
func (m *Moments) Variance() float64 { return m.squares / max(m.bins, 1) }

// StandardError returns the uncertainty of Mean, from the scatter over eight or more replicas, or
// else over twentieths of each trace. It errs on the high side for a trace that oscillates or drifts.
func (m *Moments) StandardError() float64 {
	if m.replicas.count >= manyReplicas {
		return m.replicas.standardError()
	}
	return m.blocks.standardError()
}

// Coarsen returns the means over groups of factor bins. An incomplete last group is left out.
func Coarsen[T float32 | float64](trace []T, factor int) []float32 {
	factor = max(factor, 1)
	coarse := make([]float32, len(trace)/factor)
	for i := range coarse {
		coarse[i] = float32(mean(trace[i*factor : (i+1)*factor]))
	}
	return coarse
}
