//go:build unix

package e2e

import (
	"os"
	"path"
	"slices"
	"strings"
	"testing"
)

func TestDamagedObjectsAreFoundAndMadeAgain(t *testing.T) {
	t.Parallel()
	u := newUser(t)
	const sweep, store = "sweep --name frail --kj 1 --seed 1:4:1 --out out" + tiny, "data/store"
	u.run(sweep)
	want := u.results("out")

	truncate := func(data []byte) []byte { return data[:len(data)/2] }
	alter := func(data []byte) []byte {
		data[len(data)-2] ^= 0x40
		return data
	}
	// damage spoils one object of each kind, each in another run or point as far as they go.
	damage := func(how func([]byte) []byte, kinds ...string) (spoilt []string) {
		for i, kind := range kinds {
			keys := slices.DeleteFunc(u.files(store), func(key string) bool { return !strings.Contains(key, kind) })
			key := keys[i%len(keys)]
			name := path.Join(store, key)
			must(t, os.WriteFile(u.path(name), how([]byte(u.read(name))), 0o600))
			spoilt = append(spoilt, key)
		}
		return spoilt
	}
	mend := func(line string) {
		t.Helper()
		must(t, os.RemoveAll(u.path("out")))
		u.run(line)
		u.expectResults(want)
		expect(t, "intact again", u.run("verify frail")[0].OK, true)
	}

	for _, how := range []func([]byte) []byte{truncate, alter} {
		spoilt := damage(how, "/trace/", "/state/", "/record/", "/curves", "/done", "eta/", "/report", "format.json")
		var found []string
		for _, r := range u.finish(u.start("verify frail"), 1, "starter resume frail") {
			found = append(found, r.Object)
		}
		for _, key := range spoilt {
			expect(t, "verify found "+key, slices.Contains(found, key), true)
		}
		mend("resume frail --out out")
	}

	// Only the command that began a campaign can say again what its points are.
	for kind, how := range map[string]func([]byte) []byte{"/points/0": truncate, "/campaign": alter} {
		damage(how, kind)
		u.finish(u.start("verify frail"), 1, "truncated or altered", "run the command that began the campaign again")
		mend(sweep)
	}

	for _, r := range u.run("verify frail --recompute --sample 1")[1:] {
		expect(t, r.Object, r.Finding, "identical")
	}
	expectOnlyEndStates(t, u.files(store))
}
