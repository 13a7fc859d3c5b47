package theory

import "math"

// bisect returns the point between from and to at which reached, false at from, turns true.
func bisect(reached func(x float64) bool, from, to float64) float64 {
	for range 64 {
		if middle := (from + to) / 2; reached(middle) {
			to = middle
		} else {
			from = middle
		}
	}
	return to
}

// rootTolerance is relative, and just above the scatter of a Cell's rate from grid to grid.
const rootTolerance = 1e-12

// root returns a zero of f, which is negative at below and positive at above. It takes Newton's
// steps, and halves the bracket when they stray or stall.
func root(f func(x float64) (value, slope float64), below, above float64) float64 {
	x, lastStep := (below+above)/2, math.Abs(above-below)
	for range 200 {
		value, slope := f(x)
		if value == 0 {
			break
		}
		if value < 0 {
			below = x
		} else {
			above = x
		}
		next := x - value/slope
		if inside := next >= min(below, above) && next <= max(below, above); !inside || math.Abs(next-x) > lastStep/2 {
			next = (below + above) / 2
		}
		x, lastStep = next, math.Abs(next-x)
		if lastStep <= rootTolerance*math.Abs(x) {
			break
		}
	}
	return x
}

// risingRoot seeks a zero of f, which is negative far below it and positive far above. It takes Newton's
// steps from start, at first no longer than stride, and halves the bracket once it has one and they
// stray or stall. If it succeeds, its last call of f was within the relative precision of the zero, and
// rest is the step that remains.
func risingRoot(start, stride, precision float64, f func(x float64) (value, slope float64)) (rest float64, found bool) {
	x, below, above, lastStep := start, math.Inf(-1), math.Inf(1), math.Inf(1)
	for range 200 {
		value, slope := f(x)
		if value < 0 {
			below = x
		} else {
			above = x
		}
		step, tolerance := -value/slope, precision*(1+math.Abs(x))
		stalls := math.Abs(step) > lastStep/2
		switch bracketed := !math.IsInf(above-below, 0); {
		case math.IsNaN(value) || math.Abs(x) > maxMoment:
			return 0, false
		case math.Abs(step) <= tolerance, stalls && math.Abs(step) <= 100*tolerance: // then only rounding is left
			return step, true
		case value == 0 || above-below <= tolerance:
			return 0, true
		case bracketed && (stalls || !(x+step > below && x+step < above)):
			step = (below+above)/2 - x
		case !bracketed && !(slope > 0 && math.Abs(step) <= stride):
			step, stride = math.Copysign(stride, -value), 2*stride
		}
		x, lastStep = x+step, math.Abs(step)
	}
	return 0, false
}
