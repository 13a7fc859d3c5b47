package predict

import (
	"context"
	"math"
	"slices"

	"github.com/mesosweep/mesosweep/analysis"
	"github.com/mesosweep/mesosweep/solver/model"
	"github.com/mesosweep/mesosweep/solver/theory"
)

// Estimator describes how a spectrum is measured, which decides what theory expects of it.
type Estimator struct {
	Bin     float64  // ms
	Segment float64  // s
	Pairs   [][2]int // the populations whose coherence is wanted
	// Window allows for the Hann window of Welch's method, which matters at a sharp peak. A fit needs
	// that, whereas a figure shows the peak as it is.
	Window bool
}

// Spectra are those of linear theory, as the bins see them. They are empty if the segment does not suit the bins.
type Spectra struct {
	Power      []analysis.Spectrum // by population
	Coherences [][]float64         // by pair
	Diverges   bool                // theory gives no finite spectrum, and the rest is empty
}

// ExpectedSpectra linearises a network at a fixed point, whether or not that is stable.
func ExpectedSpectra(ctx context.Context, at model.Resolved, e Estimator) (s Spectra, err error) {
	welch, err := analysis.NewJointWelch(e.Bin, e.Segment, 0, nil)
	if err != nil {
		return s, nil
	}
	linear, err := theory.Linearise(at)
	if err != nil {
		return s, err
	}
	step, count := welch.Frequencies()
	freqs := analysis.Spectrum{Step: step, Power: make([]float64, count)}.Freqs()
	power, cross, err := linear.Spectra(ctx, freqs, e.Pairs)
	if err != nil {
		return s, err
	}
	for i := range power {
		if e.Window {
			power[i] = ThroughHannWindow(power[i])
		}
		rate := at.FixedPoint[i].Rate
		plateau := rate / float64(at.Network.Populations[i].N)
		for f, freq := range freqs {
			if !finite(power[i][f]) {
				return Spectra{Diverges: true}, nil
			}
			power[i][f] = max(analysis.Binned(power[i][f], plateau, freq, e.Bin), 0)
		}
		s.Power = append(s.Power, analysis.Spectrum{Step: step, Power: power[i], Rate: rate})
	}
	for i, pair := range e.Pairs {
		coherence := make([]float64, len(freqs))
		for f, freq := range freqs {
			re, im := analysis.Binned(real(cross[i][f]), 0, freq, e.Bin), analysis.Binned(imag(cross[i][f]), 0, freq, e.Bin)
			if value := (re*re + im*im) / (power[pair[0]][f] * power[pair[1]][f]); finite(value) {
				coherence[f] = min(value, 1)
			}
		}
		s.Coherences = append(s.Coherences, coherence)
	}
	return s, nil
}

func finite(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }

// ThroughHannWindow moves a sixth of the power at each frequency to each neighbour.
func ThroughHannWindow(power []float64) []float64 {
	smeared := make([]float64, len(power))
	for f := range power {
		smeared[f] = (power[max(f-1, 0)] + 4*power[f] + power[min(f+1, len(power)-1)]) / 6
	}
	return smeared
}

// spectra returns the spectra of a point.
func (p *Predictor) spectra(ctx context.Context, r model.Recipe, at model.Resolved) (Spectra, error) {
	e := Estimator{Bin: r.Run.Bin, Segment: r.Segment, Pairs: CoherentPairs(r.Network)}
	compute := func() (Spectra, error) { return ExpectedSpectra(ctx, at, e) }
	if len(r.Engines) == 0 {
		return compute() // the point's result is made at once, and holds them
	}
	return stored(ctx, p.store, keyOf(r.Network, spectraPart, at, e), compute)
}

// MaxPairs bounds the coherences of a point.
const MaxPairs = 15

// CoherentPairs returns every pair of populations or, if those are too many, an even sample of
// the pairs that a projection joins.
func CoherentPairs(net model.Network) [][2]int {
	var pairs [][2]int
	if n := len(net.Populations); n*(n-1)/2 <= MaxPairs {
		for a := range n {
			for b := a + 1; b < n; b++ {
				pairs = append(pairs, [2]int{a, b})
			}
		}
		return pairs
	}
	index := make(map[string]int, len(net.Populations))
	for i, p := range net.Populations {
		index[p.Name] = i
	}
	for _, projection := range net.Projections {
		if a, b := index[projection.From], index[projection.To]; a != b {
			pairs = append(pairs, [2]int{min(a, b), max(a, b)})
		}
	}
	slices.SortFunc(pairs, func(a, b [2]int) int { return slices.Compare(a[:], b[:]) })
	pairs = slices.Compact(pairs)
	sample := make([][2]int, min(len(pairs), MaxPairs))
	for i := range sample {
		sample[i] = pairs[i*len(pairs)/len(sample)]
	}
	return sample
}
