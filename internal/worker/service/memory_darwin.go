package service

import "golang.org/x/sys/unix"

func systemMemory() int64 {
	bytes, _ := unix.SysctlUint64("hw.memsize")
	return int64(bytes)
}
