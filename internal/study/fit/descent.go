package fit

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/mesosweep/mesosweep/internal/study"
	"github.com/mesosweep/mesosweep/solver/model"
)

// The SFP's predictions are noisy, so their slopes are measured over steps that are long enough to
// stand out from that noise, and short enough for the model to be straight.
const (
	stepLength    = 16   // standard errors of the estimate
	maxStep       = 0.2  // of a range
	firstStep     = 0.06 // of a range, where no standard error is known yet
	trustedSteps  = 3    // how far the slopes are followed
	maxDescents   = 12
	convergedMove = stepLength / 3 // standard errors; the slopes are good for a last move this long
)

// The shares of the full duration for which a round runs. Long steps stand out from more noise.
const (
	fineShare   = 0.5
	coarseShare = 0.125
)

// descent is the state of the search with the SFP: the method of Gauss and Newton within a trust region.
type descent struct {
	Rounds       int
	Aim          position // where the last round was meant to be; its centre may lie further from a bound
	Centre       position
	Steps        []position
	Best         position // of all points that have run
	BestDeviance float64
}

// remember notes the best point of all rounds, and returns the index of the best among the results
// if it is that, or else −1.
func (s *search) remember(results []prediction) int {
	best := -1
	for i, p := range results {
		if deviance := s.likelihood().deviance(p); p != nil && (s.Descent.Best == nil || deviance < s.Descent.BestDeviance) {
			best, s.Descent.Best, s.Descent.BestDeviance = i, s.Positions[i], deviance
		}
	}
	return best
}

func coordinateSteps(dimensions int) (steps []position) {
	for k := range dimensions {
		steps = append(steps, make(position, dimensions))
		steps[k][k] = firstStep
	}
	return steps
}

// stepInErrors returns the length of a step in standard errors. While the deviance is still large,
// so is the way to go, and the steps grow with it.
func stepInErrors(deviance float64) float64 { return max(stepLength, math.Sqrt(deviance)/2) }

// stepsAround returns a step along each principal direction.
func (s *search) stepsAround(t tangent, deviance float64) (steps []position) {
	for _, d := range principalDirections(s.likelihood().information(t.Slopes)) {
		d.ScaleVec(min(stepInErrors(deviance)/math.Sqrt(d.information), maxStep), d.VecDense)
		steps = append(steps, d.RawVector().Data)
	}
	return steps
}

// extent returns how far the steps reach along each coordinate.
func extent(steps []position) position {
	reach := make(position, len(steps))
	for _, step := range steps {
		for k, x := range step {
			reach[k] = max(reach[k], math.Abs(x))
		}
	}
	return reach
}

// beside returns the position that lies so many steps from the centre.
func (s *search) beside(step position, count float64) position {
	return s.rounded(floats.AddScaledTo(make(position, len(step)), s.Descent.Centre, count, step))
}

// descend proposes a centre and the points one step to either side of it. The deviance is the
// one that is expected there.
func (s *search) descend(aim position, steps []position, deviance float64) (study.Proposal, error) {
	d := &s.Descent
	d.Aim, d.Centre, d.Steps = aim, slices.Clone(aim), steps
	d.Rounds++
	for k, reach := range extent(steps) {
		d.Centre[k] = min(max(aim[k], reach), 1-reach)
	}
	d.Centre = s.rounded(d.Centre)
	positions := []position{d.Centre}
	for _, step := range steps {
		positions = append(positions, s.beside(step, -1), s.beside(step, 1))
	}
	share := fineShare
	if stepInErrors(deviance) > 2*stepLength {
		share = coarseShare
	}
	return s.simulate(descending, positions, share, fmt.Sprintf("step %d with the SFP", d.Rounds))
}

