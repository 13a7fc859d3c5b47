//go:build unix

package embedded

import (
	"bytes"
	"errors"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/gofrs/flock"

	"github.com/mesosweep/mesosweep/internal/dev/testbed"
	"github.com/mesosweep/mesosweep/internal/temporal/discovery"
)

func TestGuestsCarryOnWhenTheHostGoes(t *testing.T) {
	endings := map[string]func(*testing.T, *testbed.Process){
		"killed": func(_ *testing.T, host *testbed.Process) { host.Kill() },
		"stopped": func(t *testing.T, host *testbed.Process) {
			if status := host.Stop(); status != 0 || host.Stderr() != "" {
				t.Errorf("the host exited with %d and said %q", status, host.Stderr())
			}
		},
	}
	for name, end := range endings {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			const count = 30
			dir := t.TempDir()
			host := startHostProcess(t, dir)
			host.AwaitLog("open")
			first, second := join(t, dir), join(t, dir)
			first.startSum(t, "first", count)
			second.startSum(t, "second", count)
			end(t, host)
			first.expectSum(t, "first", count)
			first.expectWorking(t)
			second.expectSum(t, "second", count)
			second.expectWorking(t)
		})
	}
}

func TestWorkOutlivesEveryHost(t *testing.T) {
	dir := t.TempDir()
	u := join(t, dir)
	u.startSum(t, "sum", 20)
	u.stopTakeover()
	u = join(t, dir)
	u.expectSum(t, "sum", 20)
	u.expectWorking(t)
}

func TestKilledDuringItsFirstStart(t *testing.T) {
	// Each delay counts from the moment that a file appears, so load cannot move all kills to one phase.
	random := rand.New(rand.NewPCG(1, 1))
	for _, file := range []string{"lock", databaseFile + "-journal", databaseFile + "-wal", databaseFile + "-wal", discovery.HostFile} {
		dir := t.TempDir()
		host := startHostProcess(t, dir)
		for host.Stdout() == "" && host.Running() {
			if _, err := os.Stat(filepath.Join(dir, "temporal", file)); err == nil {
				break
			}
			time.Sleep(time.Millisecond)
		}
		time.Sleep(time.Duration(random.Int64N(int64(30 * time.Millisecond))))
		host.Kill()
		join(t, dir).expectWorking(t)
	}
}

func TestDamagedDatabaseIsSetAside(t *testing.T) {
	dir := t.TempDir()
	host := startHostProcess(t, dir)
	host.AwaitLog("open")
	host.Stop()
	name := filepath.Join("temporal", databaseFile)
	sound, err := os.ReadFile(filepath.Join(dir, name))
	check(t, err)
	seal, err := os.ReadFile(filepath.Join(dir, name+".clean"))
	check(t, err)

	const page, versionOffset = 4096, 60
	overwritten, otherVersion := bytes.Clone(sound), bytes.Clone(sound)
	copy(overwritten[2*page:], bytes.Repeat([]byte{0xa5}, 4*page))
	otherVersion[versionOffset+3]++
	for damage, content := range map[string][]byte{
		"no database":     bytes.Repeat([]byte("text "), 1000),
		"truncated":       sound[:len(sound)/2],
		"overwritten":     overwritten,
		"another version": otherVersion,
	} {
		t.Run(damage, func(t *testing.T) {
			dir := t.TempDir()
			path := testbed.WriteFile(t, dir, name, string(content))
			testbed.WriteFile(t, dir, name+".clean", string(seal))
			u := join(t, dir)
			if log := u.log.take(); !strings.Contains(log, "WARN") || !strings.Contains(log, "set aside") {
				t.Errorf("log: %q", log)
			}
			if kept, err := os.ReadFile(path + ".damaged"); err != nil || !bytes.Equal(kept, content) {
				t.Errorf("the damaged file was not kept as it was: %v", err)
			}
			u.expectWorking(t)
		})
	}
}

func TestTheCleanMarkHoldsForOneStart(t *testing.T) {
	d := database(filepath.Join(t.TempDir(), databaseFile))
	check(t, d.withConnection(d.checkOrCreate))
	d.markClean()
	if !d.takeCleanMark() || d.takeCleanMark() {
		t.Error("the mark must spare the next start its check, and no later one")
	}
}

func TestHostOnAnotherMachine(t *testing.T) {
	dataDir := t.TempDir()
	dir, err := privateFolder(discovery.Folder(dataDir))
	check(t, err)
	lock := flock.New(filepath.Join(dir, "lock"))
	check(t, lock.Lock())
	defer lock.Close()
	c, err := discovery.NewHost(testbed.FreeAddress(t))
	check(t, err)
	c.Machine = "login2"
	check(t, c.Publish(dir))

	server, err := Open(t.Context(), dataDir, "", nil)
	check(t, err)
	defer server.Close()
	if _, err := server.Dial(t.Context()); !errors.Is(err, discovery.ErrOtherMachine) || !strings.Contains(err.Error(), "login2") {
		t.Errorf("got %v", err)
	}
}
