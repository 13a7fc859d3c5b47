//go:build integration && unix

package e2e

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/mesosweep/mesosweep/internal/dev/testbed"
)

// releasedManual holds what each release showed its users: a folder with the code blocks of its
// pages, and its examples. They must keep working, so they are never edited.
const releasedManual = "testdata/manual/*"

func TestTheManualsProgramsRun(t *testing.T) {
	for name, steps := range currentPages(t) {
		t.Run(name, func(t *testing.T) { followPage(t, steps) })
	}
}

// A released page runs whole, since its steps build on each other, unless a current page takes all the same steps.
func TestTheReleasedManualsProgramsRun(t *testing.T) {
	current := currentPages(t)
	for name, steps := range readPages(t, ".", releasedManual+"/*.md") {
		covered := false
		for _, page := range current {
			covered = covered || isSubsequence(steps, page)
		}
		if !covered {
			t.Run(name, func(t *testing.T) { followPage(t, steps) })
		}
	}
}

// The current examples have tests of their own, so only those that have changed are tried.
func TestTheReleasedExamplesLoad(t *testing.T) {
	for _, path := range glob(t, releasedManual+"/examples/*.yaml") {
		current, _ := os.ReadFile(filepath.Join(testbed.Root(t), "examples", filepath.Base(path))) // it may be gone
		if readFile(t, path) != string(current) {
			absolute, err := filepath.Abs(path)
			must(t, err)
			newUser(t).run("sweep --dry-run --engines sfp --config", absolute)
		}
	}
}

// step is one command of a page, or one whole block in another language.
type step struct{ language, text string }

var (
	codeBlock = regexp.MustCompile("(?ms)^ *```(\\w*)\n(.*?)^ *```")
	// otherSimulator marks the scripts that the manual translates.
	otherSimulator = regexp.MustCompile(`(?m)^(import|from) (nest|pyNN|brian2)\b`)
	// ourCommand finds a call of one of our programs, also inside a pod.
	ourCommand = regexp.MustCompile(`(?:^| -- )((?:starter|worker) .*)`)

	// shorten cuts down the runs whose length the variables of followPage do not decide.
	shorten = strings.NewReplacer(
		"--set g=0:8:1 --set drive=0.5:4:0.5 --refine 200", "--set g=4:6:2 --set drive=2:4:2 --refine 2",
		"--set g=3:8 --set drive=0.8:4", "--set g=5:5.5 --set drive=3.5:4",
		"duration=20", "duration=4",
	)
)

func currentPages(t *testing.T) map[string][]step {
	return readPages(t, testbed.Root(t), "*.md", "python/*.md", "docs/*.md", "docs/*/*.md")
}

// readPages returns the steps of the pages that have any, by their paths within dir.
func readPages(t *testing.T, dir string, patterns ...string) map[string][]step {
	pages := map[string][]step{}
	for _, pattern := range patterns {
		for _, path := range glob(t, filepath.Join(dir, pattern)) {
			name, err := filepath.Rel(dir, path)
			must(t, err)
			for _, block := range codeBlock.FindAllStringSubmatch(readFile(t, path), -1) {
				pages[name] = append(pages[name], stepsOf(block[1], block[2])...)
			}
		}
	}
	return pages
}

func stepsOf(language, block string) (steps []step) {
	if language != "sh" && language != "text" {
		return []step{{language, block}}
	}
	for line := range strings.Lines(strings.ReplaceAll(block, "\\\n", "")) {
		line, _, _ = strings.Cut(" "+line, " #")
		line = strings.TrimSpace(line)
		// Plain text is mostly formulas and layouts.
		if language == "sh" && line != "" || ourCommand.MatchString(line) {
			steps = append(steps, step{language, line})
		}
	}
	return steps
}

func isSubsequence(steps, of []step) bool {
	for _, s := range of {
		if len(steps) > 0 && s == steps[0] {
			steps = steps[1:]
		}
	}
	return len(steps) == 0
}

// followPage takes the steps in order, in a folder that has the examples and the chart, with runs cut short.
func followPage(t *testing.T, steps []step) {
	root, u := testbed.Root(t), newUser(t)
	if slices.ContainsFunc(steps, func(s step) bool { return s.language == "sh" && strings.HasPrefix(s.text, "worker ") }) {
		u = newSite(t).newTenant(t).user
	}
	u = u.with("MESOSWEEP_DURATION=4", "MESOSWEEP_WARMUP=0.1", "KUBECONFIG="+os.DevNull, "PYTHONPATH="+filepath.Join(root, "python"),
		"PATH="+filepath.Dir(testbed.Binary(t, "starter"))+":"+os.Getenv("PATH"))
	for _, folder := range []string{"examples", "charts"} {
		must(t, os.CopyFS(u.path(folder), os.DirFS(filepath.Join(root, folder))))
	}
	for _, s := range steps {
		t.Logf("%s: %.100q", s.language, s.text)
		u.follow(s.language, shorten.Replace(s.text))
	}
}

