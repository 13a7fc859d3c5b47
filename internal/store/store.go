// Package store is the storage format: what is kept in a store, under which key, and how it is
// checked. docs/reference/formats.md describes it. Every write is idempotent, so none needs a lock.
package store

import (
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"

	"golang.org/x/sync/semaphore"

	"github.com/mesosweep/mesosweep/internal/cache"
	"github.com/mesosweep/mesosweep/internal/parallel"
	"github.com/mesosweep/mesosweep/internal/store/blob"
)

// Format is the version of the storage format, and of the exported manifest.
const Format = 1

const formatKey = "format.json"

// Store reads and writes the format in a folder, a bucket or memory.
type Store struct {
	blobs blob.Store
	// These spare a worker from decoding the same objects for every task. None of them ever changes.
	pages   *cache.Cache[string, []Entry]
	columns *cache.Cache[string, []float64]
}

func over(blobs blob.Store) *Store {
	const pages, columns = 24, 4 // about 3 MiB, and at most 32
	return &Store{blobs: blobs, pages: cache.New[string, []Entry](pages), columns: cache.New[string, []float64](columns)}
}

type formatMarker struct {
	Format int `json:"format"`
}

// Open refuses a store that a later release has written to. It writes nothing.
func Open(ctx context.Context, blobs blob.Store) (*Store, error) {
	s := over(newBackend(blobs))
	return s, s.Ping(ctx)
}

// InMemory returns an empty store that ends with the process.
func InMemory() *Store { return over(blob.NewMemory()) }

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

// check reads the objects under a prefix and sorts them. One that vanishes meanwhile is in neither group.
func (s *Store) check(ctx context.Context, prefix string) (intact, damaged []blob.Object, err error) {
	objects, err := s.blobs.List(ctx, prefix)
	if err != nil {
		return nil, nil, err
	}
	results := make([]error, len(objects))
	err = parallel.ForEach(ctx, len(objects), func(ctx context.Context, i int) error {
		bytes := min(objects[i].Size, maxCheckedBytes)
		if err := checking.Acquire(ctx, bytes); err != nil {
			return err
		}
		defer checking.Release(bytes)
		if _, results[i] = s.get(ctx, objects[i].Key); IsLost(results[i]) {
			return nil
		}
		return results[i]
	})
	if err != nil {
		return nil, nil, err
	}
	for i, result := range results {
		if result == nil {
			intact = append(intact, objects[i])
		} else if errors.Is(result, ErrDamaged) {
			damaged = append(damaged, objects[i])
		}
	}
	return intact, damaged, nil
}

// maxCheckedBytes bounds the objects that a process holds at once only to test their checksums.
const maxCheckedBytes = 16 << 20

var checking = semaphore.NewWeighted(maxCheckedBytes)

func (s *Store) delete(ctx context.Context, objects []blob.Object) error {
	return parallel.ForEach(ctx, len(objects), func(ctx context.Context, i int) error { return s.blobs.Delete(ctx, objects[i].Key) })
}
