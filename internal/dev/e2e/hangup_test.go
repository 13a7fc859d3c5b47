//go:build unix

package e2e

import (
	"bufio"
	"errors"
	"os"
	"os/exec"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/mesosweep/mesosweep/internal/dev/testbed"
)

// withoutCheckpoints would run for hours, and no checkpoint falls due in it.
const withoutCheckpoints = lasting + " --duration 1e5s --checkpoint-every 1e5"

func (u user) expectACheckpoint() {
	u.t.Helper()
	expect(u.t, "a checkpoint", slices.ContainsFunc(u.files("data/store"), func(key string) bool { return strings.Contains(key, "/state/") }), true)
}

func TestAHangUpStoresACheckpoint(t *testing.T) {
	t.Parallel()
	u := newUser(t)
	starter := u.start(withoutCheckpoints)
	starter.AwaitLog("msg=simulating")
	starter.Signal(syscall.SIGHUP)
	u.finish(starter, 130)
	u.expectACheckpoint()
}

func TestAClosedPipeStoresACheckpoint(t *testing.T) {
	t.Parallel()
	u := newUser(t)
	starter := exec.CommandContext(t.Context(), testbed.Binary(t, "starter"), strings.Fields(withoutCheckpoints)...)
	starter.Dir, starter.Env = u.dir, append(u.env, "HOME="+os.Getenv("HOME"))
	pipe, err := starter.StderrPipe()
	must(t, err)
	must(t, starter.Start())
	for lines := bufio.NewScanner(pipe); lines.Scan() && !strings.Contains(lines.Text(), "msg=simulating"); {
		continue
	}
	must(t, pipe.Close())
	var ended *exec.ExitError
	if err := starter.Wait(); !errors.As(err, &ended) || ended.ExitCode() != 130 {
		t.Fatalf("the starter ended with %v", err)
	}
	u.expectACheckpoint()
}
