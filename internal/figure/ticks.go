package figure

import (
	"math"
	"strconv"
	"strings"

	"gonum.org/v1/plot"
)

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
			all = append(all, plot.Tick{Value: v, Label: formatNumber(v, 4, s.Log)})
		}
	case s.Log && s.high-s.low > 0.8:
		all = decadeTicks(s.low, s.high)
	default:
		all = evenTicks(s.untransform(s.low), s.untransform(s.high))
	}
	for _, tick := range all {
		if s.inRange(tick.Value) {
			inside = append(inside, tick)
		}
	}
	return inside
}

// evenTicks steps by 1, 2 or 5 times a power of ten. The last ones may lie beyond high.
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
		ticks = append(ticks, plot.Tick{Value: v, Label: formatNumber(v, 10, false)})
	}
	return ticks
}

// decadeTicks marks a logarithmic axis between two exponents. The wider it is, the fewer marks and labels a decade gets.
func decadeTicks(low, high float64) []plot.Tick {
	span := high - low
	stride := int(span/7) + 1
	var ticks []plot.Tick
	for decade := int(math.Floor(low)); float64(decade) <= high; decade++ {
		if decade%stride != 0 {
			continue
		}
		for digit := 1; digit == 1 || digit < 10 && span < 6; digit++ {
			tick := plot.Tick{Value: float64(digit) * math.Pow10(decade)}
			if digit == 1 || span < 2 && (digit == 2 || digit == 5) {
				tick.Label = formatNumber(tick.Value, 1, span >= 2 && (low < -3 || high >= 4))
			}
			ticks = append(ticks, tick)
		}
	}
	return ticks
}

// Number writes a value for reading, with at most the given significant digits: 0.25, −12, 3×10⁵.
func Number(v float64, digits int) string { return formatNumber(v, digits, false) }

// formatNumber is Number with, if asked, every power of ten beyond 0.1 to 10 written as one.
func formatNumber(v float64, digits int, powers bool) string {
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
