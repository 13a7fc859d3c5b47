//go:build !linux && !darwin && !windows

package service

func systemMemory() int64 { return 0 }
