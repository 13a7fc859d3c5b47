//go:build !linux

package snn

func preferHugePages[T number]([]T) {}
