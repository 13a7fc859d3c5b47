//go:build integration && unix

package e2e

import (
	"path/filepath"
	"testing"

	"github.com/mesosweep/mesosweep/internal/dev/testbed"
)

// expectMainJobInPython installs a package into a new environment, and runs it with only the given PATH.
// NumPy, pandas and xarray are those of the tests' own Python, so that nothing is downloaded.
func (u user) expectMainJobInPython(requirement, path string) {
	u.t.Helper()
	u.succeed(testbed.Program(u.t, "python"), "-m", "venv", "--system-site-packages", "--without-pip", "environment")
	python := u.path("environment/bin/python")
	u.succeed(python, "-m", "pip", "install", "--quiet", "--no-index", "--no-build-isolation", requirement)
	u = u.with("PATH=" + path)
	const script = "import mesosweep; print(list(mesosweep.sweep(kj=[5, 10], n=500, duration=4).summary['status']))"
	mentions(u.t, u.succeed(python, "-c", script), "['done', 'done']")
	mentions(u.t, u.succeed(u.path("environment/bin/mesosweep"), "--version"), "mesosweep")
}

func TestThePythonPackageInstallsFromGit(t *testing.T) {
	newUser(t).expectMainJobInPython("git+file://"+testbed.Root(t)+"#subdirectory=python", filepath.Dir(testbed.Binary(t, "starter")))
}
