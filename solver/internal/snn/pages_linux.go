package snn

import (
	"unsafe"

	"golang.org/x/sys/unix"
)

// preferHugePages asks for large pages under an array that is read at random, to spare the address cache.
func preferHugePages[T number](array []T) {
	const hugePage = 2 << 20
	bytes := unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(array))), len(array)*int(unsafe.Sizeof(array[0])))
	skip := int(-uintptr(unsafe.Pointer(unsafe.SliceData(array))) % hugePage)
	if length := (len(bytes) - skip) / hugePage * hugePage; length > 0 {
		_ = unix.Madvise(bytes[skip:skip+length], unix.MADV_HUGEPAGE) // only advice
	}
}
