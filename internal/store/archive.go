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

	"github.com/mesosweep/mesosweep/internal/store/blob"
)

// Format is the version of the storage format, and of the exported manifest.
const Format = 1

const formatKey = "format.json"

// ErrDamaged marks an object that fails its checksum.
var ErrDamaged = errors.New("truncated or altered")

// Lost reports whether the error means that an object is damaged or absent, and must be made again.
func Lost(err error) bool { return errors.Is(err, ErrDamaged) || errors.Is(err, blob.ErrNotFound) }

// Archive reads and writes the format in a store.
type Archive struct {
	store blob.Store
	pages pageCache
}

type formatMarker struct {
	Format int `json:"format"`
}

// Open refuses a store that a later release has written to. It writes nothing.
func Open(ctx context.Context, s blob.Store) (*Archive, error) {
	a := &Archive{store: faultMarker{s}}
	return a, a.Ping(ctx)
}

// Ping reports whether the store answers, and has a format that this build reads.
func (a *Archive) Ping(ctx context.Context) error {
	if err := a.checkFormat(ctx); !Lost(err) {
		return err
	}
	return nil
}

func (a *Archive) String() string { return a.store.String() }

func (a *Archive) checkFormat(ctx context.Context) error {
	data, err := a.store.Get(ctx, formatKey)
	if err != nil {
		return err
	}
	var marker formatMarker
	if json.Unmarshal(data, &marker) != nil || marker.Format < 1 {
		return fmt.Errorf("%s is %w", formatKey, ErrDamaged)
	}
	if marker.Format > Format {
		return fmt.Errorf("the store %s has format %d, which is newer than the format %d of this build: upgrade mesosweep", a, marker.Format, Format)
	}
	return nil
}

func (a *Archive) markFormat(ctx context.Context) error {
	if err := a.checkFormat(ctx); !Lost(err) {
		return err
	}
	return a.store.Put(ctx, formatKey, fmt.Appendf(nil, "{\"format\": %d}\n", Format))
}

// seal returns an object's first line. The key is hashed too, so a misplaced object is noticed.
func seal(key string, payload []byte) []byte {
	sum := sha256.New()
	sum.Write([]byte(key + "\n"))
	sum.Write(payload)
	return fmt.Appendf(nil, "sha256:%x\n", sum.Sum(nil))
}

func (a *Archive) put(ctx context.Context, key string, payload []byte) error {
	return a.store.Put(ctx, key, append(seal(key, payload), payload...))
}

func (a *Archive) get(ctx context.Context, key string) ([]byte, error) {
	data, err := a.store.Get(ctx, key)
	if err != nil {
		return nil, err
	}
	split := bytes.IndexByte(data, '\n') + 1
	if !bytes.Equal(data[:split], seal(key, data[split:])) {
		return nil, fmt.Errorf("%s is %w", key, ErrDamaged)
	}
	return data[split:], nil
}

func putJSON[T any](ctx context.Context, a *Archive, key string, value T) error {
	payload, err := json.Marshal(value)
	if err != nil {
		return fmt.Errorf("encoding %s: %w", key, err)
	}
	return a.put(ctx, key, payload)
}

func getJSON[T any](ctx context.Context, a *Archive, key string) (value T, err error) {
	payload, err := a.get(ctx, key)
	if err != nil {
		return value, err
	}
	if err := json.Unmarshal(payload, &value); err != nil {
		return value, fmt.Errorf("decoding %s: %w", key, err)
	}
	return value, nil
}

// check reads the objects and sorts them. One that has vanished since the listing is in neither group.
func (a *Archive) check(ctx context.Context, objects []blob.Object) (intact, damaged []blob.Object, err error) {
	for _, object := range objects {
		switch _, err := a.get(ctx, object.Key); {
		case err == nil:
			intact = append(intact, object)
		case errors.Is(err, ErrDamaged):
			damaged = append(damaged, object)
		case !Lost(err):
			return nil, nil, err
		}
	}
	return intact, damaged, nil
}

// sweep deletes the damaged objects under a prefix, so that they are made again, and lists the rest.
func (a *Archive) sweep(ctx context.Context, prefix string) (intact, damaged []blob.Object, err error) {
	objects, err := a.store.List(ctx, prefix)
	if err != nil {
		return nil, nil, err
	}
	if intact, damaged, err = a.check(ctx, objects); err != nil {
		return nil, nil, err
	}
	return intact, damaged, a.delete(ctx, damaged)
}

func (a *Archive) delete(ctx context.Context, objects []blob.Object) error {
	for _, object := range objects {
		if err := a.store.Delete(ctx, object.Key); err != nil {
			return err
		}
	}
	return nil
}
