package analysis

import "math"

const maxBlocks = 256

// batchMeans estimates the standard error of the mean of correlated values in bounded memory, by
// the method of batch means: it keeps the sums over blocks, whose length doubles whenever there are too many.
type batchMeans struct {
	blocks    []float64
	doublings int
	pending   float64 // the sum of the unfinished block
	inPending int     // and its length
	count     int
}

func (s *batchMeans) add(x float64) {
	s.count++
	s.pending += x
	if s.inPending++; s.inPending < 1<<s.doublings {
		return
	}
	s.blocks = append(s.blocks, s.pending)
	s.pending, s.inPending = 0, 0
	if len(s.blocks) == maxBlocks {
		for i := range maxBlocks / 2 {
			s.blocks[i] = s.blocks[2*i] + s.blocks[2*i+1]
		}
		s.blocks = s.blocks[:maxBlocks/2]
		s.doublings++
	}
}

// standardError sums the autocovariance up to the first lag at which it is not positive.
func (s *batchMeans) standardError() float64 {
	n := len(s.blocks)
	if n < 2 {
		return 0
	}
	centre := mean(s.blocks)
	total := 0.0
	for lag := 0; lag <= n/2; lag++ {
		covariance := 0.0
		for i, x := range s.blocks[lag:] {
			covariance += (x - centre) * (s.blocks[i] - centre)
		}
		if covariance <= 0 {
			break
		}
		total += float64(min(lag+1, 2)) * covariance // twice, but for lag 0
	}
	return math.Sqrt(total / float64(n-1) / float64(int(1)<<s.doublings) / float64(s.count))
}
