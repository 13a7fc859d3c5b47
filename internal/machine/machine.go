// Package machine says what this process may use, and what it has used.
package machine

import (
	"cmp"
	"os"
	"runtime"
	"strconv"
	"time"

	"github.com/KimMachineGun/automemlimit/memlimit"
	"github.com/dustin/go-humanize"
)

// slurm returns a number that Slurm has set for the job, or 0. Not every site enforces its limits
// through control groups, so they are read from these variables too.
func slurm(name string) int64 {
	value, err := strconv.ParseInt(os.Getenv("SLURM_"+name), 10, 64)
	if err != nil {
		return 0
	}
	return max(value, 0)
}

// Cores returns how many cores this process may use.
func Cores() int {
	cores := runtime.GOMAXPROCS(0)
	if allotted := cmp.Or(slurm("CPUS_PER_TASK"), slurm("CPUS_ON_NODE")); allotted > 0 {
		return min(cores, int(allotted))
	}
	return cores
}

// Memory returns the bytes that simulations may use: those given or, for 0, nine tenths of what the
// machine has, or of what a container or a batch job allows.
func Memory(given int64) int64 {
	if given > 0 {
		return given
	}
	limit, err := memlimit.FromSystem()
	if err != nil {
		limit = 4 << 30 // the system does not tell
	}
	if group, err := memlimit.FromCgroup(); err == nil {
		limit = min(limit, group)
	}
	if allotted := cmp.Or(slurm("MEM_PER_NODE"), slurm("MEM_PER_CPU")*int64(Cores())); allotted > 0 {
		limit = min(limit, uint64(allotted)*humanize.MiByte)
	}
	return int64(limit / 10 * 9)
}

// HeapLimit returns the limit for the garbage collector of a process that must stay within memory. The collector does not
// count the program's code, and overshoots while it catches up with large allocations.
func HeapLimit(memory, code int64) int64 {
	const overshoot = 32 << 20
	return memory - code - overshoot
}

// JobEnd returns when the batch job ends, if Slurm has said so.
func JobEnd() (end time.Time, known bool) {
	seconds := slurm("JOB_END_TIME")
	return time.Unix(seconds, 0), seconds > 0
}
