package portable

import (
	"math"
	"math/cmplx"
	"testing"
)

func TestErfcx(t *testing.T) {
	for x := -8.0; x < 30; x += 0.37 {
		if got, want := NormalTail(x), math.Erfc(x/math.Sqrt2)/2; !(math.Abs(got/want-1) < 1e-12) {
			t.Errorf("the tail beyond %g is %g, want %g", x, got, want)
		}
	}
	// The Faddeeva function w(1 + i), from Abramowitz and Stegun's table 7.9, is erfcx(1 − i).
	if got, want := Erfcx(1-1i), 0.304744+0.208219i; !(cmplx.Abs(got-want) < 1e-6) {
		t.Errorf("erfcx(1 − i) = %g, want %g", got, want)
	}
	for y := 0.0; y < 20; y += 0.5 {
		if got := real(Erfcx(complex(0, y))); !(math.Abs(got-math.Exp(-y*y)) < 1e-13) {
			t.Errorf("the real part of erfcx(%gi) is %g", y, got)
		}
	}
}
