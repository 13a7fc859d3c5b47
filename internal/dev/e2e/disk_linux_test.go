//go:build integration

package e2e

import (
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"syscall"
	"testing"

	"github.com/mesosweep/mesosweep/internal/dev/testbed"
)

func TestAFullDiskStopsTheRunAndLosesNothing(t *testing.T) {
	t.Parallel()
	if os.Getenv("TESTBED_MOUNTS") == "" {
		// In namespaces of its own, any user may mount a small disk.
		again := exec.CommandContext(t.Context(), testbed.Program(t, "unshare"), "--map-root-user", "--mount", os.Args[0], "-test.run", "^"+t.Name()+"$")
		again.Env = append(os.Environ(), "TESTBED_MOUNTS=own", "MESOSWEEP_TEST_BIN="+filepath.Dir(testbed.Binary(t, "starter")))
		if output, err := again.CombinedOutput(); err != nil {
			t.Fatalf("%v:\n%s", err, output)
		}
		return
	}
	const size = 24 << 20
	want := undisturbed(t, lasting)
	// The small disk holds the store alone, or the embedded server's file too.
	for _, folder := range []string{"data/store", "data"} {
		u := newUser(t)
		must(t, os.MkdirAll(u.path(folder), 0o700))
		must(t, syscall.Mount("tmpfs", u.path(folder), "tmpfs", 0, "size=24m"))
		t.Cleanup(func() { must(t, syscall.Unmount(u.path(folder), syscall.MNT_DETACH)) })

		starter, ballast := u.start(lasting), u.path(folder+"/ballast")
		awaitCheckpoints(t, 2, starter)
		if err := os.WriteFile(ballast, make([]byte, size), 0o600); !errors.Is(err, syscall.ENOSPC) {
			t.Fatal("the disk did not fill:", err)
		}
		u.finish(starter, 1, "no space left", "checkpoints are kept")
		u.finish(u.start(lasting), 1, "the disk is full")

		must(t, os.Remove(ballast))
		expect(t, "it went on from a checkpoint", u.run(lasting)[0].ResumedFrom > 0, true)
		u.expectResults(want)
	}
}
