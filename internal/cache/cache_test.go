package cache

import (
	"errors"
	"sync"
	"sync/atomic"
	"testing"
)

func TestAValueIsComputedOnceAndAnErrorIsNotKept(t *testing.T) {
	c := New[string, int](2)
	if _, err := c.Load(t.Context(), "a", func() (int, error) { return 0, errors.New("no") }); err == nil {
		t.Error("the error is lost")
	}
	var calls atomic.Int32
	var callers sync.WaitGroup
	for range 20 {
		callers.Go(func() {
			if got, err := c.Load(t.Context(), "a", func() (int, error) { return int(calls.Add(1)), nil }); got != 1 || err != nil {
				t.Errorf("got %d (%v)", got, err)
			}
		})
	}
	callers.Wait()
}

func TestAFullCacheKeepsWhatIsInUse(t *testing.T) {
	c := New[int, int](2)
	for i := range 10 {
		if first := c.Value(-1, func() int { return i }); first != 0 || c.Value(i, func() int { return -i }) != -i || c.Len() > 2 {
			t.Fatalf("round %d: the first value is %d, among %d", i, first, c.Len())
		}
	}
}
