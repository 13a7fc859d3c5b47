// Package cache keeps the latest results of a function in memory.
package cache

import (
	"context"

	lru "github.com/hashicorp/golang-lru/v2"

	"github.com/mesosweep/mesosweep/internal/parallel"
)

// Cache drops the value that was used least recently when it is full. Its callers share the values,
// and so must not change them.
type Cache[K comparable, V any] struct {
	*lru.Cache[K, V]
	computing parallel.KeyedMutex[K]
}

// New returns a cache of at most size values, which must be positive.
func New[K comparable, V any](size int) *Cache[K, V] {
	values, _ := lru.New[K, V](size)
	return &Cache[K, V]{Cache: values}
}

// Load returns the key's value, and computes it if need be. Callers with the same key wait for the
// first. An error is not kept, since it may be that of the first caller's context.
func (c *Cache[K, V]) Load(ctx context.Context, key K, compute func() (V, error)) (value V, err error) {
	if value, found := c.Get(key); found {
		return value, nil
	}
	unlock, err := c.computing.Lock(ctx, key)
	if err != nil {
		return value, err
	}
	defer unlock()
	if value, found := c.Get(key); found {
		return value, nil
	}
	if value, err = compute(); err == nil {
		c.Add(key, value)
	}
	return value, err
}

// Value is Load for a brief computation that cannot fail. Two callers may both make it.
func (c *Cache[K, V]) Value(key K, compute func() V) V {
	value, found := c.Get(key)
	if !found {
		value = compute()
		c.Add(key, value)
	}
	return value
}
