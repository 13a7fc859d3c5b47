//go:build linux

package main

import (
	"slices"
	"syscall"
	"time"
)

// figures are in seconds, bytes and Hz. Where something is simulated, the first four are per
// simulated second and replica.
type figures struct {
	CPU, Wall  float64
	TwoThreads float64 // the wall time
	Events     float64 // arrivals of a spike at a synapse
	Build      float64
	Rate       float64 // the mean over all neurons
	Synapses   float64
	PeakBytes  float64
}

// usage returns the CPU seconds and the peak memory of this process so far.
func usage() (cpu, peakBytes float64) {
	var u syscall.Rusage
	check(syscall.Getrusage(syscall.RUSAGE_SELF, &u))
	return time.Duration(u.Utime.Nano() + u.Stime.Nano()).Seconds(), float64(u.Maxrss) * 1024
}

func timed(work func()) figures {
	before, _ := usage()
	began := time.Now()
	work()
	after, peak := usage()
	return figures{CPU: after - before, Wall: time.Since(began).Seconds(), PeakBytes: peak}
}

// median repeats the work, and returns its median times.
func median(work func()) figures {
	var cpu, wall []float64
	var last figures
	for range repeats {
		last = timed(work)
		cpu, wall = append(cpu, last.CPU), append(wall, last.Wall)
	}
	slices.Sort(cpu)
	slices.Sort(wall)
	return figures{CPU: cpu[repeats/2], Wall: wall[repeats/2], PeakBytes: last.PeakBytes}
}
