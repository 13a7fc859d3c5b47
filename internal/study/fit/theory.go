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

	"github.com/mesosweep/mesosweep/internal/input/grid"
	"github.com/mesosweep/mesosweep/internal/predict"
	"github.com/mesosweep/mesosweep/solver/model"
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
	ctx       context.Context // once it ends, the model predicts nothing
	predictor *predict.Predictor
	family    grid.Family
}

func (m linearModel) resolve(at position) (model.Recipe, model.Resolved, error) {
	point, err := m.family.PointAt(m.values(at)...)
	if err != nil {
		return point.Recipe, model.Resolved{}, err
	}
	resolved, err := m.predictor.Resolve(m.ctx, point.Recipe)
	return point.Recipe, resolved, err
}

func (m linearModel) isStable(at position) bool {
	recipe, resolved, err := m.resolve(at)
	if err != nil {
		return false
	}
	stability, err := m.predictor.Stability(m.ctx, recipe.Network, resolved)
	return err == nil && stability.NoTheory == "" && stability.Stable()
}

func (m linearModel) predict(at position) prediction {
	recipe, resolved, err := m.resolve(at)
	if err != nil {
		return nil
	}
	b := behaviour{network: recipe.Network, peaks: make([]float64, len(resolved.FixedPoint))}
	for _, state := range resolved.FixedPoint {
		b.rates = append(b.rates, state.Rate)
	}
	if m.Target.has(bandPower) || m.Target.has(peakFreq) {
		spectra, err := predict.ExpectedSpectra(m.ctx, resolved, predict.Estimator{Bin: recipe.Run.Bin, Segment: recipe.Segment, Window: true})
		if err != nil {
			return nil
		}
		for i, spectrum := range spectra.Power {
			b.spectra = append(b.spectra, spectrum.Power)
			if m.Target.has(peakFreq) {
				peak, _ := spectrum.Peak(0, math.Inf(1))
				b.peaks[i] = peak.Freq
			}
		}
	}
	if m.Target.has(decayRate) || m.Target.has(peakFreq) && slices.Contains(b.peaks, 0) {
		stability, _ := m.predictor.Stability(m.ctx, recipe.Network, resolved) // without a pole there is no prediction
		b.pole = stability.Pole
	}
	return m.Target.predict(b)
}

func (m linearModel) tangentAt(at position) tangent {
	return m.differentiate(at, len(m.Target.Observations), m.predict)
}

// differentiate takes central differences of so many predicted values, or one-sided ones where the model ends.
func (q Question) differentiate(at position, values int, predict func(position) prediction) tangent {
	t := tangent{At: at, Prediction: predict(at)}
	if t.Prediction == nil { // the context has ended
		t.Prediction = make(prediction, values)
	}
	for k, f := range q.Free {
		// Theory's spectra are smooth to a millionth, so a slope over this step is good to 0.1%.
		step := 1e-3
		if f.Whole {
			step = max(step, f.positionOf(f.valueAt(at[k])+1)-f.positionOf(f.valueAt(at[k])))
		}
		beside := func(offset float64) (float64, prediction) {
			moved := slices.Clone(at)
			moved[k] += offset
			moved = q.rounded(moved)
			if p := predict(moved); p != nil {
				return moved[k], p
			}
			return q.rounded(at)[k], t.Prediction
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

// search returns the most likely position at which theory applies, or nil.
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
