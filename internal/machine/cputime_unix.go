//go:build unix

package machine

import (
	"time"

	"golang.org/x/sys/unix"
)

// CPUTime returns what this process has used so far.
func CPUTime() time.Duration { return read(unix.CLOCK_PROCESS_CPUTIME_ID) }

func threadTime() time.Duration { return read(unix.CLOCK_THREAD_CPUTIME_ID) }

func read(clock int32) time.Duration {
	var now unix.Timespec
	_ = unix.ClockGettime(clock, &now) // it fails only for bad arguments
	return time.Duration(now.Nano())
}
