package store

import (
	"context"

	"golang.org/x/sync/semaphore"

	"github.com/mesosweep/mesosweep/internal/store/blob"
)

// BackendError wraps an error of the folder or bucket behind a Store. Such an error may be gone at
// the next attempt, whereas an error of the numerics would only repeat itself.
type BackendError struct{ cause error }

func (e *BackendError) Error() string { return e.cause.Error() }
func (e *BackendError) Unwrap() error { return e.cause }

// maxRequests is how many requests a Store has in flight at most. Planning a point takes up to four
// in a row, so at 30 ms each this allows 500 points a second.
const maxRequests = 64

// backend is a blob.Store that bounds the requests in flight, and whose every error is a *BackendError.
type backend struct {
	blob.Store
	slots *semaphore.Weighted
}

func newBackend(blobs blob.Store) backend { return backend{blobs, semaphore.NewWeighted(maxRequests)} }

func (b backend) request(ctx context.Context, do func() error) error {
	err := b.slots.Acquire(ctx, 1)
	if err == nil {
		defer b.slots.Release(1)
		err = do()
	}
	if err != nil {
		return &BackendError{err}
	}
	return nil
}

func (b backend) Put(ctx context.Context, key string, data []byte) error {
	return b.request(ctx, func() error { return b.Store.Put(ctx, key, data) })
}

func (b backend) PutIfAbsent(ctx context.Context, key string, data []byte) error {
	return b.request(ctx, func() error { return b.Store.PutIfAbsent(ctx, key, data) })
}

func (b backend) Get(ctx context.Context, key string) (data []byte, err error) {
	err = b.request(ctx, func() (err error) {
		data, err = b.Store.Get(ctx, key)
		return err
	})
	return data, err
}

func (b backend) List(ctx context.Context, prefix string) (objects []blob.Object, err error) {
	err = b.request(ctx, func() (err error) {
		objects, err = b.Store.List(ctx, prefix)
		return err
	})
	return objects, err
}

func (b backend) Delete(ctx context.Context, key string) error {
	return b.request(ctx, func() error { return b.Store.Delete(ctx, key) })
}
