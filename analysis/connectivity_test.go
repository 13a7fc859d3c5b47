package analysis

import (
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

func TestCorrelateFCTakesThePairsAlone(t *testing.T) {
	nan := math.NaN()
	a := [][]float64{{9, 0.1, 0.2, nan}, {0.1, 9, 0.3, nan}, {0.2, 0.3, 9, nan}, {nan, nan, nan, nan}}
	b := [][]float64{{1, 0.1, 0.3, 0.9}, {0.1, 1, 0.2, 0.8}, {0.3, 0.2, 1, 0.7}, {0.9, 0.8, 0.7, 1}}
	if got := CorrelateFC(a, b); !(math.Abs(got-0.5) < 1e-12) {
		t.Errorf("the correlation is %v, and should be 0.5", got)
	}
	equal := [][]float64{{1, 0.3, 0.3 + 1e-16}, {0.3, 1, 0.3}, {0.3, 0.3, 1}}
	for _, m := range [][][]float64{equal, {{1, 0.5}, {0.5, 1}}, nil} {
		if got := CorrelateFC(m, m); !math.IsNaN(got) {
			t.Errorf("%v has the correlation %v, and should have none", m, got)
		}
	}
}

func TestCovariancePoolsReplicasAboutTheirOwnMeans(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	c, centred := NewCovariance(3), make([][]float64, 2)
	for _, length := range []int{1, covarianceBlock, 1000} {
		offset, traces := 1e6*random.Float64(), make([][]float64, 3)
		for range length {
			x := random.NormFloat64()
			traces[0], traces[1], traces[2] = append(traces[0], offset+x), append(traces[1], offset+x+random.NormFloat64()), append(traces[2], offset)
		}
		c.Write([][]float64{traces[0][:length/3], traces[1][:length/3], traces[2][:length/3]})
		c.Write([][]float64{traces[0][length/3:], traces[1][length/3:], traces[2][length/3:]})
		c.End()
		for i := range centred {
			floats.AddConst(-mean(traces[i]), traces[i])
			centred[i] = append(centred[i], traces[i]...)
		}
	}
	got, want := c.Correlations(0), stat.Correlation(centred[0], centred[1], nil)
	if !(math.Abs(got[0][1]-want) < 1e-9) || got[1][0] != got[0][1] || !math.IsNaN(got[0][2]) {
		t.Errorf("the correlations are %v, and the first pair's should be %g", got, want)
	}
}

func TestFCDCorrelatesTheFCOfWindows(t *testing.T) {
	const regions, length, step = 20, 30, 7
	random, signals := rand.New(rand.NewPCG(3, 4)), make([][]float64, regions)
	for range 100 {
		common := random.NormFloat64()
		for i := range signals {
			signals[i] = append(signals[i], 50+float64(i%3)*common+random.NormFloat64())
		}
	}
	fc := func(window int) (pairs []float64) {
		for i, a := range signals {
			for _, b := range signals[:i] {
				pairs = append(pairs, stat.Correlation(a[window*step:][:length], b[window*step:][:length], nil))
			}
		}
		return pairs
	}
	got, err := FCD(t.Context(), append(signals[:regions:regions], make([]float64, 100)), length, step, 0) // a constant region is left out
	if err != nil || len(got) != 11 {
		t.Fatalf("%d windows, and the error %v", len(got), err)
	}
	for window := range got {
		if want := stat.Correlation(fc(2), fc(window), nil); !(math.Abs(got[2][window]-want) < 1e-9) {
			t.Errorf("window %d: %g, and should be %g", window, got[2][window], want)
		}
	}
}

// BenchmarkCovariance gives the time of one product of two regions in one bin.
func BenchmarkCovariance(b *testing.B) {
	for _, regions := range []int{80, 250, 1000} {
		b.Run(strconv.Itoa(regions), func(b *testing.B) {
			c, piece := NewCovariance(regions), slices.Repeat([][]float64{floats.Span(make([]float64, 256), 0, 1)}, regions)
			for b.Loop() {
				c.Write(piece)
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*256*regions*regions/2), "ns/product")
		})
	}
}
