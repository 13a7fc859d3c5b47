package closure

import (
	"context"
	"fmt"
	"slices"

	"github.com/mesosweep/mesosweep/internal/cache"
	"github.com/mesosweep/mesosweep/internal/parallel"
	"github.com/mesosweep/mesosweep/solver/model"
)

// A stage is cut into parts, which is how many processes can work on a match at a time. Each part costs about a
// tenth of a second to schedule and to store, so it should compute for several times as long.
const (
	minParts, maxParts = 4, 32
	matchCPUPerPart    = 12 // s, over all of a match's stages
)

// Shared is a match that several processes make together. They take turns to call Advance, and do the parts that it asks
// for. All that they know of one another lies in the Pieces, so any call may be repeated, or made twice at once, and
// the result is that of Find. It is safe for concurrent use.
type Shared struct {
	start   *iteration
	refusal string // why there is none
	pieces  Pieces
	name    string
	parts   int                      // a power of two, which the usual numbers of workers share evenly
	stages  *cache.Cache[int, stage] // the one whose parts this process is doing
	doing   parallel.KeyedMutex[string]
}

// Stage says what a Shared match needs next.
type Stage struct {
	Number int
	Parts  []int   // that are not done
	Share  float64 // of the match that is done
	Match  *Match  // set once it has ended
}

// NewShared takes what Find takes.
func NewShared(r model.Resolved, pieces Pieces) (*Shared, error) {
	if err := checkStart(r); err != nil {
		return nil, err
	}
	s := &Shared{pieces: pieces, name: roundsName(r), stages: cache.New[int, stage](1), parts: minParts}
	for cpu := Estimate(r).CPU; s.parts < maxParts && float64(2*s.parts*matchCPUPerPart) <= cpu; {
		s.parts *= 2
	}
	var err error
	if s.start, err = newIteration(r); err != nil {
		s.refusal = err.Error()
	}
	return s, nil
}

// Advance ends the present stage if all its parts are done, and says what comes next. The pieces of a match that has
// ended stay, for the caller to delete once it has stored the Match.
func (s *Shared) Advance(ctx context.Context) (Stage, error) {
	if s.start == nil {
		return Stage{Match: &Match{Reason: s.refusal}}, nil
	}
	it, stored, err := s.load(ctx)
	for err == nil {
		if !stored {
			if err := savePiece(ctx, s.pieces, s.name, it.progress); err != nil {
				return Stage{}, err
			}
		}
		ending, next := *it, Stage{Number: it.Rounds, Share: it.share(0)}
		now := ending.nextStage(newCrew(nil))
		results, parts := make([]result, now.jobs()), min(now.jobs(), s.parts)
		for part := range parts {
			var done []result
			if found, err := loadPiece(ctx, s.pieces, s.partName(it.Rounds, part), &done); err != nil {
				return Stage{}, err
			} else if !found {
				next.Parts = append(next.Parts, part)
			}
			for i, r := range done {
				results[part+i*parts] = r
			}
		}
		if len(next.Parts) > 0 {
			s.stages.Add(it.Rounds, now)
			return next, nil
		}
		if next.Match = ending.conclude(now, results); next.Match != nil {
			return next, nil
		}
		it, stored, err = &ending, true, savePiece(ctx, s.pieces, s.name, ending.progress)
		for part := 0; part < parts && err == nil; part++ {
			err = s.pieces.Delete(ctx, s.partName(next.Number, part))
		}
	}
	return Stage{}, err
}

// Do does a part of a stage on one thread, unless it is done or the match is no longer at that stage.
func (s *Shared) Do(ctx context.Context, number, part int) error {
	name := s.partName(number, part)
	unlock, err := s.doing.Lock(ctx, name)
	if err != nil || s.start == nil {
		return err
	}
	defer unlock()
	if done, err := s.pieces.Load(ctx, name); done != nil || err != nil {
		return err
	}
	now, err := s.stages.Load(ctx, number, func() (stage, error) {
		it, stored, err := s.load(ctx)
		if err != nil || !stored || it.Rounds != number {
			return nil, err
		}
		return it.nextStage(newCrew(nil)), nil
	})
	if now == nil {
		s.stages.Remove(number) // a match whose progress is lost comes to that stage again
		return err
	}
	var done []result
	for job := part; job < now.jobs(); job += min(now.jobs(), s.parts) {
		r, err := attempt(ctx, now, job)
		if err != nil {
			return err
		}
		done = append(done, r)
	}
	return savePiece(ctx, s.pieces, name, slices.Clip(done))
}

// load returns the iteration as it is stored, or else at its start.
func (s *Shared) load(ctx context.Context) (it *iteration, stored bool, err error) {
	it = new(*s.start)
	stored, err = loadPiece(ctx, s.pieces, s.name, &it.progress)
	return it, stored, err
}

func (s *Shared) partName(stage, part int) string {
	return fmt.Sprintf("%s-%d-%d", s.name, stage, part)
}
