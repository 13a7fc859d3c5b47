package eta

import "sync"

// maxCacheEntries bounds a cache to a few megabytes, far above what one run visits.
const maxCacheEntries = 1 << 14

// cache holds the values of a pure function. So it may drop them all when it is full, and two
// callers may compute the same value without waiting for each other.
type cache[K comparable, V any] struct {
	lock   sync.RWMutex
	values map[K]*V
}

func (c *cache[K, V]) get(key K, compute func() V) *V {
	c.lock.RLock()
	value := c.values[key]
	c.lock.RUnlock()
	if value == nil {
		value = new(compute())
		c.put(key, value)
	}
	return value
}

func (c *cache[K, V]) put(key K, value *V) {
	c.lock.Lock()
	defer c.lock.Unlock()
	if c.values == nil || len(c.values) >= maxCacheEntries {
		c.values = map[K]*V{}
	}
	c.values[key] = value
}
