package store

import (
	"context"
	"strings"
	"sync"

	"github.com/mesosweep/mesosweep/internal/build"
	"github.com/mesosweep/mesosweep/internal/parallel"
	"github.com/mesosweep/mesosweep/internal/sweep"
)

// Tally counts a campaign's points by their status.
type Tally struct {
	Done    int `json:"done"`
	Failed  int `json:"failed"`
	Pending int `json:"pending"`
}

// Add counts a point. One without a status is pending.
func (t *Tally) Add(status string) {
	switch status {
	case sweep.Done:
		t.Done++
	case sweep.Failed:
		t.Failed++
	default:
		t.Pending++
	}
}

// completion marks a campaign whose points are all done, and names what drew its report.
type completion struct {
	Build    build.Info `json:"build"`
	Analysis int        `json:"analysis_revision"`
}

// PutReport stores a campaign's report, packed as one zip archive. If the tally shows that no point can
// change any more, it marks the campaign as complete.
func (s *Store) PutReport(ctx context.Context, c Header, packed []byte, tally Tally) error {
	if err := s.put(ctx, c.Path+"/"+reportName, packed); err != nil || tally.Done < c.Points {
		return err
	}
	return putJSON(ctx, s, c.Path+"/"+completeName, completion{build.This(), sweep.AnalysisRevision})
}

// Report returns what PutReport stored.
func (s *Store) Report(ctx context.Context, c Header) ([]byte, error) {
	return s.get(ctx, c.Path+"/"+reportName)
}

// HasFinalReport reports whether this build has drawn the campaign's report with every point done.
func (s *Store) HasFinalReport(ctx context.Context, c Header) (bool, error) {
	complete, err := getJSON[completion](ctx, s, c.Path+"/"+completeName)
	if IsLost(err) {
		return false, nil
	}
	return complete == completion{build.This(), sweep.AnalysisRevision}, err
}

// Tallies counts the points of each campaign without reading their recipes. It also returns, for each,
// the error that says what is damaged, or nil.
func (s *Store) Tallies(ctx context.Context, campaigns []Header) (tallies []Tally, damage []error, err error) {
	tallies, damage = make([]Tally, len(campaigns)), make([]error, len(campaigns))
	statuses := sync.OnceValues(func() (map[string]string, error) { return s.Statuses(ctx) })
	return tallies, damage, parallel.ForEach(ctx, len(campaigns), func(ctx context.Context, i int) error {
		if _, err := s.get(ctx, campaigns[i].Path+"/"+completeName); !IsLost(err) {
			tallies[i].Done = campaigns[i].Points
			return err
		}
		keys, err := s.pointKeys(ctx, campaigns[i])
		if IsLost(err) {
			damage[i] = err
			return nil
		} else if err != nil {
			return err
		}
		byKey, err := statuses()
		for _, key := range keys {
			tallies[i].Add(byKey[key])
		}
		return err
	})
}

// pointKeys reads the keys of a campaign's points. The first release kept them only in its pages.
func (s *Store) pointKeys(ctx context.Context, c Header) ([]string, error) {
	keys, err := getJSON[[]string](ctx, s, c.Path+"/"+keysName)
	if !IsLost(err) {
		return keys, err
	}
	entries, err := s.storedEntries(ctx, c)
	for _, e := range entries {
		keys = append(keys, e.Key)
	}
	return keys, err
}

// Statuses returns the status of every point that has one, by key, from one listing.
func (s *Store) Statuses(ctx context.Context) (map[string]string, error) {
	objects, err := s.blobs.List(ctx, pointsPrefix)
	statuses := map[string]string{}
	for _, object := range objects {
		key, name, _ := strings.Cut(strings.TrimPrefix(object.Key, pointsPrefix), "/")
		if (name == sweep.Done || name == sweep.Failed) && statuses[key] != sweep.Done {
			statuses[key] = name
		}
	}
	return statuses, err
}
