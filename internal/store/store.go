// Package store is the storage format: what is kept in a store, under which key, and how it is
// checked. docs/formats.md describes it. Every write is idempotent, so none needs a lock.
package store

import (
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"

	"golang.org/x/sync/errgroup"

	"github.com/mesosweep/mesosweep/internal/store/blob"
)

// Format is the version of the storage format, and of the exported manifest.
const Format = 1

const formatKey = "format.json"

// Store reads and writes the format in a folder, a bucket or memory.
type Store struct {
	blobs blob.Store
	pages pageCache
}

type formatMarker struct {
	Format int `json:"format"`
}

// Open refuses a store that a later release has written to. It writes nothing.
func Open(ctx context.Context, blobs blob.Store) (*Store, error) {
	s := &Store{blobs: backend{blobs}}
	return s, s.Ping(ctx)
}

// InMemory returns an empty store that ends with the process.
func InMemory() *Store { return &Store{blobs: blob.NewMemory()} }

// Ping reports whether the store answers, and has a format that this build reads.
func (s *Store) Ping(ctx context.Context) error {
	if err := s.checkFormat(ctx); !IsLost(err) {
		return err
	}
	return nil
}

func (s *Store) String() string { return s.blobs.String() }

func (s *Store) checkFormat(ctx context.Context) error {
	data, err := s.blobs.Get(ctx, formatKey)
	if err != nil {
		return err
	}
	var marker formatMarker
	if json.Unmarshal(data, &marker) != nil || marker.Format < 1 {
		return fmt.Errorf("%s is %w", formatKey, ErrDamaged)
	}
	if marker.Format > Format {
		return fmt.Errorf("the store %s has format %d, which is newer than the format %d of this build: upgrade mesosweep", s, marker.Format, Format)
	}
	return nil
}

func (s *Store) markFormat(ctx context.Context) error {
	if err := s.checkFormat(ctx); !IsLost(err) {
		return err
	}
	return s.blobs.Put(ctx, formatKey, fmt.Appendf(nil, "{\"format\": %d}\n", Format))
}

// checksumLine returns an object's first line. The key is hashed too, so a misplaced object is noticed.
func checksumLine(key string, payload []byte) []byte {
	sum := sha256.New()
	sum.Write([]byte(key + "\n"))
	sum.Write(payload)
	return fmt.Appendf(nil, "sha256:%x\n", sum.Sum(nil))
}

func (s *Store) put(ctx context.Context, key string, payload []byte) error {
	return s.blobs.Put(ctx, key, append(checksumLine(key, payload), payload...))
}

func (s *Store) get(ctx context.Context, key string) ([]byte, error) {
	data, err := s.blobs.Get(ctx, key)
	if err != nil {
		return nil, err
	}
	split := bytes.IndexByte(data, '\n') + 1
	if !bytes.Equal(data[:split], checksumLine(key, data[split:])) {
		return nil, fmt.Errorf("%s is %w", key, ErrDamaged)
	}
	return data[split:], nil
}

func putJSON[T any](ctx context.Context, s *Store, key string, value T) error {
	payload, err := json.Marshal(value)
	if err != nil {
		return fmt.Errorf("encoding %s: %w", key, err)
	}
	return s.put(ctx, key, payload)
}

func getJSON[T any](ctx context.Context, s *Store, key string) (value T, err error) {
	payload, err := s.get(ctx, key)
	if err != nil {
		return value, err
	}
	if err := json.Unmarshal(payload, &value); err != nil {
		return value, fmt.Errorf("decoding %s: %w", key, err)
	}
	return value, nil
}

// check reads the objects and sorts them. One that has vanished since the listing is in neither group.
func (s *Store) check(ctx context.Context, objects []blob.Object) (intact, damaged []blob.Object, err error) {
	for _, object := range objects {
		switch _, err := s.get(ctx, object.Key); {
		case err == nil:
			intact = append(intact, object)
		case errors.Is(err, ErrDamaged):
			damaged = append(damaged, object)
		case !IsLost(err):
			return nil, nil, err
		}
	}
	return intact, damaged, nil
}

// deleteCorrupt deletes the damaged objects under a prefix, so that they are made again, and lists the rest.
func (s *Store) deleteCorrupt(ctx context.Context, prefix string) (intact, damaged []blob.Object, err error) {
	objects, err := s.blobs.List(ctx, prefix)
	if err != nil {
		return nil, nil, err
	}
	if intact, damaged, err = s.check(ctx, objects); err != nil {
		return nil, nil, err
	}
	return intact, damaged, s.delete(ctx, damaged)
}

func (s *Store) delete(ctx context.Context, objects []blob.Object) error {
	for _, object := range objects {
		if err := s.blobs.Delete(ctx, object.Key); err != nil {
			return err
		}
	}
	return nil
}

// ForEach calls do for 0 ≤ i < n, several at once, which hides a store's latency. It stops at the
// first error.
func ForEach(ctx context.Context, n int, do func(ctx context.Context, i int) error) error {
	const atOnce = 8
	group, inner := errgroup.WithContext(ctx)
	group.SetLimit(atOnce)
	for i := 0; i < n && inner.Err() == nil; i++ {
		group.Go(func() error { return do(inner, i) })
	}
	if err := group.Wait(); err != nil {
		return err
	}
	return ctx.Err()
}
