package fit

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mesosweep/mesosweep/analysis"
	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/internal/portable"
	"github.com/mesosweep/mesosweep/internal/predict"
	"github.com/mesosweep/mesosweep/internal/study"
	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/solver/model"
)

// A fit of functional connectivity simulates nothing. It searches under the white closure, and has a round predict
// the best point under the user's. It then searches on from there with that closure carried over. The answer is
// always a point that had a prediction of its own.

// The most points that get a prediction of their own, each of which may need a match.
const (
	maxPredicted = 3
	maxTried     = 6 // with those that had no stable fixed point
)

// fcState is what such a fit remembers from one round to the next.
type fcState struct {
	Positions []position // one for each round
	Safest    position
}

// fcSearch is that fit while it chooses a round.
type fcSearch struct {
	fcModel
	fcState
	predictor *predict.Predictor
}

// predicted is a point with a prediction of its own.
type predicted struct {
	at           position
	recipe       model.Recipe
	point        predict.WorkingPoint
	matrix       [][]float64
	correlations []float64
}

// SetFC makes a measured matrix the target.
func (q *Question) SetFC(matrix [][]float64) error {
	if pairs := len(analysis.Pairs(matrix)); pairs < len(q.Free)+2 {
		return param.Errorf("%d regions have %d pairs, and a fit needs two more than it has free parameters", len(matrix), pairs)
	}
	q.FC, q.Data = matrix, fmt.Sprintf("The data are the correlations of the BOLD signals of %d regions.", len(matrix))
	return nil
}

func (q Question) proposeForFC(ctx context.Context, in study.Input) (study.Proposal, error) {
	family, err := q.family(q.Model)
	if err != nil {
		return study.Proposal{}, err
	}
	s := fcSearch{fcModel: fcModel{Question: q, ctx: ctx, family: family, measured: analysis.Pairs(q.FC)}, predictor: in.Runner.Predictor()}
	if in.State == nil {
		return s.begin()
	}
	if err := json.Unmarshal(in.State, &s.fcState); err != nil {
		return study.Proposal{}, err
	}
	var all []predicted
	var failure error // of the last round
	for i, round := range in.Rounds {
		var p predicted
		if p, failure = s.read(s.Positions[i], round.Entries[0].Recipe); failure == nil {
			all = append(all, p)
		} else if !predict.IsFaultOfModel(failure) {
			return study.Proposal{}, failure
		}
	}
	last, mayGoOn := s.Positions[len(s.Positions)-1], len(all) < maxPredicted && len(s.Positions) < maxTried
	switch {
	case len(all) == 0 && mayGoOn:
		return s.try(s.towards(last, s.Safest, 0.1*math.Exp2(float64(len(s.Positions)-1))))
	case len(all) == 0:
		return study.Proposal{}, fmt.Errorf("the fit found no values in these ranges at which linear theory holds: %w", failure)
	}
	best := slices.MinFunc(all, func(a, b predicted) int {
		return cmp.Compare(s.measured.misfit(a.correlations), s.measured.misfit(b.correlations))
	})
	if s.base = &best.point; failure != nil && mayGoOn {
		return s.try(s.towards(last, best.at, 0.5))
	}
	return s.goOnFrom(best, mayGoOn)
}

func (s *fcSearch) begin() (study.Proposal, error) {
	start, correlations, safest := s.survey()
	if start == nil {
		return study.Proposal{}, cmp.Or(s.ctx.Err(), fmt.Errorf(
			"%w in these ranges is stable with every region firing, as a fit of correlations needs: include weaker couplings", model.ErrNoFixedPoint))
	}
	point, _ := s.family.PointAt(s.values(start)...) // the survey has built it
	white, err := s.resolve(point.Recipe)
	if err != nil {
		return study.Proposal{}, err
	}
	s.base, s.Safest = &predict.WorkingPoint{Resolved: white, White: white}, safest
	return s.try(s.improve(start, correlations))
}

// read returns the prediction that a round has stored.
func (s *fcSearch) read(at position, recipe model.Recipe) (p predicted, err error) {
	p = predicted{at: at, recipe: recipe}
	if _, err := s.predictor.Resolve(s.ctx, recipe); err != nil {
		return p, err
	}
	if p.point, err = s.predictor.WorkingPoint(s.ctx, recipe); err != nil {
		return p, err
	}
	correlations, err := s.predictor.Correlations(s.ctx, recipe, p.point.Resolved)
	if p.matrix, p.correlations = correlations.Bold, analysis.Pairs(correlations.Bold); err == nil && floats.HasNaN(p.correlations) {
		err = fmt.Errorf("the correlations of a silent region are %w", model.ErrUnsupported)
	}
	return p, err
}

