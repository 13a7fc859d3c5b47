package fit

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distmv"
	"gonum.org/v1/gonum/stat/samplemv"

	"github.com/mesosweep/mesosweep/analysis"
	"github.com/mesosweep/mesosweep/internal/input/grid"
	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/solver/model"
	"github.com/mesosweep/mesosweep/solver/theory"
)

// The effort of the search over the whole range.
const (
	samplesPerParameter = 32
	starts              = 4 // the best samples, from each of which the optimiser runs
)

// spread returns positions that fill the ranges evenly, and are always the same.
func spread(count, dimensions int) (positions []position) {
	batch := mat.NewDense(count, dimensions, nil)
	samplemv.Halton{Kind: samplemv.Owen, Q: distmv.NewUnitUniform(dimensions, nil), Src: rand.NewPCG(1, 1)}.Sample(batch)
	for i := range count {
		positions = append(positions, batch.RawRowView(i))
	}
	return positions
}

// linearModel predicts the target with linear theory. The search may cross unstable fixed points,
// whose spectra are those of no real network, so its result must be checked with isStable.
type linearModel struct {
	Question
	ctx    context.Context // once it ends, the model predicts nothing
	family grid.Family
}

func (m linearModel) linearise(at position) (*theory.Linear, model.Recipe, []float64, error) {
	point, err := m.family.PointAt(m.values(at)...)
	if err = cmp.Or(m.ctx.Err(), err); err != nil {
		return nil, point.Recipe, nil, err
	}
	resolved, err := theory.Resolve(m.ctx, point.Recipe.Network, point.Recipe.FixedPoint)
	if err != nil {
		return nil, point.Recipe, nil, err
	}
	var rates []float64
	for _, state := range resolved.FixedPoint {
		rates = append(rates, state.Rate)
	}
	linear, err := theory.Linearise(resolved)
	return linear, point.Recipe, rates, err
}

func (m linearModel) isStable(at position) bool {
	linear, _, _, err := m.linearise(at)
	if err != nil {
		return false
	}
	pole, _ := linear.LeadingPole(m.ctx)
	return pole == 0 || real(pole) < 0
}

func (m linearModel) predict(at position) prediction {
	linear, recipe, rates, err := m.linearise(at)
	if err != nil {
		return nil
	}
	b := behaviour{network: recipe.Network, rates: rates, peaks: make([]float64, len(rates))}
	if m.Target.has(bandPower) || m.Target.has(peakFreq) {
		for i, spectrum := range expectedSpectra(linear, recipe, rates) {
			b.spectra = append(b.spectra, spectrum.Power)
			if m.Target.has(peakFreq) {
				peak, _ := spectrum.Peak(0, math.Inf(1))
				b.peaks[i] = peak.Freq
			}
		}
	}
	if m.Target.has(decayRate) || m.Target.has(peakFreq) && slices.Contains(b.peaks, 0) {
		if pole, _ := linear.LeadingPole(m.ctx); pole != 0 {
			b.pole = &sweep.Pole{Re: real(pole), Im: imag(pole)}
		}
	}
	return m.Target.predict(b)
}

// expectedSpectra returns the mean of Welch's estimate for each population.
func expectedSpectra(linear *theory.Linear, recipe model.Recipe, rates []float64) (spectra []analysis.Spectrum) {
	welch, err := analysis.NewJointWelch(recipe.Run.Bin, recipe.Segment, 0, nil)
	if err != nil {
		return nil
	}
	step, count := welch.Frequencies()
	freqs := analysis.Spectrum{Step: step, Power: make([]float64, count)}.Freqs()
	power, _, _ := linear.Spectra(context.Background(), freqs, nil)
	for i, density := range power {
		plateau := rates[i] / float64(recipe.Network.Populations[i].N)
		seen := throughHannWindow(density)
		for f, freq := range freqs {
			seen[f] = analysis.Binned(seen[f], plateau, freq, recipe.Run.Bin)
		}
		spectra = append(spectra, analysis.Spectrum{Step: step, Power: seen})
	}
	return spectra
}

// throughHannWindow moves a sixth of the power at each frequency to each neighbour, as the window of
// Welch's method does. That matters at a sharp peak.
func throughHannWindow(power []float64) []float64 {
	smeared := make([]float64, len(power))
	for f := range power {
		smeared[f] = (power[max(f-1, 0)] + 4*power[f] + power[min(f+1, len(power)-1)]) / 6
	}
	return smeared
}

// tangentAt takes central differences, or one-sided ones where the model ends.
func (m linearModel) tangentAt(at position) tangent {
	t := tangent{At: at, Prediction: m.predict(at)}
	if t.Prediction == nil { // the context has ended
		t.Prediction = make(prediction, len(m.Target.Observations))
	}
	for k, f := range m.Free {
		// Theory's spectra are smooth to a millionth, so a slope over this step is good to 0.1%.
		step := 1e-3
		if f.Whole {
			step = max(step, f.positionOf(f.valueAt(at[k])+1)-f.positionOf(f.valueAt(at[k])))
		}
		beside := func(offset float64) (float64, prediction) {
			moved := slices.Clone(at)
			moved[k] += offset
			moved = m.rounded(moved)
			if p := m.predict(moved); p != nil {
				return moved[k], p
			}
			return m.rounded(at)[k], t.Prediction
		}
		below, low := beside(-step)
		above, high := beside(step)
		slopes := make([]float64, len(t.Prediction))
		for i := range slopes {
			if above > below {
				slopes[i] = (high[i] - low[i]) / (above - below)
			}
		}
		t.Slopes = append(t.Slopes, slopes)
	}
	return t
}

// search returns the most likely position at which theory has something to say, or nil.
func (m linearModel) search(l likelihood) position {
	// The poles exist whether or not they decay, and a wanted decay itself says which is meant.
	applies := func(at position) bool { return m.Target.has(decayRate) || m.isStable(at) }
	type candidate struct {
		at       position
		deviance float64
	}
	var candidates []candidate
	add := func(at position) {
		if p := m.predict(at); p != nil {
			candidates = append(candidates, candidate{at, l.deviance(p)})
		}
	}
	best := func(count int) (chosen []position) {
		slices.SortStableFunc(candidates, func(a, b candidate) int { return cmp.Compare(a.deviance, b.deviance) })
		for _, c := range candidates {
			if len(chosen) < count && applies(c.at) {
				chosen = append(chosen, c.at)
			}
		}
		return chosen
	}
	dimensions := len(m.Free)
	for _, at := range spread(samplesPerParameter*dimensions, dimensions) {
		add(at)
	}
	for _, start := range best(starts) {
		add(m.rounded(l.maximise(m, start, make(position, dimensions), slices.Repeat(position{1}, dimensions))))
		// Wanted values can be met exactly, and no other start can do better than that.
		const perfect = 0.01
		if last := candidates[len(candidates)-1]; last.deviance < perfect && applies(last.at) {
			break
		}
	}
	if chosen := best(1); len(chosen) > 0 {
		return chosen[0]
	}
	return nil
}
