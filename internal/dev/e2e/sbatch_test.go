//go:build unix

package e2e

import (
	"fmt"
	"path/filepath"
	"syscall"
	"testing"

	"github.com/mesosweep/mesosweep/internal/dev/testbed"
)

// The starter and Slurm's commands are stand-ins here. `task slurm` has the real ones.
func TestTheBatchScriptCancelsItsWorkersOnlyWhenTheCampaignHasEnded(t *testing.T) {
	t.Parallel()
	const cancelled, requeued = "scancel --state=PENDING 7\n", "scontrol requeue 7_0\n"
	const stoppable = `trap 'exit 130' TERM; echo "pid $$" >&2; while :; do sleep 0.05; done`
	for name, c := range map[string]struct {
		starter string
		signal  syscall.Signal
		want    string
	}{
		"done":               {"exit 0", 0, cancelled},
		"refused":            {"exit 2", 0, cancelled},
		"with failed points": {"exit 3", 0, cancelled},
		"failed":             {"exit 1", 0, ""},
		"killed":             {"kill -9 $$", 0, ""},
		"preempted":          {stoppable, syscall.SIGTERM, ""},
		"out of time":        {stoppable, syscall.SIGUSR1, requeued},
	} {
		u := newUser(t, "SLURM_ARRAY_JOB_ID=7", "SLURM_ARRAY_TASK_ID=0")
		// Bash takes these for functions, which it prefers to any program of the same name.
		u = u.with(`BASH_FUNC_starter%%=() { exec sh -c "$STARTER"; }`, "STARTER="+c.starter,
			`BASH_FUNC_scancel%%=() { echo scancel "$@"; }`, `BASH_FUNC_scontrol%%=() { echo scontrol "$@"; }`)
		script := u.launch(testbed.Program(t, "bash"), "", filepath.Join(testbed.Root(t), "examples", "sweep.sbatch"))
		if c.signal != 0 {
			script.AwaitLog("pid")
			script.Signal(c.signal)
		}
		if c.signal == syscall.SIGTERM { // Slurm signals every process of a job that it preempts
			var pid int
			_, err := fmt.Sscanf(script.Stderr(), "pid %d", &pid)
			must(t, err)
			must(t, syscall.Kill(pid, c.signal))
		}
		script.Wait()
		expect(t, name, script.Stdout(), c.want)
	}
}
