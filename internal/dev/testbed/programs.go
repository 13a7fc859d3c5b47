//go:build unix

package testbed

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"
)

// Program finds a program on PATH. A missing one fails the test, since a skip would pass unnoticed.
func Program(t testing.TB, name string) string {
	t.Helper()
	path, err := exec.LookPath(name)
	if err != nil {
		t.Fatalf("this test needs %s on PATH: %v", name, err)
	}
	return path
}

// Root returns the folder that holds go.mod.
func Root(t testing.TB) string {
	t.Helper()
	module, err := exec.Command("go", "env", "GOMOD").Output()
	must(t, err)
	return filepath.Dir(strings.TrimSpace(string(module)))
}

var built sync.Map

// Binary returns the path of "starter" or "worker": in the folder that MESOSWEEP_TEST_BIN names, or
// else built into bin/test, where go build leaves one alone that is up to date.
func Binary(t testing.TB, name string) string {
	t.Helper()
	if dir := os.Getenv("MESOSWEEP_TEST_BIN"); dir != "" {
		return Program(t, filepath.Join(dir, name))
	}
	root := Root(t)
	path := filepath.Join(root, "bin", "test", name)
	build, _ := built.LoadOrStore(name, sync.OnceValue(func() error {
		output, err := exec.Command("go", "build", "-C", root, "-o", path, "./cmd/"+name).CombinedOutput()
		if err != nil {
			return fmt.Errorf("build %s: %w\n%s", name, err, output)
		}
		return nil
	}))
	must(t, build.(func() error)())
	return path
}
