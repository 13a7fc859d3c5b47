package analysis

import (
	"fmt"
	"math"
)

// Verdict says whether two sources describe the same activity.
type Verdict string

// The verdicts.
const (
	Agree        Verdict = "agree"
	Differ       Verdict = "differ"
	Inconclusive Verdict = "inconclusive"
)

// The limits of Compare's rule.
const (
	Tolerance     = 1.0  // dB
	RateTolerance = 0.05 // as a share of the higher rate
	MinSegments   = 8    // 18 s of one replica, with segments of 4 s
)

// Comparison is the verdict on two spectra.
type Comparison struct {
	Verdict    Verdict
	Reason     string  // one sentence
	Distance   float64 // dB
	NoiseFloor float64 // dB
	Bands      int     // how many the distance rests on; with none, it is not known
}

// Compare judges two spectra on the same frequencies. With D their Distance, F its noise floor
// and E = √(D² − F²) the distance that noise leaves unexplained, the first rule that applies decides:
//
//  1. Differ, if the mean rates are more than RateTolerance and five standard errors apart.
//  2. Inconclusive, if an estimate rests on fewer than MinSegments, or no band can be compared.
//  3. Differ, if E exceeds Tolerance and D exceeds 3 F.
//  4. Agree, if neither E nor F exceeds Tolerance, and the mean rates are within RateTolerance.
//  5. Inconclusive otherwise: a longer run would tell.
func Compare(a, b Spectrum) Comparison { return compare(a, b, 0, BandCount) }

// CompareSlow is Compare for the third-octave bands from 1/32 to 2 Hz, as far as the segments
// resolve them. These bands hold few frequencies, so agreement takes a much longer run.
func CompareSlow(a, b Spectrum) Comparison { return compare(a, b, -slowBands, slowBands) }

func compare(a, b Spectrum, firstBand, bands int) Comparison {
	var c Comparison
	sameFreqs := math.Abs(a.Step-b.Step) <= 1e-9*a.Step
	if sameFreqs {
		c.Distance, c.NoiseFloor, c.Bands = Distance(a.bandsFrom(firstBand, bands), b.bandsFrom(firstBand, bands))
	}
	c.Verdict = Inconclusive
	switch {
	case ratesDiffer(a, b):
		c.Verdict = Differ
		c.Reason = fmt.Sprintf("The mean rates differ: %.4g against %.4g Hz.", a.Rate, b.Rate)
	case len(a.Power) == 0 || len(b.Power) == 0:
		c.Reason = "The run is shorter than a segment, so it has no spectrum."
	case !sameFreqs:
		c.Reason = "The spectra come from segments of different lengths."
	case c.Bands == 0:
		low, _ := BandEdges(firstBand)
		high, _ := BandEdges(firstBand + bands)
		c.Reason = fmt.Sprintf("There is no band from %.2g to %g Hz in which both spectra have power.", low, high)
	case a.tooShort() || b.tooShort():
		c.Reason = fmt.Sprintf("The run is too short to tell: a verdict needs %d segments.", MinSegments)
	default:
		c.judgeDistance(firstBand < 0)
	}
	if c.Verdict == Agree && ratesApart(a, b) {
		c.Verdict = Inconclusive
		c.Reason = fmt.Sprintf("The mean rates are %.4g and %.4g Hz, more than %g%% apart, but too unsteady to tell that from noise.", a.Rate, b.Rate, 100*RateTolerance)
	}
	return c
}

// ratesDiffer is ratesApart, and by more than noise explains.
func ratesDiffer(a, b Spectrum) bool {
	return ratesApart(a, b) && math.Abs(a.Rate-b.Rate) > 5*math.Sqrt(square(a.RateError)+square(b.RateError))
}

func ratesApart(a, b Spectrum) bool {
	return math.Abs(a.Rate-b.Rate) > RateTolerance*max(a.Rate, b.Rate)
}

func (s Spectrum) tooShort() bool { return s.Segments > 0 && s.Segments < MinSegments }

func (c *Comparison) judgeDistance(slow bool) {
	d, f := c.Distance, c.NoiseFloor
	measured := fmt.Sprintf("The spectra lie %.2f dB apart", d)
	if slow {
		measured += " below 2 Hz"
	} else if c.Bands < BandCount {
		measured += fmt.Sprintf(" in the %d bands that they cover", c.Bands)
	}
	measured += fmt.Sprintf(", with a noise floor of %.2f dB", f)
	beyond := d*d-f*f > Tolerance*Tolerance
	switch {
	case beyond && d > 3*f:
		c.Verdict = Differ
		c.Reason = fmt.Sprintf("%s: beyond the tolerance of %g dB, and more than noise explains.", measured, Tolerance)
	case !beyond && f <= Tolerance:
		c.Verdict = Agree
		c.Reason = fmt.Sprintf("%s: within the tolerance of %g dB, allowing for noise.", measured, Tolerance)
	default:
		c.Reason = fmt.Sprintf("%s: only a longer run can tell whether they are within %g dB.", measured, Tolerance)
	}
}
