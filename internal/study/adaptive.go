package study

import (
	"context"
	"encoding/json"
	"fmt"

	"github.com/mesosweep/mesosweep/internal/input/grid"
	"github.com/mesosweep/mesosweep/internal/parallel"
	"github.com/mesosweep/mesosweep/internal/store"
	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/internal/warning"
)

// AdaptiveKind names the study of a sweep that refines its grid, lengthens its runs, or does both.
const AdaptiveKind = "adaptive"

// Adaptive is the question of such a study.
type Adaptive struct {
	// Refine is how many points may be added. Description is what they are built from.
	Refine      int               `json:"refine,omitempty"`
	Description *grid.Description `json:"description,omitempty"`
	// Precision is the noise floor that every point is to reach, within MaxDuration.
	Precision   float64 `json:"precision_db,omitempty"`
	MaxDuration float64 `json:"max_duration_s,omitempty"`
}

// AdaptiveAnswer is its final state.
type AdaptiveAnswer struct {
	Warnings []warning.Warning `json:"warnings,omitempty"`
}

// Check refuses a question that cannot be asked of the campaign.
func (q Adaptive) Check(c sweep.Campaign) error {
	if q.Refine > 0 {
		if err := q.checkRefine(c); err != nil {
			return err
		}
	}
	if q.Precision > 0 {
		return q.checkPrecision(c)
	}
	return nil
}

// ProposeAdaptive is the Proposer of AdaptiveKind. Each round holds all the points so far, so the last
// one is all that the next needs, and all that a user has to see. Points are lengthened before any is
// added, because refinement should not follow a verdict that a longer run would change.
func ProposeAdaptive(ctx context.Context, in Input) (Proposal, error) {
	var q Adaptive
	if err := json.Unmarshal(in.Question, &q); err != nil {
		return Proposal{}, err
	}
	if len(in.Rounds) == 0 {
		return Proposal{Points: pointsOf(in.Start.Entries), Note: "the points as given"}, nil
	}
	last := in.Rounds[len(in.Rounds)-1].Entries
	summaries, err := readSummaries(ctx, in.Runner.Store, last)
	if err != nil {
		return Proposal{}, err
	}
	points := pointsOf(last)
	if longer := q.lengthen(points, summaries); longer > 0 {
		return Proposal{Points: points, Note: fmt.Sprintf("%d run longer", longer)}, nil
	}
	added := len(points) - len(in.Start.Entries)
	refined, err := q.refine(in.Start.Axes, points, summaries, q.Refine-added)
	if err != nil || len(refined) > len(points) {
		return Proposal{Points: refined, Note: fmt.Sprintf("%d of up to %d added", len(refined)-len(in.Start.Entries), q.Refine)}, err
	}
	answer := AdaptiveAnswer{Warnings: q.warnOfImprecision(points, summaries)}
	if q.Refine > 0 && added == 0 {
		answer.Warnings = append(answer.Warnings, warning.New(warning.NothingToRefine, nil,
			"No point was added: neighbours in the grid do not differ in stability, verdict or rate. Widen the grid, or make it finer."))
	}
	state, err := json.Marshal(answer)
	return Proposal{Points: points, State: state, Final: true}, err
}

func pointsOf(entries []store.Entry) []sweep.Point {
	points := make([]sweep.Point, len(entries))
	for i, e := range entries {
		points[i] = e.Point
	}
	return points
}

// readSummaries fails if a result has been lost since its round ran, so that no proposal rests on a gap.
func readSummaries(ctx context.Context, st *store.Store, entries []store.Entry) ([]sweep.Summary, error) {
	summaries := make([]sweep.Summary, len(entries))
	return summaries, parallel.ForEach(ctx, len(entries), func(ctx context.Context, i int) error {
		outcome, err := st.Outcome(ctx, entries[i])
		summaries[i] = outcome.Summary
		if err == nil && outcome.Summary.Status == sweep.Pending {
			return fmt.Errorf("the result of %s is missing, or %w", entries[i].Label, store.ErrDamaged)
		}
		return err
	})
}
