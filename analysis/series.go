package analysis

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"
)

const maxBlocks = 256

// series estimates the standard error of the mean of correlated values in bounded memory: it keeps
// the sums over blocks, whose length doubles whenever there are too many.
type series struct {
	blocks    []float64
	doublings int
	pending   float64
	inPending int
	count     int
}

func (s *series) add(x float64) {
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
func (s *series) standardError() float64 {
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
		total += float64(min(lag+1, 2)) * covariance
	}
	return math.Sqrt(total / float64(n-1) / float64(int(1)<<s.doublings) / float64(s.count))
}

// mean returns 0 for no values.
func mean[T float32 | float64](values []T) float64 {
	sum := 0.0
	for _, x := range values {
		sum += float64(x)
	}
	return sum / float64(max(len(values), 1))
}

func square(x float64) float64 { return x * x }

// chiSquaredInterval returns the factors that turn an estimate of a scale, distributed as χ²/dof,
// into its 95% confidence interval.
func chiSquaredInterval(dof float64) (low, high float64) {
	chi := distuv.ChiSquared{K: dof}
	return rounded(dof / chi.Quantile(0.975)), rounded(dof / chi.Quantile(0.025))
}

// rounded keeps seven digits of a special function, whose last bits differ between processors.
func rounded(x float64) float64 { return float64(float32(x)) }