func (u user) follow(language, text string) {
	u.t.Helper()
	switch language {
	case "sh":
		u.followCommand(strings.TrimPrefix(text, "go run ./cmd/"))
	case "console":
		command, shown, _ := strings.Cut(strings.TrimPrefix(text, "$ "), "\n")
		mentions(u.t, u.shell(command+" 2>&1"), strings.Split(shown, "\n")...)
	case "text": // commands for machines that are not here
		u.checkFlags(text)
	case "python":
		if !otherSimulator.MatchString(text) {
			u.succeed(testbed.Program(u.t, "python"), "-c", text)
		}
	case "go":
		u.goProgram(text)
	case "yaml":
		testbed.WriteFile(u.t, u.dir, "network.yaml", text)
		u.simulateBriefly("network.yaml")
	case "csv":
		testbed.WriteFile(u.t, u.dir, "p.csv", text)
		testbed.WriteFile(u.t, u.dir, "matrix.yaml", "{n: 500, populations: [E, I], projections: [{p: p.csv, j: 0.01}]}")
		u.simulateBriefly("matrix.yaml")
	case "json", "mermaid": // output and drawings
	default:
		u.t.Errorf("this test cannot follow a block in the language %q", language)
	}
}

func (u user) followCommand(line string) {
	u.t.Helper()
	switch program, rest, _ := strings.Cut(line, " "); program {
	case "starter":
		if isLong(rest) {
			line += " --dry-run"
		} else if manyMatches.MatchString(rest) && !strings.Contains(rest, "--closure") {
			line += " --closure white"
		}
		u.shell(line)
	case "worker":
		u.worker(rest)
	case "task":
		testbed.Run(u.t, testbed.Command{Path: testbed.Program(u.t, "task"), Args: append([]string{"--dry"}, strings.Fields(rest)...), Dir: testbed.Root(u.t)})
	case "helm":
		testbed.WriteFile(u.t, u.dir, "campaign.yaml", "kj: 5\n")
		u.shell(strings.NewReplacer("helm install", "helm template", "=URL", "=https://s3.example.org").Replace(line))
	case "kubectl":
		u.checkFlags(line)
	case "go", "docker": // the tests of installing and of pods do these
	default:
		u.t.Errorf("this test cannot follow %q", line)
	}
}

// manyMatches finds the commands that would match the closure across a range of networks, which takes minutes.
var manyMatches = regexp.MustCompile(`^(theory (boundary|bifurcations)|sweep) --config`)

// isLong tells the campaigns that are only planned here. Other tests run them.
func isLong(arguments string) bool {
	return strings.HasPrefix(arguments, "reproduce") || strings.HasPrefix(arguments, "sweep --config") && !strings.Contains(arguments, "--engines theory")
}

// checkFlags has our program parse its command and flags, if the line calls it, and do nothing else.
func (u user) checkFlags(line string) {
	u.t.Helper()
	if call := ourCommand.FindStringSubmatch(line); call != nil {
		words := strings.Fields(call[1])
		usage := u.succeed(testbed.Binary(u.t, words[0]), append(words[1:], "--help")...)
		if words[0] == "starter" {
			mentions(u.t, usage, "starter "+words[1])
		}
	}
}

// simulateBriefly runs both engines on a file. The closure is white, since a match takes seconds however short the run.
func (u user) simulateBriefly(file string) {
	u.t.Helper()
	for _, point := range u.run("sweep --closure white --duration 0.2 --segment 0.1 --export summary --config " + file) {
		expect(u.t, point.Label, point.Status, "done")
	}
}

func (u user) shell(line string) string {
	u.t.Helper()
	return u.succeed("/bin/sh", "-c", line)
}

func (u user) succeed(program string, args ...string) string {
	u.t.Helper()
	return testbed.Run(u.t, testbed.Command{Path: program, Args: args, Env: u.env, Dir: u.dir})
}

func glob(t *testing.T, pattern string) []string {
	t.Helper()
	paths, err := filepath.Glob(pattern)
	if len(paths) == 0 {
		t.Fatalf("nothing matches %s (%v)", pattern, err)
	}
	return paths
}

func readFile(t testing.TB, path string) string {
	t.Helper()
	data, err := os.ReadFile(path)
	must(t, err)
	return string(data)
}
