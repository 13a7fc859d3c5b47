package store

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/mesosweep/mesosweep/internal/cache"
	"github.com/mesosweep/mesosweep/internal/parallel"
	"github.com/mesosweep/mesosweep/internal/store/blob"
)

// PageSize is the number of entries in one object of a campaign.
const PageSize = 64

func pageKey(path string, page int) string { return fmt.Sprintf("%s/points/%06d", path, page) }

// The points of a campaign with large networks lie apart, so that a worker reads and holds only those that it works on.
func apartKey(path string, index int) string { return fmt.Sprintf("%s/points/point-%06d", path, index) }

func liesApart(entries []Entry) bool {
	const maxProjections = 2000
	return slices.ContainsFunc(entries, func(e Entry) bool { return len(e.Recipe.Network.Projections) > maxProjections })
}

// layout returns how many points each object of a campaign holds, and the objects' keys.
func (c Header) layout() (size int, keys []string) {
	size, key := PageSize, pageKey
	if c.Apart {
		size, key = 1, apartKey
	}
	for i := 0; i*size < c.Points; i++ {
		keys = append(keys, key(c.Path, i))
	}
	return size, keys
}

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

// putEntries stores the points of a campaign, and notes in its header how. Writing them again mends any that are damaged.
func (s *Store) putEntries(ctx context.Context, c *Header, entries []Entry) error {
	c.Apart = liesApart(entries)
	inputs, stored := Inputs{}, slices.Clone(entries)
	keys := make([]string, len(entries))
	for i, e := range entries {
		stored[i].Recipe.Network = inputs.Extract(e.Recipe.Network)
		keys[i] = e.Key
	}
	if err := s.putInputs(ctx, inputs); err != nil {
		return err
	}
	if err := putJSON(ctx, s, c.Path+"/"+keysName, keys); err != nil {
		return err
	}
	size, objects := c.layout()
	pages := slices.Collect(slices.Chunk(stored, size))
	return c.eachPage(ctx, func(ctx context.Context, i int) error { return putJSON(ctx, s, objects[i], pages[i]) })
}

// eachPage takes large points one at a time, since each has megabytes of JSON.
func (c Header) eachPage(ctx context.Context, do func(ctx context.Context, i int) error) (err error) {
	_, objects := c.layout()
	if !c.Apart {
		return parallel.ForEach(ctx, len(objects), do)
	}
	for i := 0; i < len(objects) && err == nil; i++ {
		err = cmp.Or(ctx.Err(), do(ctx, i))
	}
	return err
}

// storedEntries reads all the points of a campaign, without their long stimulus tables.
func (s *Store) storedEntries(ctx context.Context, c Header) ([]Entry, error) {
	entries := make([]Entry, c.Points)
	size, objects := c.layout()
	err := c.eachPage(ctx, func(ctx context.Context, i int) error {
		page, err := getJSON[[]Entry](ctx, s, objects[i])
		copy(entries[i*size:], page)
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
	load := func(from *cache.Cache[string, []Entry], key string) ([]Entry, error) {
		return from.Load(ctx, key, func() ([]Entry, error) {
			return parallel.UnlessCancelled(ctx, func() ([]Entry, error) { return getJSON[[]Entry](ctx, s, key) })
		})
	}
	page, found := s.apart.Get(apartKey(path, index))
	var err error
	if !found {
		page, err = load(s.pages, pageKey(path, index/PageSize))
	}
	if errors.Is(err, blob.ErrNotFound) {
		if alone, otherErr := load(s.apart, apartKey(path, index)); !errors.Is(otherErr, blob.ErrNotFound) {
			page, found, err = alone, true, otherErr
		}
	}
	switch {
	case err != nil:
		return Entry{}, adviseRerun(err)
	case found:
		return s.withInputs(ctx, page[0], Inputs{})
	}
	return s.withInputs(ctx, page[index%PageSize], Inputs{})
}
