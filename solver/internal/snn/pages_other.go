//go:build !linux

package snn

// preferHugePages does nothing: only Linux takes such advice.
func preferHugePages[T number]([]T) {}
