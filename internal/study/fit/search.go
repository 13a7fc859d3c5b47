package fit

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/mesosweep/mesosweep/internal/input/grid"
	"github.com/mesosweep/mesosweep/internal/parallel"
	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/internal/predict"
	"github.com/mesosweep/mesosweep/internal/store"
	"github.com/mesosweep/mesosweep/internal/study"
	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/solver/model"
)

// The phases of a fit, each named for what its last round has run.
const (
	checking   = "checking"   // theory's best point, and a sample of the points where theory does not apply
	descending = "descending" // a centre, and a pair of points along each direction from it
	validating = "validating" // the best point, with the spiking network
)

// surveyPerParameter is how many positions per free parameter are considered for that sample.
const surveyPerParameter = 12

// state is what a fit remembers from one round to the next.
type state struct {
	Phase     string
	Closure   bool       // the model is under the self-consistent closure
	Positions []position // of the last round's points
	Duration  float64    // s, of its runs of the SFP
	SFPPoints int

	Method   string   // sweep.Linear or model.SFP
	Tangent  *tangent // of that model, at the best estimate so far
	Descent  descent
	Unproven bool // the search ended before it converged
}

// search is a fit while it chooses a round.
type search struct {
	Question
	state
	seed    uint64
	start   model.Recipe // for its run settings and the names of its populations
	failure string       // of a point of the last round
}

// Propose is the study.Proposer of a fit.
func Propose(ctx context.Context, in study.Input) (study.Proposal, error) {
	var s search
	if err := json.Unmarshal(in.Question, &s.Question); err != nil {
		return study.Proposal{}, err
	}
	// The seed follows from the question, so that the model's noise is never that of a synthetic recording.
	hash := sha256.Sum256(fmt.Append(nil, s.Target, in.Start.Entries[0].Recipe.Run.Seed))
	s.start = in.Start.Entries[0].Recipe
	s.seed = binary.BigEndian.Uint64(hash[:]) >> 16
	start, err := s.Start()
	if err != nil {
		return study.Proposal{}, err
	}
	if err := study.CheckReading(start.Points[0].Recipe.Network, s.start.Network); err != nil {
		return study.Proposal{}, err
	}
	if s.FC != nil {
		return s.proposeForFC(ctx, in)
	}
	if in.State == nil {
		return s.begin(ctx)
	}
	if err := json.Unmarshal(in.State, &s.state); err != nil {
		return study.Proposal{}, err
	}
	last := in.Rounds[len(in.Rounds)-1]
	if s.Phase == validating {
		return s.finish(ctx, in.Runner.Store, last.Entries[0])
	}
	results, failures := make([]prediction, len(last.Entries)), make([]string, len(last.Entries))
	err = parallel.ForEach(ctx, len(results), func(ctx context.Context, i int) error {
		b, err := simulated(ctx, in.Runner.Store, last.Entries[i], model.SFP)
		failures[i] = b.failure
		if b.rates != nil {
			results[i] = s.Target.predict(b)
		}
		return err
	})
	s.failure = cmp.Or(failures...)
	switch {
	case err != nil:
		return study.Proposal{}, err
	case s.Phase == checking:
		return s.afterCheck(results)
	}
	return s.afterStep(results)
}

func (s *search) likelihood() likelihood {
	if s.Closure {
		return likelihood{s.Target, closureAccuracy}
	}
	return likelihood{s.Target, whiteAccuracy}
}

// begin searches the whole range with theory, and has the SFP check the result.
func (s *search) begin(ctx context.Context) (study.Proposal, error) {
	predictor := predict.New(nil) // the search tries thousands of networks, which are not worth storing
	// A match of the self-consistent closure costs as much as a thousand points under the white one.
	white, err := s.family(s.Model.With(param.Closure.Name, string(model.White)))
	if err != nil {
		return study.Proposal{}, err
	}
	linear := linearModel{s.Question, ctx, predictor, white}
	s.Closure = s.start.Closure != ""
	best := linear.search(s.likelihood())
	var positions []position
	if best != nil {
		point, _ := s.point(s.Model, best) // theory has built it
		chosen, _ := predictor.Closure(ctx, point.Recipe)
		s.Closure = chosen != ""
		s.Method, s.Tangent, positions = sweep.Linear, new(linear.tangentAt(best)), []position{best}
	}
	switch {
	case ctx.Err() != nil:
		return study.Proposal{}, ctx.Err()
	case !s.Simulate && best == nil:
		return study.Proposal{}, fmt.Errorf("%w is stable in these ranges, as linear theory needs: widen them, or add sfp to --engines", model.ErrNoFixedPoint)
	case !s.Simulate:
		return s.validate()
	case best == nil || s.mayBeUnstable():
		for _, at := range spread(surveyPerParameter*len(s.Free), len(s.Free)) {
			if _, _, err := linear.resolve(at); err == nil && !linear.isStable(at) {
				positions = append(positions, s.rounded(at))
			}
		}
	}
	if len(positions) == 0 {
		return study.Proposal{}, cmp.Or(ctx.Err(), s.noModel())
	}
	share := 1.0
	if len(positions) > 1 || s.Closure { // the descent follows in any case
		share = coarseShare
	}
	return s.simulate(checking, positions, share, "checking theory with the SFP")
}

