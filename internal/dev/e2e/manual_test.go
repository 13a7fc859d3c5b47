//go:build integration && unix

package e2e

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/mesosweep/mesosweep/internal/dev/testbed"
)

var (
	codeBlock = regexp.MustCompile("(?ms)^```(sh|python)\n(.*?)^```")
	// otherSimulator marks the scripts that the manual translates.
	otherSimulator = regexp.MustCompile(`(?m)^(import|from) (nest|brian2)\b`)
	localLink      = regexp.MustCompile(`\]\(([^):#]+)[)#]`)
)

// TestTheManualsCommandsRun runs the blocks of each page in order, with runs cut short.
func TestTheManualsCommandsRun(t *testing.T) {
	root := testbed.Root(t)
	pages, err := filepath.Glob(filepath.Join(root, "docs", "*", "*.md"))
	must(t, err)
	for _, page := range append(pages, filepath.Join(root, "README.md"), filepath.Join(root, "docs", "architecture.md")) {
		t.Run(filepath.Base(page), func(t *testing.T) {
			text, err := os.ReadFile(page)
			must(t, err)
			for _, link := range localLink.FindAllStringSubmatch(string(text), -1) {
				if _, err := os.Stat(filepath.Join(filepath.Dir(page), link[1])); err != nil {
					t.Errorf("broken link: %v", err)
				}
			}
			u := newUser(t)
			if strings.Contains(string(text), "\nworker ") {
				u = newSite(t).newTenant(t).user
			}
			u = u.with("MESOSWEEP_DURATION=4", "MESOSWEEP_WARMUP=0.1", "PYTHONPATH="+filepath.Join(root, "python"), "PATH="+filepath.Dir(testbed.Binary(t, "starter"))+":"+os.Getenv("PATH"))
			must(t, os.CopyFS(u.path("examples"), os.DirFS(filepath.Join(root, "examples"))))
			for _, block := range codeBlock.FindAllStringSubmatch(string(text), -1) {
				if otherSimulator.MatchString(block[2]) {
					continue
				}
				if block[1] == "python" {
					u.succeed(testbed.Program(t, "python"), "-c", block[2])
					continue
				}
				for line := range strings.Lines(strings.ReplaceAll(block[2], "\\\n", "")) {
					u.follow(strings.Replace(line, "go run ./cmd/", "", 1))
				}
			}
		})
	}
}

func (u user) succeed(program string, args ...string) string {
	u.t.Helper()
	return testbed.Run(u.t, testbed.Command{Path: program, Args: args, Env: u.env, Dir: u.dir})
}

// follow does what one line of the manual says. Other tests run go, helm and the long campaigns.
func (u user) follow(line string) {
	u.t.Helper()
	line, _, _ = strings.Cut(line, " #")
	line = strings.TrimSpace(line)
	switch program, rest, _ := strings.Cut(line, " "); {
	case program == "worker":
		u.worker(rest)
	case program == "task":
		testbed.Run(u.t, testbed.Command{Path: testbed.Program(u.t, "task"), Args: append([]string{"--dry"}, strings.Fields(rest)...), Dir: testbed.Root(u.t)})
	case strings.HasPrefix(line, "starter reproduce"), strings.HasPrefix(line, "starter sweep --config examples/"):
		u.succeed("/bin/sh", "-c", line+" --dry-run")
	case program == "starter":
		u.succeed("/bin/sh", "-c", line)
	}
}
