package kernel

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"
)

func TestNoiseHasTheSameBitsInBothVersions(t *testing.T) {
	eachVersion(t, func(t *testing.T) {
		noise, reference := seededNoise(1), seededNoise(1)
		var p Poisson
		for i, n := range []int{0, Batch, 3 * Batch, 4096 * Batch} {
			got, want := make([]float32, n+2*guard), make([]float32, n+2*guard)
			noise.Normals(got[guard : guard+n])
			normalsGo(reference, want[guard:guard+n])
			sameBits(t, "normals", got, want)

			counts, wantCounts := make([]uint32, n+2*guard), make([]uint32, n+2*guard)
			p.SetMean([]float64{1, 0, 100, 2.5}[i])
			p.Draw(noise, counts[guard:guard+n])
			poissonGo(reference, wantCounts[guard:guard+n], &p)
			if !slices.Equal(counts, wantCounts) || *noise != *reference {
				t.Fatalf("%d Poisson counts differ from the reference, or the generators do", n)
			}
		}
	})
}

func TestBoxMullerIsAccurateOutToItsTail(t *testing.T) {
	r := seeded(1)
	for i := range 100_000 {
		random := []uint32{r.Uint32() >> (i % 32), ^(r.Uint32() >> (i % 32))}[i/32%2]
		squared := float64(radius(random) * radius(random))
		if want := -2 * math.Log(float64(random>>1|1)/(1<<31)); !(math.Abs(squared-want) <= 5e-7*(1+want)) {
			t.Fatalf("radius(%#x)² = %g, want %g", random, squared, want)
		}
		cos, sin := direction(random)
		wantSin, wantCos := math.Sincos(float64(int32(random<<1)) / (1 << 31) * math.Pi / 2)
		if random >= signBit {
			wantCos = -wantCos
		}
		if !(math.Hypot(float64(cos)-wantCos, float64(sin)-wantSin) <= 2e-6) {
			t.Fatalf("direction(%#x) = %g, %g, want %g, %g", random, cos, sin, wantCos, wantSin)
		}
	}
}

// checkCount allows five standard deviations.
func checkCount(t *testing.T, what any, got int, want float64) {
	t.Helper()
	if math.Abs(float64(got)-want) > 5*math.Sqrt(want)+2 {
		t.Errorf("%v came %d times, want %.1f", what, got, want)
	}
}

func TestNormalsAreGaussianAndUncorrelated(t *testing.T) {
	const rounds, n, perUnit, halfWidth = 256, 1 << 16, 4, 7
	noise, z := seededNoise(2), make([]float32, n)
	var histogram [2 * halfWidth * perUnit]int
	lags := []int{1, Lanes, Batch}
	products, squares := make([]float64, len(lags)), make([]float64, len(lags))
	for range rounds {
		noise.Normals(z)
		for i, x := range z {
			histogram[int((float64(x)+halfWidth)*perUnit)]++
			for j, lag := range lags {
				y := z[(i+lag)%n]
				products[j], squares[j] = products[j]+float64(x*y), squares[j]+float64((x*x-1)*(y*y-1))/2
			}
		}
	}
	for i, count := range histogram {
		low := float64(i)/perUnit - halfWidth
		checkCount(t, low, count, rounds*n*(distuv.UnitNormal.CDF(low+1.0/perUnit)-distuv.UnitNormal.CDF(low)))
	}
	for _, sum := range append(products, squares...) {
		if math.Abs(sum) > 5*math.Sqrt(rounds*n) {
			t.Errorf("at lags %v the products sum to %v and those of the squares to %v", lags, products, squares)
		}
	}
}

func TestPoissonCountsHaveTheirDistribution(t *testing.T) {
	eachVersion(t, func(t *testing.T) {
		var p Poisson
		noise, counts := seededNoise(3), make([]uint32, 1<<18)
		for _, mean := range []float64{1e-4, 0.7, 2.3, 9, 20, 300, 1e5} {
			p.SetMean(mean)
			p.Draw(noise, counts)
			minCount := slices.Min(counts)
			histogram := make([]int, slices.Max(counts)-minCount+3)
			for _, count := range counts {
				histogram[count-minCount]++
			}
			for i, got := range histogram {
				k := float64(minCount) + float64(i)
				checkCount(t, k, got, float64(len(counts))*distuv.Poisson{Lambda: mean}.Prob(k))
			}
		}
	})
}
