package analysis

import (
	"math"
	"testing"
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