// mayBeUnstable reports whether theory's best point fits so badly that the answer may lie where theory does not apply.
func (s *search) mayBeUnstable() bool {
	const whiteError = 3.5 // dB, by which the white closure can miss a balanced network
	m := s.judge(s.Tangent.Prediction, 0)
	return m.Poor && !(s.Closure && m.Distance != nil && *m.Distance < whiteError)
}

// noModel is the error of a search that finds nothing to follow.
func (s *search) noModel() error {
	if errors.Is(model.Fault(s.failure), model.ErrBeyondMethod) {
		return fmt.Errorf("the fit found no values in these ranges at which the SFP holds: %w", model.Fault(s.failure))
	}
	return fmt.Errorf("%w: the fit found no values in these ranges at which the SFP runs (%s); change the ranges or the model",
		model.ErrUnsupported, cmp.Or(s.failure, "theory finds no fixed point"))
}

// afterCheck keeps theory's answer if the SFP bears it out, and else descends from the best point so far.
func (s *search) afterCheck(results []prediction) (study.Proposal, error) {
	best := s.remember(results)
	if best < 0 {
		return study.Proposal{}, s.noModel()
	}
	steps := coordinateSteps(len(s.Free))
	if best == 0 && s.Tangent != nil { // theory's own point, which comes first
		if s.theoryHolds(results[0]) {
			return s.validate()
		}
		steps = s.stepsAround(*s.Tangent, s.Descent.BestDeviance)
	}
	return s.descend(s.Descent.Best, steps, s.Descent.BestDeviance)
}

// theoryHolds reports whether the SFP, at theory's best point, gives what theory does, and would
// move no parameter by more than the SFP's own noise explains.
func (s *search) theoryHolds(sfp prediction) bool {
	if s.Closure {
		return false // the search used the white closure
	}
	theory := s.Tangent.Prediction
	asData := *s
	asData.Target.Observations = slices.Clone(s.Target.Observations)
	for i, o := range s.Target.Observations {
		asData.Target.Observations[i].Value = o.valueOf(sfp[i])
	}
	if asData.judge(theory, 0).Poor {
		return false
	}
	u := s.likelihood().uncertainty(*s.Tangent, 0)
	shift := u.shift(func(i int) float64 { return sfp[i] - theory[i] })
	for k := range s.Free {
		if math.Abs(shift.AtVec(k)) > z95*math.Sqrt(u.covariance.At(k, k)*s.noise()) {
			return false
		}
	}
	return true
}

// noise returns the variance of the SFP's predictions, relative to that of the data.
func (s *search) noise() float64 {
	return s.noiseOf(s.Duration * float64(s.Replicas))
}

// noiseOf is noise for runs of so many seconds in all. One run of the usual length gives a wanted
// value to about its tolerance.
func (s *search) noiseOf(seconds float64) float64 {
	return cmp.Or(s.Target.Seconds, s.start.Duration) / seconds
}

// simulate proposes runs of the SFP, each with noise of its own, for a share of the full duration.
// It leaves out the positions that give no valid model.
func (s *search) simulate(phase string, positions []position, share float64, note string) (study.Proposal, error) {
	const minSegments = 2.5
	s.Duration = min(max(share*s.start.Duration, minSegments*s.start.Segment), s.start.Duration)
	description := s.Model.With(param.Replicas.Name, strconv.Itoa(s.Replicas)).With(param.Duration.Name, param.Format(s.Duration))
	description.Engines = []string{model.SFP}
	proposal := study.Proposal{Note: note}
	s.Phase, s.Positions = phase, nil
	for _, at := range positions {
		point, err := s.point(description, at)
		if err == nil {
			s.SFPPoints++
			point.Label = fmt.Sprintf("try-%d_%s", s.SFPPoints, point.Label)
			proposal.Points, s.Positions = append(proposal.Points, point), append(s.Positions, at)
		}
	}
	var err error
	proposal.State, err = json.Marshal(s.state)
	return proposal, err
}

// point returns the point to simulate at a position, with the next of the fit's seeds.
func (s *search) point(model grid.Description, at position) (sweep.Point, error) {
	return s.pointOf(model.With(param.Seed.Name, fmt.Sprint(s.seed+uint64(s.SFPPoints))), at)
}

// validate proposes the best point with the engines that the user chose.
func (s *search) validate() (study.Proposal, error) {
	point, err := s.point(s.Model, s.Tangent.At)
	if err != nil {
		return study.Proposal{}, err
	}
	s.Phase, s.Positions = validating, []position{s.Tangent.At}
	saved, err := json.Marshal(s.state)
	return study.Proposal{Points: []sweep.Point{point}, State: saved, Note: "validating the best point"}, err
}

// finish repeats the validated point, at no cost, with the answer beside it.
func (s *search) finish(ctx context.Context, st *store.Store, best store.Entry) (study.Proposal, error) {
	spiking, err := simulated(ctx, st, best, model.SNN)
	if err != nil {
		return study.Proposal{}, err
	}
	answer, err := s.answer(best.Recipe, spiking)
	if err != nil {
		return study.Proposal{}, err
	}
	saved, err := json.Marshal(answer)
	return study.Proposal{Points: []sweep.Point{best.Point}, State: saved, Note: "writing the answer", Final: true}, err
}
