package cli

import (
	"context"
	"errors"
	"math"
	"strings"
	"testing"
	"testing/synctest"
	"time"
)

func TestTheTimeLeftRecoversFromAStageThatWasPricedTooHigh(t *testing.T) {
	var clock timeLeft
	began := time.Now()
	clock.add(began, 0)
	for second := 1; second < 1000; second++ {
		now, share := began.Add(time.Duration(second)*time.Second), 0.9+0.1*float64(second)/1000
		clock.add(now, share)
		if left, known := clock.seconds(now, share); known != (second > 1) || known && math.Abs(left-float64(1000-second)) > 1e-3 {
			t.Fatalf("after %d s, %g s are left (%t)", second, left, known)
		}
	}
	if len(clock.samples) > 200 {
		t.Errorf("it holds %d samples", len(clock.samples))
	}
}

func TestWorkThatIsSilentAndDeafShowsProgressAndIsInterrupted(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var log strings.Builder
		c, began := &console{log: &log}, time.Now()
		c.pacing.last = began
		c.noteSize(500)
		ctx, cancel := context.WithTimeout(t.Context(), 1900*time.Millisecond)
		defer cancel()
		_, err := during(ctx, c, "working", func() (int, error) {
			time.Sleep(time.Minute)
			return 0, nil
		})
		if !errors.Is(err, context.DeadlineExceeded) || time.Since(began) > 2*time.Second {
			t.Errorf("it ended after %v with %v", time.Since(began), err)
		}
		if time.Sleep(time.Minute); log.String() != "  0%  working\n" {
			t.Errorf("it showed %q", log.String())
		}
	})
}
