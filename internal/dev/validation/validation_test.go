package validation

import (
	"errors"
	"math"
	"regexp"
	"strings"
	"testing"
)

// Theory and each engine have tests of their own; these set one engine against the other.
func TestEnginesAgainstEachOther(t *testing.T) {
	only := regexp.MustCompile(`^(verdict/kj=(5|12)|both/(step|weak-pair)|limits/few-spikes|random-models)$`)
	rows := Run(t.Context(), Options{Only: only, Short: true})
	if len(rows) == 0 {
		t.Fatal("no check ran")
	}
	for _, row := range rows {
		if !row.Pass {
			t.Errorf("%s: %s: got %s, want %s", row.Check, row.Name, row.Measured, row.Limit)
		}
	}
}

func TestMissesAndErrorsAreFailedRows(t *testing.T) {
	v := &validator{check: "demo"}
	v.atMost("within", 0.1, 0.3, " dB")
	v.atMost("beyond", 0.4, 0.3, " dB")
	v.near("undefined", math.NaN(), 20, 0.01, " Hz")
	v.attempt("broken", func() { require(errors.New("a|b")) })
	v.add("figure", "7", "", true)
	var table strings.Builder
	if err := WriteTable(&table, v.rows); err != nil {
		t.Fatal(err)
	}
	const want = `| demo | within | 0.1 dB | ≤ 0.3 dB | pass |
| demo | beyond | 0.4 dB | ≤ 0.3 dB | **FAIL** |
| demo | undefined | NaN Hz | 20 Hz ± 1% | **FAIL** |
| demo | broken | a\|b | no error | **FAIL** |
| demo | figure | 7 |  | stated |
`
	if !strings.HasSuffix(table.String(), want) {
		t.Errorf("got\n%s", &table)
	}
}

func TestGrowthRate(t *testing.T) {
	for _, want := range []float64{-18, -0.78, 12} {
		trace := make([]float32, 4000)
		for i := range trace {
			s := float64(i) * bin / 1000
			trace[i] = float32(20 + 0.03/max(1, 5*want)*math.Exp(want*s)*math.Sin(90*s))
		}
		if got := growthRate(trace, 100); !(math.Abs(got-want) < 0.01) {
			t.Errorf("growth rate %g, want %g", got, want)
		}
	}
}
