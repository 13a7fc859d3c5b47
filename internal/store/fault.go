package store

import (
	"context"

	"github.com/mesosweep/mesosweep/internal/store/blob"
)

// StoreError is an error of the store itself. Unlike one of the numerics, it may pass.
type StoreError struct{ cause error }

func (e *StoreError) Error() string { return e.cause.Error() }
func (e *StoreError) Unwrap() error { return e.cause }

// faultMarker makes every error of a store a *StoreError.
type faultMarker struct{ blob.Store }

func mark(err error) error {
	if err == nil {
		return nil
	}
	return &StoreError{err}
}

func (m faultMarker) Put(ctx context.Context, key string, data []byte) error {
	return mark(m.Store.Put(ctx, key, data))
}

func (m faultMarker) Get(ctx context.Context, key string) ([]byte, error) {
	data, err := m.Store.Get(ctx, key)
	return data, mark(err)
}

func (m faultMarker) List(ctx context.Context, prefix string) ([]blob.Object, error) {
	objects, err := m.Store.List(ctx, prefix)
	return objects, mark(err)
}

func (m faultMarker) Delete(ctx context.Context, key string) error {
	return mark(m.Store.Delete(ctx, key))
}
