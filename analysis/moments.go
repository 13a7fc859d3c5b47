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
	blocks, replicas    batchMeans

	// The replica that is being written.
	length, written       int
	replicaMean, blockSum float64
	block                 int
}

// Add takes in one replica.
func (m *Moments) Add(trace []float32) {
	m.Begin(len(trace), mean(trace))
	m.Write(trace)
}

// Begin starts a replica of the given length and mean, which Write then takes in pieces.
func (m *Moments) Begin(bins int, mean float64) {
	m.length, m.replicaMean = bins, mean
	m.written, m.block, m.blockSum = 0, 0, 0
}

// Write takes in the next bins of the current replica.
func (m *Moments) Write(piece []float32) {
	blocks := min(blocksPerTrace, m.length)
	for len(piece) > 0 && m.written < m.length {
		start, end := m.block*m.length/blocks, (m.block+1)*m.length/blocks
		count := min(end-m.written, len(piece))
		for _, x := range piece[:count] {
			m.squares += square(float64(x) - m.replicaMean)
			m.blockSum += float64(x)
		}
		piece, m.written = piece[count:], m.written+count
		if m.written == end {
			m.blocks.add(m.blockSum / float64(end-start))
			m.block, m.blockSum = m.block+1, 0
		}
		if m.written == m.length {
			m.poolReplica()
		}
	}
}

// poolReplica is the pairwise update of Chan, Golub and LeVeque (1979).
func (m *Moments) poolReplica() {
	n := float64(m.length)
	share := n / (m.bins + n)
	m.squares += square(m.replicaMean-m.mean) * m.bins * share
	m.mean += (m.replicaMean - m.mean) * share
	m.bins += n
	m.replicas.add(m.replicaMean)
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
