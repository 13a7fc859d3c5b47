package store

import (
	"context"
	"strings"
	"sync"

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
