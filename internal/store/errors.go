package store

import (
	"context"
	"errors"

	"github.com/mesosweep/mesosweep/internal/store/blob"
)

var (
	// ErrDamaged marks an object that fails its checksum.
	ErrDamaged = errors.New("truncated or altered")
	// ErrNoCampaign means that the store has no campaign of that name.
	ErrNoCampaign = errors.New("no such campaign")
)

// IsLost reports whether the error means that an object is damaged or absent, and must be made again.
func IsLost(err error) bool { return errors.Is(err, ErrDamaged) || errors.Is(err, blob.ErrNotFound) }

// BackendError wraps an error of the folder or bucket behind a Store. Such an error may be gone at
// the next attempt, whereas an error of the numerics would only repeat itself.
type BackendError struct{ cause error }

func (e *BackendError) Error() string { return e.cause.Error() }
func (e *BackendError) Unwrap() error { return e.cause }

func asBackendError(err error) error {
	if err == nil {
		return nil
	}
	return &BackendError{err}
}

// backend is a blob.Store whose every error is a *BackendError.
type backend struct{ blob.Store }

func (b backend) Put(ctx context.Context, key string, data []byte) error {
	return asBackendError(b.Store.Put(ctx, key, data))
}

func (b backend) Get(ctx context.Context, key string) ([]byte, error) {
	data, err := b.Store.Get(ctx, key)
	return data, asBackendError(err)
}

func (b backend) List(ctx context.Context, prefix string) ([]blob.Object, error) {
	objects, err := b.Store.List(ctx, prefix)
	return objects, asBackendError(err)
}

func (b backend) Delete(ctx context.Context, key string) error {
	return asBackendError(b.Store.Delete(ctx, key))
}
