package worker

import "github.com/KimMachineGun/automemlimit/memlimit"

// Memory returns the bytes that simulations may use: those given or, for 0, nine tenths of what the
// machine has, or of what a container or a batch scheduler allows through control groups.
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
	return int64(limit / 10 * 9)
}
