package closure

import (
	"fmt"
	"math"

	"github.com/mesosweep/mesosweep/solver/model"
)

const (
	// binWidth, in ms, is the resolution of the measured spectra. What it folds back from higher
	// frequencies is below 1% of a response at 500 Hz.
	binWidth = 0.25
	// minBins make a period of about 4 s, in which the correlations of ordinary neurons die out.
	minBins = 1 << 14
	// Neurons that fire at fastRate Hz or more need only a quarter of that, which holds as many of their intervals.
	fastRate = 100
	// maxBins and maxStepsPerBin bound the memory and the time of a round.
	maxBins        = 1 << 17
	maxStepsPerBin = 8
	// A period spans this many of the neuron's slowest time constant, and the warm-up that many.
	slowestPerPeriod = 12
	slowestPerWarmup = 4
	// minWarmup, in ms, lets the potentials forget that they started from white-noise theory.
	minWarmup = 256
)

// clock divides time for all ensembles. Their input is periodic, so a Fourier transform over one
// period leaks nothing from one frequency to another.
type clock struct {
	bins        int // in a period; a power of two
	stepsPerBin int
	warmup      int // steps
}

// newClock takes the longest step that the neurons allow and their slowest time constant, in ms, and their lowest rate.
func newClock(maxStep, slowest, lowestRate float64) (clock, error) {
	c := clock{bins: minBins, stepsPerBin: int(min(math.Ceil(binWidth/maxStep), maxStepsPerBin))}
	if lowestRate >= fastRate {
		c.bins /= 4
	}
	for float64(c.bins)*binWidth < slowestPerPeriod*slowest {
		if c.bins *= 2; c.bins > maxBins {
			return clock{}, fmt.Errorf("%w: the self-consistent closure follows time constants of up to %.0f ms, and this model has one of %g ms",
				model.ErrUnsupported, maxBins*binWidth/slowestPerPeriod, slowest)
		}
	}
	c.warmup = int(max(minWarmup, slowestPerWarmup*slowest) / c.step())
	return c, nil
}

// step returns the length of a step in ms.
func (c clock) step() float64 { return binWidth / float64(c.stepsPerBin) }

// steps returns the number of steps in a period.
func (c clock) steps() int { return c.bins * c.stepsPerBin }

// seconds returns the length of a period.
func (c clock) seconds() float64 { return float64(c.bins) * binWidth / 1000 }