func (s *fcSearch) towards(from, to position, share float64) position {
	move := floats.SubTo(make(position, len(from)), to, from)
	return s.rounded(floats.AddScaledTo(move, from, min(share, 1), move))
}

// try proposes a position for a prediction of its own.
func (s *fcSearch) try(at position) (study.Proposal, error) {
	description := s.Model
	description.Engines = []string{model.Theory}
	point, err := s.pointOf(description, at)
	s.Positions = append(s.Positions, at)
	state, stateErr := json.Marshal(s.fcState)
	return study.Proposal{Points: []sweep.Point{point}, State: state, Note: "predicting the best point so far"}, cmp.Or(s.ctx.Err(), err, stateErr)
}

// goOnFrom ends the fit, unless the closure of its best point shows one that is clearly better.
func (s *fcSearch) goOnFrom(best predicted, mayGoOn bool) (study.Proposal, error) {
	accuracy := whiteAccuracy
	if best.point.Correction != nil {
		accuracy = closureAccuracy
	}
	optimum := s.differentiate(s.improve(best.at, best.correlations), len(s.measured), s.correlations)
	if s.measured.misfit(optimum.Prediction) > s.measured.misfit(best.correlations) {
		optimum.At, optimum.Prediction = best.at, best.correlations
	}
	u := newFCUncertainty(s.measured, s.correlations, optimum, accuracy.band)
	gain, converged := s.measured.misfit(best.correlations)-s.measured.misfit(optimum.Prediction), true
	for k := range s.Free {
		converged = converged && gain < u.allowance(k, false)/9 // a third of the way to the end of an interval
	}
	isTried := func(at position) bool { return slices.Equal(at, optimum.At) }
	if !converged && mayGoOn && !slices.ContainsFunc(s.Positions, isTried) {
		return s.try(optimum.At)
	}
	answer, err := s.answer(best, u)
	point, pointErr := s.pointOf(s.Model, best.at)
	state, stateErr := json.Marshal(answer)
	return study.Proposal{Points: []sweep.Point{point}, State: state, Note: "writing the answer", Final: true}, errors.Join(s.ctx.Err(), err, pointErr, stateErr)
}

func (s *fcSearch) answer(best predicted, u *fcUncertainty) (a sweep.Fit, err error) {
	round := func(x float64) float64 { return portable.Significant(x, digits) }
	r, misfit := analysis.CorrelateFC(best.matrix, s.FC), s.measured.misfit(best.correlations)
	a = sweep.Fit{Data: s.Data, Method: sweep.Linear, FC: &sweep.FittedFC{
		R: sweep.Known(round(r)), Offset: round(s.measured.offsetFor(best.correlations)), RMS: round(math.Sqrt(misfit / float64(len(s.measured)))),
		Closure: cmp.Or(best.recipe.Closure, model.White),
	}}
	const poor = 0.3 // it explains less than a tenth of the variance
	a.Best.Poor = r < poor
	a.Best.Reason = fmt.Sprintf("With an offset of %.2f, its correlations lie %.2g from the measured ones.", a.FC.Offset, a.FC.RMS)
	if a.FC.R != nil {
		a.Best.Reason = fmt.Sprintf("Its FC correlates with the measured one at r = %.3f. %s", r, a.Best.Reason)
	}
	for k, f := range s.Free {
		low, high := u.interval(k)
		low, high = min(low, best.at[k]), max(high, best.at[k])
		a.Parameters = append(a.Parameters, sweep.Estimate{
			Name: f.Name, Unit: f.Unit, Value: f.valueAt(best.at[k]), Low: f.valueAt(low), High: f.valueAt(high), From: f.Low, To: f.High, Determined: low > 0 || high < 1,
		})
	}
	a.Warnings = s.warnings(a, best.at, s.measured.likelihood(misfit).information(u.slopes), false)
	a.Network, a.Tables, err = s.networkFile(best.at, a.Parameters)
	return a, err
}
