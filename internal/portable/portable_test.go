package portable

import (
	"math"
	"math/cmplx"
	"testing"
)

func TestExpFollowsTheStandardLibrary(t *testing.T) {
	for x := -700.0; x < 700; x += 0.173 {
		if got, want := Exp(x), math.Exp(x); math.Abs(got/want-1) > 0x1p-50 {
			t.Fatalf("Exp(%v) = %v, want %v", x, got, want)
		}
	}
	if Exp(0) != 1 || Exp(-1e9) != 0 || !math.IsInf(Exp(1e9), 1) || !math.IsNaN(Exp(math.NaN())) {
		t.Error("wrong value at 0, far out or at NaN")
	}
	if z := complex(-1.5, 40); cmplx.Abs(CExp(z)-cmplx.Exp(z)) > 1e-15 {
		t.Errorf("CExp(%v) = %v", z, CExp(z))
	}
}
