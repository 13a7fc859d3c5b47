package figure

import (
	"math"

	"gonum.org/v1/plot/vg"

	"github.com/mesosweep/mesosweep/internal/portable"
)

// scale maps an axis onto a stretch of the page. Its ends are held as transform gives them.
type scale struct {
	Axis
	low, high float64
	from, to  vg.Length
}

// transform returns the coordinate in which the axis is linear.
func (a Axis) transform(v float64) float64 {
	if a.Log {
		return math.Log10(v)
	}
	return v
}

func (a Axis) untransform(w float64) float64 {
	if a.Log {
		return portable.Exp(w * math.Ln10)
	}
	return w
}

// fit returns the scale that shows the values, with a margin as a share of their span.
func (a Axis) fit(margin float64, values ...[]float64) scale {
	if a.Min < a.Max && a.canShow(a.Min) && a.canShow(a.Max) {
		return scale{Axis: a, low: a.transform(a.Min), high: a.transform(a.Max)}
	}
	if len(a.Words) > 0 {
		return scale{Axis: a, low: -0.5, high: float64(len(a.Words)) - 0.5}
	}
	low, high := math.Inf(1), math.Inf(-1)
	for _, list := range values {
		for _, v := range list {
			if a.canShow(v) {
				low, high = min(low, v), max(high, v)
			}
		}
	}
	if low > high {
		return scale{Axis: a, high: 1}
	}
	const huge = 1e300 // so that a span stays finite
	low, high = min(max(a.transform(low), -huge), huge), max(min(a.transform(high), huge), -huge)
	fromZero := a.Zero && !a.Log && low >= 0
	if fromZero {
		low = 0
	}
	pad := max(margin*(high-low), (a.Spread*max(-low, high)-(high-low))/2)
	if size := max(-low, high); high-low <= 1e-6*size+1/huge {
		pad = size / 20 // all the values are the same
		if a.Log || size < 1e6/huge {
			pad = 0.5
		}
	}
	if fromZero {
		return scale{Axis: a, high: high + pad}
	}
	return scale{Axis: a, low: low - pad, high: high + pad}
}

// share returns how far along the scale a value lies: from 0 to 1 if it is in range.
func (s scale) share(transformed float64) float64 {
	const far = 1000 // panel widths; what lies beyond is clipped anyway
	return min(max((transformed-s.low)/(s.high-s.low), -far), far)
}

func (s scale) place(transformed float64) vg.Length {
	return s.from + vg.Length(s.share(transformed))*(s.to-s.from)
}

func (s scale) at(v float64) vg.Length { return s.place(s.transform(v)) }

// clamped places a value, or the nearer end if it lies outside.
func (s scale) clamped(v float64) vg.Length {
	if s.Log && v <= 0 {
		return s.from
	}
	return min(max(s.at(v), s.from), s.to)
}

func (s scale) inRange(v float64) bool {
	return s.canShow(v) && math.Abs(s.share(s.transform(v))-0.5) <= 0.5+1e-9
}
