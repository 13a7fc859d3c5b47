package figure

import (
	"math"
	"strconv"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"

	"github.com/mesosweep/mesosweep/internal/portable"
)

// scale maps an axis onto a stretch of the page. Its ends are held as warp gives them.
type scale struct {
	Axis
	low, high float64
	from, to  vg.Length
}

func (a Axis) warp(v float64) float64 {
	if a.Log {
		return math.Log10(v)
	}
	return v
}

func (a Axis) unwarp(w float64) float64 {
	if a.Log {
		return portable.Exp(w * math.Ln10)
	}
	return w
}

// fit returns the scale that shows the values, with a margin as a share of their span.
func (a Axis) fit(margin float64, values ...[]float64) scale {
	if a.Min < a.Max && a.shows(a.Min) && a.shows(a.Max) {
		return scale{Axis: a, low: a.warp(a.Min), high: a.warp(a.Max)}
	}
	if len(a.Words) > 0 {
		return scale{Axis: a, low: -0.5, high: float64(len(a.Words)) - 0.5}
	}
	low, high := math.Inf(1), math.Inf(-1)
	for _, list := range values {
		for _, v := range list {
			if a.shows(v) {
				low, high = min(low, v), max(high, v)
			}
		}
	}
	if low > high {
		return scale{Axis: a, high: 1}
	}
	const huge = 1e300 // so that a span stays finite
	low, high = min(max(a.warp(low), -huge), huge), max(min(a.warp(high), huge), -huge)
	grounded := a.Zero && !a.Log && low >= 0
	if grounded {
		low = 0
	}
	pad := max(margin*(high-low), (a.Spread*max(-low, high)-(high-low))/2)
	if size := max(-low, high); high-low <= 1e-6*size+1/huge {
		if pad = size / 20; a.Log || size < 1e6/huge {
			pad = 0.5
		}
	}
	if grounded {
		return scale{Axis: a, high: high + pad}
	}
	return scale{Axis: a, low: low - pad, high: high + pad}
}

func (s scale) share(warped float64) float64 {
	const far = 1000 // panel widths; what lies beyond is clipped anyway
	return min(max((warped-s.low)/(s.high-s.low), -far), far)
}

func (s scale) place(warped float64) vg.Length {
	return s.from + vg.Length(s.share(warped))*(s.to-s.from)
}

func (s scale) at(v float64) vg.Length { return s.place(s.warp(v)) }

// within places a value, or the nearer end if it lies outside.
func (s scale) within(v float64) vg.Length {
	if s.Log && v <= 0 {
		return s.from
	}
	return min(max(s.at(v), s.from), s.to)
}

func (s scale) holds(v float64) bool {
	return s.shows(v) && math.Abs(s.share(s.warp(v))-0.5) <= 0.5+1e-9
}

// ticks returns the marks inside the range; minor ones have no label.
func (s scale) ticks() []plot.Tick {
	var all, inside []plot.Tick
	switch {
	case len(s.Words) > 0:
		for i, word := range s.Words {
			all = append(all, plot.Tick{Value: float64(i), Label: word})
		}
	case len(s.Ticks) > 0:
		for _, v := range s.Ticks {
			all = append(all, plot.Tick{Value: v, Label: numeral(v, 4, s.Log)})
		}
	case s.Log && s.high-s.low > 0.8:
		all = decadeTicks(s.low, s.high)
	default:
		all = evenTicks(s.unwarp(s.low), s.unwarp(s.high))
	}
	for _, tick := range all {
		if s.holds(tick.Value) {
			inside = append(inside, tick)
		}
	}
	return inside
}

func evenTicks(low, high float64) []plot.Tick {
	rough := (high - low) / 6.5
	unit := math.Pow10(int(math.Floor(math.Log10(rough))))
	step := 10 * unit
	for _, factor := range []float64{5, 2, 1} {
		if factor*unit >= rough {
			step = factor * unit
		}
	}
	var ticks []plot.Tick
	for i := range 8 {
		v := (math.Ceil(low/step-1e-9) + float64(i)) * step
		ticks = append(ticks, plot.Tick{Value: v, Label: numeral(v, 10, false)})
	}
	return ticks
}

func decadeTicks(low, high float64) []plot.Tick {
	span := high - low
	stride := int(span/7) + 1
	var ticks []plot.Tick
	for decade := int(math.Floor(low)); float64(decade) <= high; decade++ {
		for digit := 1; digit < 10 && decade%stride == 0 && (digit == 1 || span < 6); digit++ {
			tick := plot.Tick{Value: float64(digit) * math.Pow10(decade)}
			if digit == 1 || span < 2 && (digit == 2 || digit == 5) {
				tick.Label = numeral(tick.Value, 1, span >= 2 && (low < -3 || high >= 4))
			}
			ticks = append(ticks, tick)
		}
	}
	return ticks
}

// Number writes a value for reading, with at most the given significant digits: 0.25, −12, 3×10⁵.
func Number(v float64, digits int) string { return numeral(v, digits, false) }

// numeral is Number with, if asked, every power of ten beyond 0.1 to 10 written as one.
func numeral(v float64, digits int, powers bool) string {
	if v == 0 || !finite(v) {
		return "0"
	}
	scientific := strconv.FormatFloat(v, 'e', digits-1, 64)
	mantissa, tail, _ := strings.Cut(scientific, "e")
	exponent, _ := strconv.Atoi(tail)
	if strings.Contains(mantissa, ".") {
		mantissa = strings.TrimSuffix(strings.TrimRight(mantissa, "0"), ".")
	}
	text := mantissa + "×10" + superscript.Replace(strconv.Itoa(exponent))
	switch {
	case mantissa == "1" && (exponent < -3 || exponent > 4 || powers && exponent*exponent > 1):
		text = strings.TrimPrefix(text, "1×")
	case exponent >= -3 && exponent <= 4:
		rounded, _ := strconv.ParseFloat(scientific, 64)
		text = strconv.FormatFloat(rounded, 'f', -1, 64)
	}
	return strings.Replace(text, "-", "−", 1)
}

var superscript = strings.NewReplacer("-", "⁻", "0", "⁰", "1", "¹", "2", "²", "3", "³", "4", "⁴", "5", "⁵", "6", "⁶", "7", "⁷", "8", "⁸", "9", "⁹")
