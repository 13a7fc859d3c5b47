// Package study chooses the rounds of a campaign that adapts to its own results, such as a fit.
//
// A proposer looks at the stored results of earlier rounds, and names the points of the next. Each
// proposal is stored once and then runs as an ordinary campaign, so a study resumes, reuses stored
// work, and gives the same answer however it was interrupted.
package study

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"reflect"

	"github.com/mesosweep/mesosweep/internal/parallel"
	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/internal/stage"
	"github.com/mesosweep/mesosweep/internal/store"
	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/solver/model"
)

// A Proposer chooses the next round. Its answer must depend only on its input and on the stored
// results of the input's rounds, because it may be asked twice. It should return soon after ctx ends.
type Proposer func(ctx context.Context, in Input) (Proposal, error)

// Input is all that has happened in a study so far.
type Input struct {
	Runner   *stage.Runner   // its Store holds the results
	Question json.RawMessage // as given to Catalog.Ask
	Start    store.Catalog   // the points given at launch, which run only if they are proposed
	Rounds   []store.Catalog // the earlier rounds, each of whose points is done or has failed
	State    json.RawMessage // that of the last proposal; nil at first
}

// Proposal is the next round.
type Proposal struct {
	// Points may repeat earlier ones, at no cost. A round without points only saves the State, which
	// makes it a checkpoint of a long search.
	Points []sweep.Point
	Axes   []sweep.Axis // nil for those of Start
	State  json.RawMessage
	Note   string // a few words for the progress line
	// Final ends the study once this round has run. Its points are the ones that are exported and
	// reported, and its State is the answer.
	Final bool
}

// Round returns the numbered round, counting from 1, of the study at path. It asks the proposer of
// the study's kind only if the store does not hold that round yet.
func Round(ctx context.Context, r *stage.Runner, proposers map[string]Proposer, path string, number int) (store.Catalog, error) {
	roundPath := store.RoundPath(path, number)
	if round, err := r.Store.Catalog(ctx, roundPath); !store.IsLost(err) {
		return round, err
	}
	in, err := readInput(ctx, r, path, number)
	if err != nil {
		return store.Catalog{}, err
	}
	kind := in.Start.Study.Kind
	if proposers[kind] == nil {
		return store.Catalog{}, fmt.Errorf("this build cannot run a study of the kind %q: upgrade mesosweep", kind)
	}
	proposal, err := proposers[kind](ctx, in)
	if err != nil {
		return store.Catalog{}, err
	}
	if proposal.Final && len(proposal.Points) == 0 {
		return store.Catalog{}, errors.New("the final round of a study has no point")
	}
	if err := r.Predictor().Settle(ctx, proposal.Points); err != nil {
		return store.Catalog{}, err
	}
	round := store.NewCatalog(sweep.Campaign{Points: proposal.Points})
	round.Header = in.Start.Header
	round.Path, round.Points = roundPath, len(proposal.Points)
	round.Study = &store.Study{Kind: kind, Digest: in.Start.Study.Digest, Round: number, Note: proposal.Note, Final: proposal.Final, State: proposal.State}
	if proposal.Axes != nil {
		round.Axes = proposal.Axes
	}
	return round, r.Store.SaveRound(ctx, round)
}

func readInput(ctx context.Context, r *stage.Runner, path string, number int) (in Input, err error) {
	in = Input{Runner: r, Rounds: make([]store.Catalog, number-1)}
	if in.Start, err = r.Store.Catalog(ctx, path); err != nil {
		return in, err
	}
	in.Question = in.Start.Question
	err = parallel.ForEach(ctx, len(in.Rounds), func(ctx context.Context, i int) (err error) {
		in.Rounds[i], err = r.Store.Catalog(ctx, store.RoundPath(path, i+1))
		return err
	})
	if err == nil && number > 1 {
		in.State = in.Rounds[number-2].Study.State
	}
	return in, err
}

// CheckReading refuses to go on with a study whose stored description now gives another network than it did.
// Its new points would not belong with the old ones.
func CheckReading(now, stored model.Network) error {
	if !reflect.DeepEqual(now, stored) {
		return param.Errorf("the release that began this campaign misread its network, so it cannot go on: give its command again, which starts afresh")
	}
	return nil
}
