package blob

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"
)

// memory is a store that ends with its process.
type memory struct {
	mu      sync.Mutex
	objects map[string][]byte
	keys    []string // sorted, so that a listing costs no more than what it returns
}

// NewMemory returns an empty store in memory, for commands that keep nothing.
func NewMemory() Store { return &memory{objects: map[string][]byte{}} }

func (m *memory) String() string { return "memory" }

func (m *memory) Put(ctx context.Context, key string, data []byte) error {
	return m.put(ctx, key, data, true)
}

func (m *memory) PutIfAbsent(ctx context.Context, key string, data []byte) error {
	return m.put(ctx, key, data, false)
}

func (m *memory) put(ctx context.Context, key string, data []byte, replace bool) error {
	if err := errors.Join(ctx.Err(), checkKey(key)); err != nil {
		return err
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	if at, found := slices.BinarySearch(m.keys, key); !found {
		m.keys = slices.Insert(m.keys, at, key)
	} else if !replace {
		return nil
	}
	m.objects[key] = slices.Clone(data)
	return nil
}

func (m *memory) Get(ctx context.Context, key string) ([]byte, error) {
	if err := errors.Join(ctx.Err(), checkKey(key)); err != nil {
		return nil, err
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	data, found := m.objects[key]
	if !found {
		return nil, fmt.Errorf("cannot read %s: %w", key, ErrNotFound)
	}
	return slices.Clone(data), nil
}

func (m *memory) List(ctx context.Context, prefix string) (objects []Object, err error) {
	if err := errors.Join(ctx.Err(), checkPrefix(prefix)); err != nil {
		return nil, err
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	first, _ := slices.BinarySearch(m.keys, prefix)
	for _, key := range m.keys[first:] {
		if !strings.HasPrefix(key, prefix) {
			break
		}
		objects = append(objects, Object{key, int64(len(m.objects[key]))})
	}
	return objects, nil
}

func (m *memory) Delete(ctx context.Context, key string) error {
	if err := errors.Join(ctx.Err(), checkKey(key)); err != nil {
		return err
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	if at, found := slices.BinarySearch(m.keys, key); found {
		m.keys = slices.Delete(m.keys, at, at+1)
	}
	delete(m.objects, key)
	return nil
}
