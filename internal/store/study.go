package store

import (
	"context"
	"encoding/json"
	"fmt"
	"slices"
	"strings"
)

const (
	questionName = "question"
	roundsFolder = "/rounds/"
)

// Study marks a campaign that chooses its points as it goes, in rounds. The revision itself holds
// the question and the points to start from. Each round is stored below it, as a campaign of its own.
type Study struct {
	Kind string `json:"kind"` // names the proposer
	// Digest tells fits apart by their questions. The release b109e3a stored none.
	Digest string `json:"digest,omitempty"`
	// Round counts from 1. It is 0 in the revision itself, which has none of the fields below.
	Round int    `json:"round,omitempty"`
	Note  string `json:"note,omitempty"`
	Final bool   `json:"final,omitempty"`
	// State is what the proposer remembers, and in the final round its answer.
	State json.RawMessage `json:"state,omitempty"`
}

// Ask turns the campaign into a study. A derived name then depends on the question too.
func (c *Catalog) Ask(kind string, question json.RawMessage) {
	c.Study, c.Question = &Study{Kind: kind}, question
	if IsDerivedName(c.Name) {
		c.Name = "sweep-" + digest(c.Name+kind, question)[:8]
	}
}

// IsComplete reports whether the campaign is done once these points are: a study may add more.
func (c Header) IsComplete() bool { return c.Study == nil || c.Study.Final }

// RoundPath returns the folder of a round of the study at path.
func RoundPath(path string, round int) string {
	return fmt.Sprintf("%s%s%06d", path, roundsFolder, round)
}

// RevisionPath returns the folder of the revision that a round belongs to, or that of a revision as it is.
func RevisionPath(path string) string {
	revision, _, _ := strings.Cut(path, roundsFolder)
	return revision
}

// Catalog reads a revision or a round with its points, and with the question if it has one.
func (s *Store) Catalog(ctx context.Context, path string) (c Catalog, err error) {
	if c.Header, err = s.Header(ctx, path); err != nil {
		return c, err
	}
	if c.Study != nil && c.Study.Round == 0 {
		if c.Question, err = s.get(ctx, path+"/"+questionName); err != nil {
			return c, adviseRerun(err)
		}
	}
	c.Entries, err = s.Entries(ctx, c.Header)
	return c, err
}

// SaveRound stores a round at its Path. The header goes last, so a round exists whole or not at all.
func (s *Store) SaveRound(ctx context.Context, round Catalog) error {
	if err := s.putEntries(ctx, &round.Header, round.Entries); err != nil {
		return err
	}
	return putJSON(ctx, s, round.Path+"/"+headerName, round.Header)
}

// Latest returns the header of the points that a user sees of a revision: its own or, in a study,
// those of the latest intact round that has any.
func (s *Store) Latest(ctx context.Context, revision Header) (Header, error) {
	if revision.Study == nil {
		return revision, nil
	}
	paths, err := s.headerPaths(ctx, revision.Path+roundsFolder)
	for _, path := range slices.Backward(paths) {
		switch round, err := s.Header(ctx, path); {
		case err != nil && !IsLost(err):
			return revision, err
		case round.Points > 0:
			return round, nil
		}
	}
	return revision, err
}
