package analysis

import "gonum.org/v1/gonum/stat/distuv"

// mean returns 0 for no values.
func mean[T float32 | float64](values []T) float64 {
	sum := 0.0
	for _, x := range values {
		sum += float64(x)
	}
	return sum / float64(max(len(values), 1))
}

func square(x float64) float64 { return x * x }

func squaredModulus(z complex128) float64 { return real(z)*real(z) + imag(z)*imag(z) }

// chiSquaredInterval returns the factors that turn an estimate of a scale, distributed as χ²/dof,
// into its 95% confidence interval.
func chiSquaredInterval(dof float64) (low, high float64) {
	chi := distuv.ChiSquared{K: dof}
	return rounded(dof / chi.Quantile(0.975)), rounded(dof / chi.Quantile(0.025))
}

// rounded keeps seven digits of a special function, whose last bits differ between processors.
func rounded(x float64) float64 { return float64(float32(x)) }

// runningMean gathers independent estimates of one number, by Welford's (1962) update.
type runningMean struct{ count, mean, squares float64 }

func (s *runningMean) add(x float64) {
	s.count++
	before := x - s.mean
	s.mean += before / s.count
	s.squares += before * (x - s.mean)
}

// squaredError returns the squared standard error of the mean.
func (s runningMean) squaredError() float64 { return s.squares / max(s.count*(s.count-1), 1) }
