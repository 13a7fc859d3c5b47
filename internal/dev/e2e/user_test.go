//go:build unix

package e2e

import (
	"crypto/sha256"
	"encoding/json"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/mesosweep/mesosweep/internal/dev/testbed"
)

const (
	// tiny makes a point that costs next to nothing.
	tiny = " --n 200 --k 50 --duration 1 --warmup 0.2 --segment 0.25 "
	// lasting is a campaign that takes long enough to be interrupted between its many checkpoints.
	lasting = "sweep --name lasting --out out --engines snn --kj 2 --n 4000 --k 100 --duration 20 --warmup 0.1 --segment 0.25 --threads 1 --checkpoint-every 0.05 --verbose"
	// checkpointed is what the log says of a checkpoint.
	checkpointed = "msg=checkpoint"
)

// user runs the programs in a folder of their own, which holds the data folder too.
type user struct {
	t   testing.TB
	dir string
	env []string
}

func newUser(t testing.TB, env ...string) user {
	dir := t.TempDir()
	return user{t, dir, append([]string{"MESOSWEEP_DATA_DIR=" + filepath.Join(dir, "data")}, env...)}
}

// with returns the same user with further variables.
func (u user) with(env ...string) user {
	u.env = slices.Concat(u.env, env)
	return u
}

func (u user) path(name string) string { return filepath.Join(u.dir, name) }

func (u user) read(name string) string {
	u.t.Helper()
	data, err := os.ReadFile(u.path(name))
	must(u.t, err)
	return string(data)
}

// launch splits the line at its spaces, and passes the further arguments as they are.
func (u user) launch(program, line string, more ...string) *testbed.Process {
	u.t.Helper()
	return testbed.Start(u.t, testbed.Command{Path: program, Args: append(strings.Fields(line), more...), Env: u.env, Dir: u.dir})
}

func (u user) start(line string, more ...string) *testbed.Process {
	u.t.Helper()
	return u.launch(testbed.Binary(u.t, "starter"), "--json "+line, more...)
}

// run runs the starter to a good end, and returns the rows that it printed.
func (u user) run(line string, more ...string) []row {
	u.t.Helper()
	return u.finish(u.start(line, more...), 0)
}

// finish waits for an exit status, and for phrases on standard error. It returns the rows printed.
func (u user) finish(p *testbed.Process, status int, phrases ...string) (rows []row) {
	u.t.Helper()
	if got := p.Wait(); got != status {
		u.t.Fatalf("%s exited with %d, want %d", p, got, status)
	}
	mentions(u.t, p.Stderr(), phrases...)
	for printed := json.NewDecoder(strings.NewReader(p.Stdout())); printed.More(); {
		rows = nil // a process that was restarted may have printed before
		must(u.t, printed.Decode(&rows))
	}
	return rows
}

// row has the columns that the tests read, of any command.
type row struct {
	Label, Key, Status, Verdict, Error string
	KJ                                 float64
	RateSFP                            float64 `json:"rate_sfp_hz"`
	RateSNN                            float64 `json:"rate_snn_hz"`
	Reused                             bool
	ResumedFrom                        float64 `json:"resumed_from_s"`

	Name, Workflow                          string
	Revision, Points, Done, Failed, Pending int
	Percent                                 float64
	Cancelled                               bool

	Check, Object, Finding string
	OK                     bool
}

func (u user) status(name string) row {
	u.t.Helper()
	return u.run("status", name)[0]
}

// files lists the files under a folder, by their paths within it.
func (u user) files(dir string) (names []string) {
	u.t.Helper()
	must(u.t, fs.WalkDir(os.DirFS(u.path(dir)), ".", func(name string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			names = append(names, name)
		}
		return err
	}))
	return names
}

// results holds the hash of each file of an export but the manifest, which has times and costs.
type results map[string][sha256.Size]byte

func (u user) results(dir string) results {
	u.t.Helper()
	hashes := results{}
	for _, name := range u.files(dir) {
		if name != "manifest.json" {
			hashes[name] = sha256.Sum256([]byte(u.read(filepath.Join(dir, name))))
		}
	}
	return hashes
}

func (u user) expectResults(want results) {
	u.t.Helper()
	const dir = "out"
	got := u.results(dir)
	if len(want) == 0 || len(got) != len(want) {
		u.t.Errorf("%s holds %v, want %v", dir, slices.Sorted(maps.Keys(got)), slices.Sorted(maps.Keys(want)))
	}
	for name := range want {
		if got[name] != want[name] {
			u.t.Errorf("%s differs from that of the undisturbed run", name)
		}
	}
}

// undisturbed runs a campaign that exports to out, with the embedded server and an empty store.
func undisturbed(t testing.TB, line string) results {
	t.Helper()
	u := newUser(t)
	u.run(line + " --checkpoint-every 1000")
	return u.results("out")
}

// expectOnlyEndStates checks, in a store's keys, that each replica has one state, where its record is.
func expectOnlyEndStates(t testing.TB, keys []string) {
	t.Helper()
	var states, ends []string
	for _, key := range keys {
		if strings.Contains(key, "/state/") {
			states = append(states, key)
		} else if strings.Contains(key, "/record/") {
			ends = append(ends, strings.Replace(key, "/record/", "/state/", 1))
		}
	}
	if len(ends) == 0 || !slices.Equal(states, ends) {
		t.Errorf("the store holds the states %v, want %v", states, ends)
	}
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func expect[T comparable](t testing.TB, what string, got, want T) {
	t.Helper()
	if got != want {
		t.Errorf("%s: got %v, want %v", what, got, want)
	}
}

func mentions(t testing.TB, text string, phrases ...string) {
	t.Helper()
	for _, phrase := range phrases {
		if !strings.Contains(text, phrase) {
			t.Errorf("%q is not in:\n%s", phrase, text[max(0, len(text)-2000):])
		}
	}
}
