//go:build integration && unix

package e2e

import (
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/mesosweep/mesosweep/internal/dev/testbed"
)

// goIn runs the go command, which may have to compile every dependency.
func (u user) goIn(dir string, args ...string) string {
	u.t.Helper()
	p := testbed.Start(u.t, testbed.Command{Path: testbed.Program(u.t, "go"), Args: args, Env: u.env, Dir: dir})
	if !p.WaitWithin(15 * time.Minute).Success() {
		u.t.Fatalf("%s failed", p)
	}
	return p.Stdout()
}

func (u user) expectMainJob(starter string) {
	u.t.Helper()
	expect(u.t, "points", len(u.finish(u.launch(starter, "--json sweep --kj 5,10,12 --n 500 --duration 4 --out out"), 0)), 3)
	mentions(u.t, u.read("out/report.html"), "Linear theory")
}

func TestTheMainJobRunsFromAnArchiveAndAWheel(t *testing.T) {
	u := newUser(t)
	built := u.goIn(testbed.Root(t), "run", "./internal/dev/dist", "-version", "v0-test", "-out", u.dir, "-targets", runtime.GOOS+"/"+runtime.GOARCH,
		"-python", testbed.Program(t, "python"))
	archive, wheel, _ := strings.Cut(strings.TrimSpace(built), "\n")
	u.succeed(testbed.Program(t, "tar"), "-xzf", archive)
	unpacked := strings.TrimSuffix(archive, ".tar.gz")
	mentions(t, u.succeed(filepath.Join(unpacked, "worker"), "--version"), "v0-test")
	licences := u.read(filepath.Join(filepath.Base(unpacked), "THIRD_PARTY_LICENSES.txt"))
	mentions(t, licences, "Go: LICENSE", "go.temporal.io/server v", "github.com/minio/minio-go/v7 v", "Apache License")
	u.expectMainJob(filepath.Join(unpacked, "starter"))
	u.expectMainJobInPython(wheel, "")
}

func TestTheMainJobRunsFromACloneAndGoInstall(t *testing.T) {
	u := newUser(t)
	u.succeed(testbed.Program(t, "git"), "clone", "--quiet", "file://"+testbed.Root(t), "clone")
	u.with("GOBIN="+u.path("bin")).goIn(u.path("clone"), "install", "./cmd/...")
	must(t, os.RemoveAll(u.path("clone")))
	u.expectMainJob(u.path("bin/starter"))
}

// goProgram runs a program in a module of the user's own, and returns what it prints.
func (u user) goProgram(source string) string {
	u.t.Helper()
	root := testbed.Root(u.t)
	testbed.WriteFile(u.t, u.dir, "go.sum", readFile(u.t, filepath.Join(root, "go.sum")))
	testbed.WriteFile(u.t, u.dir, "go.mod", "module elsewhere\n\ngo 1.26\n\nrequire github.com/mesosweep/mesosweep v0.0.0\n\nreplace github.com/mesosweep/mesosweep => "+root+"\n")
	testbed.WriteFile(u.t, u.dir, "main.go", source)
	return u.goIn(u.dir, "run", "-mod=mod", ".")
}

func TestAnotherModuleSimulatesWithoutTemporal(t *testing.T) {
	u, root := newUser(t), testbed.Root(t)
	_, program, _ := strings.Cut(readFile(t, filepath.Join(root, "docs", "start", "tutorial.md")), "```go\n")
	program, _, _ = strings.Cut(program, "```")
	mentions(t, u.goProgram(program), "20 Hz")
	if linked := u.goIn(u.dir, "list", "-mod=mod", "-deps", "."); strings.Contains(linked, "temporal") {
		t.Errorf("the program links Temporal:\n%s", linked)
	}
	if linked := u.goIn(root, "list", "-deps", "./cmd/worker"); strings.Contains(linked, "go.temporal.io/server") {
		t.Error("the worker links the Temporal server")
	}
}
