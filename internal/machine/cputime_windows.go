package machine

import (
	"time"
	"unsafe"

	"golang.org/x/sys/windows"
)

var kernel32 = windows.NewLazySystemDLL("kernel32.dll")

// CPUTime returns what this process has used so far.
func CPUTime() time.Duration { return timeOf(processTimes, windows.CurrentProcess()) }

func threadTime() time.Duration { return timeOf(threadTimes, windows.CurrentThread()) }

var processTimes, threadTimes = kernel32.NewProc("GetProcessTimes"), kernel32.NewProc("GetThreadTimes")

// timeOf asks for the caller's own times, which cannot fail.
func timeOf(get *windows.LazyProc, self windows.Handle) time.Duration {
	const tick = 100 * time.Nanosecond
	var created, exited, kernel, user int64
	_, _, _ = get.Call(uintptr(self), uintptr(unsafe.Pointer(&created)), uintptr(unsafe.Pointer(&exited)),
		uintptr(unsafe.Pointer(&kernel)), uintptr(unsafe.Pointer(&user)))
	return tick * time.Duration(kernel+user)
}
