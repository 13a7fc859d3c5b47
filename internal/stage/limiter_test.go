package stage

import (
	"errors"
	"testing"
	"testing/synctest"
	"time"
)

func enter(t *testing.T, g *Limiter, memory int64, borrows bool) *lease {
	t.Helper()
	lease, err := g.acquire(t.Context(), memory, borrows)
	if err != nil {
		t.Fatal(err)
	}
	return lease
}

func TestAdmitsOnlyWhatFits(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		g := NewLimiter(2, ProcessMemory+100)
		if _, err := g.acquire(t.Context(), 101, false); !errors.Is(err, ErrTooLarge) {
			t.Errorf("a task beyond all memory: %v", err)
		}
		first := enter(t, g, 60, false)
		if _, err := g.acquire(t.Context(), 60, false); !errors.Is(err, ErrBusy) {
			t.Errorf("a task beyond the free memory: %v", err)
		}
		enter(t, g, 10, false)
		if _, err := g.acquire(t.Context(), 30, false); !errors.Is(err, ErrBusy) {
			t.Errorf("a task beyond the cores: %v", err)
		}
		time.AfterFunc(time.Second, first.release)
		enter(t, g, 90, false)
	})
}

func TestLendsCoresThatStayIdle(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		g := NewLimiter(4, ProcessMemory+100)
		network, other := enter(t, g, 0, true), enter(t, g, 0, false)
		expect := func(when string, want int) {
			if got := network.threads(); got != want || other.threads() != 1 {
				t.Errorf("%s: %d threads, want %d", when, got, want)
			}
		}
		expect("at once", 1)
		time.Sleep(time.Second)
		expect("with two idle cores", 3)
		enter(t, g, 0, true)
		time.Sleep(time.Second)
		expect("with one idle core and two borrowers", 1)
	})
}
