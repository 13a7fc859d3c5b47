package parallel

import (
	"context"
	"sync"
)

// KeyedMutex is one lock for each key. A wait for it ends with its context.
type KeyedMutex[K comparable] struct {
	held sync.Map // from a key to a channel that is closed when the key is unlocked
}

// Lock waits until no other caller holds the key.
func (m *KeyedMutex[K]) Lock(ctx context.Context, key K) (unlock func(), err error) {
	unlocked := make(chan struct{})
	for {
		other, isHeld := m.held.LoadOrStore(key, unlocked)
		if !isHeld {
			return func() {
				m.held.Delete(key)
				close(unlocked)
			}, nil
		}
		select {
		case <-other.(chan struct{}):
		case <-ctx.Done():
			return nil, context.Cause(ctx)
		}
	}
}
