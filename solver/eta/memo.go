package eta

import "sync"

// memoLimit bounds a memo to a few megabytes, far above what one run visits.
const memoLimit = 1 << 14

// memo caches a pure function, so it may forget, and two callers may both compute a value.
type memo[K comparable, V any] struct {
	lock   sync.RWMutex
	values map[K]*V
}

func (m *memo[K, V]) get(key K, compute func() V) *V {
	m.lock.RLock()
	known := m.values[key]
	m.lock.RUnlock()
	if known != nil {
		return known
	}
	value := compute()
	m.put(key, &value)
	return &value
}

func (m *memo[K, V]) put(key K, value *V) {
	m.lock.Lock()
	defer m.lock.Unlock()
	if m.values == nil || len(m.values) >= memoLimit {
		m.values = map[K]*V{}
	}
	m.values[key] = value
}
