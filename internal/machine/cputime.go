package machine

import (
	"runtime"
	"sync/atomic"
	"time"
)

// serialTime is the sum of what TimeSerial has returned.
var serialTime atomic.Int64

// TimeSerial returns the CPU time of work that stays on the calling goroutine, whatever else runs.
func TimeSerial(work func()) time.Duration {
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	began := threadTime()
	work()
	used := threadTime() - began
	serialTime.Add(int64(used))
	return used
}

// TimeParallel is for work on several goroutines, which have no clock of their own. It returns what
// the process used meanwhile, less what TimeSerial reported. Since those reports come late, one result
// may be too large or even negative, but a sum over consecutive calls is right.
func TimeParallel(work func()) time.Duration {
	rest := func() time.Duration { return CPUTime() - time.Duration(serialTime.Load()) }
	began := rest()
	work()
	return rest() - began
}
