//go:build linux

package main

import (
	"cmp"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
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
	Solve      float64 // for theory and the closure
	Rate       float64 // the mean over all neurons
	Synapses   float64
	PeakBytes  float64
}

// usage returns the CPU seconds and the peak memory of this process so far.
func usage() (cpu, peakBytes float64) {
	var u syscall.Rusage
	check(syscall.Getrusage(syscall.RUSAGE_SELF, &u))
	return usageOf(&u)
}

func usageOf(u *syscall.Rusage) (cpu, peakBytes float64) {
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

// command times the starter with an empty store. A short command is repeated, and its median taken.
func command(args ...string) figures {
	const short = 1 // s
	var runs []figures
	for len(runs) == 0 || len(runs) < repeats && runs[0].CPU < short {
		folder := must(os.MkdirTemp("", "bench"))
		cmd := exec.Command(absolute(*starter), args...)
		cmd.Dir, cmd.Env = folder, append(os.Environ(), "MESOSWEEP_DATA_DIR="+folder)
		began := time.Now()
		if output, err := cmd.CombinedOutput(); err != nil {
			check(fmt.Errorf("%w: %s", err, output))
		}
		f := figures{Wall: time.Since(began).Seconds()}
		f.CPU, f.PeakBytes = usageOf(cmd.ProcessState.SysUsage().(*syscall.Rusage))
		runs = append(runs, f)
		check(os.RemoveAll(folder))
	}
	slices.SortFunc(runs, func(a, b figures) int { return cmp.Compare(a.CPU, b.CPU) })
	return runs[len(runs)/2]
}

func absolute(path string) string { return must(filepath.Abs(path)) }
