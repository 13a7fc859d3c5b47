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

	"github.com/mesosweep/mesosweep/internal/cache"
	"github.com/mesosweep/mesosweep/internal/parallel"
	"github.com/mesosweep/mesosweep/internal/store/blob"
)

// Format is the version of the storage format, and of the exported manifest.
const Format = 1

const formatKey = "format.json"

var (
	// ErrDamaged marks an object that fails its checksum.
	ErrDamaged = errors.New("truncated or altered")
	// ErrNoCampaign means that the store has no campaign of that name.
	ErrNoCampaign = errors.New("no such campaign")
)

// IsLost reports whether the error means that an object is damaged or absent, and must be made again.
func IsLost(err error) bool { return errors.Is(err, ErrDamaged) || errors.Is(err, blob.ErrNotFound) }

// adviseRerun tells the user how to restore the description of a campaign, which no stage can recompute.
func adviseRerun(err error) error {
	if IsLost(err) {
		return fmt.Errorf("%w: run the command that began the campaign again, which mends it and keeps its results", err)
	}
	return err
}

// Store reads and writes the format in a folder, a bucket or memory.
type Store struct {
	blobs blob.Store
	// These spare a worker from decoding the same objects for every task. None of them ever changes.
	pages, apart *cache.Cache[string, []Entry]
	columns      *cache.Cache[string, []float64]
}

func storeOn(blobs blob.Store) *Store {
	const pages, apart, columns = 24, 4, 4 // the pages take about 3 MiB, and the columns at most 32
	return &Store{blobs: blobs, pages: cache.New[string, []Entry](pages), apart: cache.New[string, []Entry](apart), columns: cache.New[string, []float64](columns)}
}

type formatMarker struct {
	Format int `json:"format"`
}

// Open refuses a store that a later release has written to. It writes nothing.
func Open(ctx context.Context, blobs blob.Store) (*Store, error) {
	s := storeOn(newBackend(blobs))
	return s, s.Ping(ctx)
}

// InMemory returns an empty store that ends with the process.
func InMemory() *Store { return storeOn(blob.NewMemory()) }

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

func (s *Store) getIfIntact(ctx context.Context, key string) ([]byte, error) {
	payload, err := s.get(ctx, key)
	if IsLost(err) {
		return nil, nil
	}
	return payload, err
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

func (s *Store) delete(ctx context.Context, objects []blob.Object) error {
	return parallel.ForEach(ctx, len(objects), func(ctx context.Context, i int) error { return s.blobs.Delete(ctx, objects[i].Key) })
}
