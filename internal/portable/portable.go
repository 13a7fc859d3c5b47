// Package portable has the arithmetic whose usual versions give different bits on different machines.
// Whatever decides a trajectory takes it from here.
//
// math.Exp picks fused multiply-adds at run time, and Pow, Sinh, Cosh, Tanh, Erf, Erfc, Gamma and most
// of math/cmplx call it. Gonum's sums, products of vectors and linear systems add in an order that
// depends on whether its assembly is in use.
package portable

import (
	"math"
	"runtime"
	"strconv"
)

// Exp returns e**x within two units in the last place.
func Exp(x float64) float64 {
	const ln2High, ln2Low = 6.93147180369123816490e-01, 1.90821492927058770002e-10
	switch {
	case math.IsNaN(x):
		return x
	case x > 710:
		return math.Inf(1)
	case x < -746:
		return 0
	}
	// x = k ln 2 + r. The high part of ln 2 ends in zeros, so its product with k is exact.
	k := math.Round(x * math.Log2E)
	r := (x - float64(k*ln2High)) - float64(k*ln2Low)
	return math.Ldexp(1+math.Expm1(r), int(k))
}

// CExp returns e**z.
func CExp(z complex128) complex128 {
	size := Exp(real(z))
	sin, cos := math.Sincos(imag(z))
	return complex(size*cos, size*sin)
}

// Significant rounds to the given number of decimal digits, exactly.
func Significant(x float64, digits int) float64 {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'g', digits, 64), 64)
	return rounded
}

// Arithmetic names the floating-point behaviour of this build. Builds with the same name give the
// same bytes for the same recipe.
func Arithmetic() string {
	if multiplyAdd(1+0x1p-30, 1-0x1p-30, -1) != 0 { // the product is 1 once it is rounded
		return runtime.GOARCH + "-fused"
	}
	return runtime.GOARCH
}

//go:noinline
func multiplyAdd(a, b, c float64) float64 { return a*b + c }
