package store

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"slices"

	"github.com/mesosweep/mesosweep/internal/parallel"
)

// PageSize is the number of entries in one object of a campaign.
const PageSize = 64

func pageKey(path string, page int) string { return fmt.Sprintf("%s/points/%06d", path, page) }

// digestPage equals digest(heading, page), but holds one entry's JSON at a time: with a long stimulus
// table, that of a whole page would take gigabytes.
func digestPage(heading string, page []Entry) string {
	return digestOf(heading, func(w io.Writer) error {
		separator := "["
		for _, e := range page {
			data, err := json.Marshal(e)
			if err != nil {
				return err
			}
			_, _ = io.WriteString(w, separator) // a hash takes every write
			_, _ = w.Write(data)
			separator = ","
		}
		_, err := io.WriteString(w, "]\n")
		return err
	})
}

// putEntries stores the points of the campaign at path. Writing them again mends any that are damaged.
func (s *Store) putEntries(ctx context.Context, path string, entries []Entry) error {
	inputs, stored := Inputs{}, slices.Clone(entries)
	keys := make([]string, len(entries))
	for i, e := range entries {
		stored[i].Recipe.Network = inputs.Extract(e.Recipe.Network)
		keys[i] = e.Key
	}
	if err := s.putInputs(ctx, inputs); err != nil {
		return err
	}
	if err := putJSON(ctx, s, path+"/"+keysName, keys); err != nil {
		return err
	}
	pages := slices.Collect(slices.Chunk(stored, PageSize))
	return parallel.ForEach(ctx, len(pages), func(ctx context.Context, i int) error {
		return putJSON(ctx, s, pageKey(path, i), pages[i])
	})
}

// storedEntries reads all the points of a campaign, without their long stimulus tables.
func (s *Store) storedEntries(ctx context.Context, c Header) ([]Entry, error) {
	entries := make([]Entry, c.Points)
	err := parallel.ForEach(ctx, (c.Points+PageSize-1)/PageSize, func(ctx context.Context, i int) error {
		page, err := getJSON[[]Entry](ctx, s, pageKey(c.Path, i))
		copy(entries[i*PageSize:], page)
		return err
	})
	if err != nil {
		return nil, adviseRerun(err)
	}
	return entries, nil
}

// Entries reads all the points of a campaign.
func (s *Store) Entries(ctx context.Context, c Header) ([]Entry, error) {
	entries, err := s.storedEntries(ctx, c)
	loaded := Inputs{}
	for i := 0; i < len(entries) && err == nil; i++ {
		entries[i], err = s.withInputs(ctx, entries[i], loaded)
	}
	return entries, err
}

// Entry reads one point of the campaign at path.
func (s *Store) Entry(ctx context.Context, path string, index int) (Entry, error) {
	key := pageKey(path, index/PageSize)
	page, err := s.pages.Load(ctx, key, func() ([]Entry, error) { return getJSON[[]Entry](ctx, s, key) })
	if err != nil {
		return Entry{}, adviseRerun(err)
	}
	return s.withInputs(ctx, page[index%PageSize], Inputs{})
}
