package paper

import (
	"fmt"
	"math"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/mesosweep/mesosweep/internal/quantity"
	"github.com/mesosweep/mesosweep/internal/report"
	"github.com/mesosweep/mesosweep/internal/sweep"
)

// minStdErrs is how many standard errors make a difference real.
const minStdErrs = 3

// estimate is a number with its standard error. Its value is NaN if the data are missing.
type estimate struct{ value, stdErr float64 }

var unknown = estimate{value: math.NaN()}

func (e estimate) known() bool {
	sum := e.value + e.stdErr
	return !math.IsNaN(sum) && !math.IsInf(sum, 0)
}

func (e estimate) String() string {
	if !e.known() {
		return "unknown"
	}
	decimals := min(max(int(math.Ceil(-math.Log10(max(e.stdErr, 1e-9)/2))), 0), 4)
	return strings.ReplaceAll(fmt.Sprintf("%.*f ± %.*f", decimals, e.value, decimals, e.stdErr), "-", "−")
}

func (e estimate) minus(other estimate) estimate {
	return estimate{e.value - other.value, math.Hypot(e.stdErr, other.stdErr)}
}

func (e estimate) decibels() estimate {
	return estimate{10 * math.Log10(e.value), 10 / math.Ln10 * e.stdErr / e.value}
}

// above judges the claim that the value exceeds a bound.
func (e estimate) above(bound float64) string {
	switch {
	case e.value-minStdErrs*e.stdErr > bound:
		return report.Holds
	case e.value+minStdErrs*e.stdErr < bound:
		return report.Differs
	}
	return report.Inconclusive
}

// near judges the claim that the value lies within a tolerance of the target.
func (e estimate) near(target, tolerance float64) string {
	return estimate{tolerance - math.Abs(e.value-target), e.stdErr}.above(0)
}

// falling judges the claim that a list falls: it must do so from end to end, and rise nowhere.
func falling(list []estimate) string {
	if len(list) < 2 {
		return report.Inconclusive
	}
	verdict := list[0].minus(list[len(list)-1]).above(0)
	for i := 1; i < len(list); i++ {
		if step := list[i-1].minus(list[i]); step.above(0) == report.Differs || !step.known() {
			verdict = both(verdict, step.above(0))
		}
	}
	return verdict
}

// both judges a claim that has two parts.
func both(a, b string) string {
	if a == report.Differs || b == report.Holds {
		return a
	}
	return b
}

// band is a stretch of a spectrum.
type band struct {
	freqs []float64 // Hz
	power []float64
	step  float64 // Hz
	// noise is the standard error of each power as a share of it, enlarged so that sums may take
	// neighbours for independent: under a Hann window, 35/18 of them count as one.
	noise float64
}

func bandOf(s sweep.Spectrum, low, high float64) band {
	b := band{step: s.FreqStep}
	for i, p := range s.Power {
		if freq := float64(i+1) * s.FreqStep; freq >= low && freq <= high {
			b.freqs, b.power = append(b.freqs, freq), append(b.power, float64(p))
		}
	}
	b.noise = math.Log(s.HighFactor/s.LowFactor) / (2 * quantity.Z95) * math.Sqrt(35.0/18)
	return b
}

func (b band) sums() (sum, squares float64) { return floats.Sum(b.power), floats.Dot(b.power, b.power) }

// total is the variance that the band and its mirror image hold, in Hz².
func (b band) total() estimate {
	sum, squares := b.sums()
	if sum == 0 {
		return unknown
	}
	return estimate{2 * b.step * sum, 2 * b.step * b.noise * math.Sqrt(squares)}
}

// width is that of a flat peak as concentrated as the band's power, (∫P)²/∫P², in Hz.
func (b band) width() estimate {
	sum, squares := b.sums()
	width, variance := b.step*sum*sum/squares, 0.0
	for _, p := range b.power {
		sensitivity := 2 * (p/sum - p*p/squares)
		variance += sensitivity * sensitivity
	}
	return estimate{width, width * b.noise * math.Sqrt(variance)}
}

// centre is the frequency about which the band's peak lies: the mean under the squared power.
func (b band) centre() float64 {
	return stat.Mean(b.freqs, floats.MulTo(make([]float64, len(b.power)), b.power, b.power))
}

// excess is how far one spectrum lies above another in a band, in dB.
func excess(s, over sweep.Spectrum, low, high float64) estimate {
	return bandOf(s, low, high).total().decibels().minus(bandOf(over, low, high).total().decibels())
}

// slope fits a straight line to estimates that lie one unit apart.
func slope(list []estimate) estimate {
	var fit estimate
	spread := 0.0
	for i, e := range list {
		x := float64(i) - float64(len(list)-1)/2
		fit.value, fit.stdErr, spread = fit.value+x*e.value, fit.stdErr+x*x*e.stdErr*e.stdErr, spread+x*x
	}
	return estimate{fit.value / spread, math.Sqrt(fit.stdErr) / spread}
}
