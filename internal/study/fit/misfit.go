package fit

import (
	"fmt"
	"math"
	"strings"

	"github.com/mesosweep/mesosweep/analysis"
	"github.com/mesosweep/mesosweep/internal/sweep"
)

const decibels = 10 / math.Ln10 // turns the natural logarithm of a ratio of powers into dB

// The errors, in dB, that a good fit may have in each band besides the noise.
const (
	whiteTolerance   = 0.4
	closureTolerance = 0.8
)

// nameAndUnit returns what the user calls an observation that is no band.
func (s *search) nameAndUnit(o Observation) (name, unit string) {
	switch {
	case o.Quantity == decayRate:
		return decayRate, "1/s"
	case o.Quantity == peakFreq && o.Population == 0:
		return peakFreq, "Hz"
	}
	return s.start.Network.Populations[o.Population].Name + "." + o.Quantity, "Hz"
}

// judge says how well a prediction fits. noise is its variance, relative to that of the data.
func (s *search) judge(p prediction, noise float64) (m sweep.Misfit) {
	bands := likelihood{}
	var ofBands prediction
	var distance, floor float64
	var misses []string
	for i, o := range s.Target.Observations {
		if o.Quantity == bandPower {
			bands.Observations, ofBands = append(bands.Observations, o), append(ofBands, p[i])
			distance += math.Pow(math.Log(o.Value)-p[i], 2)
			floor += max(o.Variance, o.scatter()) * (1 + noise)
		} else if isMissed(o, p[i], noise) {
			name, unit := s.nameAndUnit(o)
			misses = append(misses, fmt.Sprintf("%s is %.4g and not %.4g %s", name, o.valueOf(p[i]), o.Value, unit))
		}
	}
	good := "It gives every wanted value"
	if count := float64(len(ofBands)); count > 0 {
		m.Distance, m.NoiseFloor = new(decibels*math.Sqrt(distance/count)), new(decibels*math.Sqrt(floor/count))
		spectrum := fmt.Sprintf("spectrum lies %.2f dB from the data's, where chance gives %.2f dB", *m.Distance, *m.NoiseFloor)
		good = "Its " + spectrum
		tolerance := whiteTolerance
		if s.Closure {
			tolerance = closureTolerance
		}
		if isUnlikely(bands.chiSquared(ofBands, noise, accuracy{band: tolerance / decibels})) {
			misses = append(misses, "the "+spectrum)
		}
	}
	m.Poor, m.Reason = len(misses) > 0, good+"."
	if m.Poor {
		m.Reason = "In it, " + strings.Join(misses, "; ") + "."
	}
	return m
}

// isMissed applies the verdict's rule to a measured rate, and a want's own tolerance to that.
func isMissed(o Observation, predicted, noise float64) bool {
	miss, standardError := math.Sqrt(max(o.deviance(predicted), 0)), math.Sqrt(o.Variance*(1+noise))
	if o.Wanted {
		return miss > z95*standardError
	}
	return miss > analysis.RateTolerance && miss > 5*standardError
}