// afterStep follows the slopes that the last round measured.
func (s *search) afterStep(results []prediction) (study.Proposal, error) {
	l, d := s.likelihood(), &s.Descent
	before := d.BestDeviance
	s.remember(results)
	t, measured := s.measureTangent(results)
	// The SFP's noise moves a deviance D by about 2 √(D · noise), and two of them are compared.
	worse := measured && l.deviance(t.predict(d.Aim)) > before+8*math.Sqrt((before+stepLength*stepLength)*s.noise())
	if (!measured || worse) && d.Rounds < maxDescents { // go back to the best point, with shorter steps
		for _, step := range d.Steps {
			floats.Scale(0.5, step)
		}
		return s.descend(d.Best, d.Steps, d.BestDeviance)
	}
	if !measured {
		s.Unproven = true
		if s.Tangent == nil {
			return study.Proposal{}, s.noModel()
		}
		return s.validate()
	}
	low, high := extent(d.Steps), extent(d.Steps)
	for k, reach := range extent(d.Steps) {
		low[k], high[k] = max(d.Centre[k]-trustedSteps*reach, 0), min(d.Centre[k]+trustedSteps*reach, 1)
	}
	next := t.tangentAt(s.rounded(l.maximise(t, d.Aim, low, high)))
	s.Method, s.Tangent = model.SFP, &next
	deviance := l.deviance(next.Prediction)
	// If the model cannot fit, its misfit and not the noise decides what a long move is.
	misfit := max(1, deviance/float64(len(l.Observations)))
	converged := l.deviance(t.predict(d.Aim))-deviance <= convergedMove*convergedMove*misfit && !s.stepsWereTooLong(t, deviance)
	if converged || d.Rounds >= maxDescents {
		s.Unproven = !converged
		return s.validate()
	}
	return s.descend(next.At, s.stepsAround(next, deviance), deviance)
}

// stepsWereTooLong reports whether a step was so much longer than is needed that its slope may be bent.
func (s *search) stepsWereTooLong(t tangent, deviance float64) bool {
	const allowance = 2
	information := s.likelihood().information(t.Slopes)
	return slices.ContainsFunc(s.Descent.Steps, func(step position) bool {
		v := mat.NewVecDense(len(step), step)
		return math.Sqrt(mat.Inner(v, information, v)) > allowance*stepInErrors(deviance)
	})
}

// measureTangent turns the results of a round into slopes. A side that has no result is replaced by
// the centre. It returns false if a step, or the centre, has no result at all.
func (s *search) measureTangent(results []prediction) (t tangent, ok bool) {
	resultAt := func(at position) prediction {
		if i := slices.IndexFunc(s.Positions, func(run position) bool { return slices.Equal(run, at) }); i >= 0 {
			return results[i]
		}
		return nil
	}
	t = tangent{At: s.Descent.Centre, Prediction: resultAt(s.Descent.Centre)}
	if t.Prediction == nil {
		return t, false
	}
	// Row j of changes is what row j of moves does to the prediction.
	dimensions, observations := len(t.At), len(t.Prediction)
	moves, changes := mat.NewDense(dimensions, dimensions, nil), mat.NewDense(dimensions, observations, nil)
	var rows [][]float64
	for j, step := range s.Descent.Steps {
		for _, side := range []float64{-1, 1} {
			at := s.beside(step, side)
			p := resultAt(at)
			if p == nil {
				at, p = t.At, t.Prediction
			}
			floats.AddScaled(moves.RawRowView(j), side, at)
			floats.AddScaled(changes.RawRowView(j), side, p)
		}
		rows = append(rows, changes.RawRowView(j))
	}

	// Noise alone gives every direction some information. Where there is little more than that, the
	// slope is taken as zero, or parameters that act only together would seem to be told apart.
	l, noise := s.likelihood(), 0.0
	for _, o := range l.Observations {
		noise += 2 * s.noise() * l.weight(o) * max(o.Variance, o.scatter())
	}
	const minSignal = 2.5
	keep := mat.NewSymDense(dimensions, nil)
	for _, d := range principalDirections(l.information(rows)) {
		if d.information > minSignal*noise {
			keep.SymRankOne(keep, 1, d)
		}
	}
	var kept, slopes mat.Dense
	kept.Mul(keep, changes)
	if slopes.Solve(moves, &kept) != nil {
		return t, false
	}
	for k := range dimensions {
		t.Slopes = append(t.Slopes, slopes.RawRowView(k))
	}
	return t, true
}
