package blob

import (
	"os"
	"path/filepath"
	"testing"
)

func TestAFolderLinkedToAnotherDisk(t *testing.T) {
	root := t.TempDir()
	other, err := os.MkdirTemp("/dev/shm", "store") //nolint:usetesting // it must lie on another file system
	if err != nil {
		t.Fatal("this test needs a second file system:", err)
	}
	defer os.RemoveAll(other)
	check(t, os.Symlink(other, filepath.Join(root, "runs")))
	check(t, os.WriteFile(filepath.Join(other, stagedPrefix+"of-a-killed-writer"), nil, 0o600))
	s := open(t, Config{URL: root})
	keys := []string{"points/a", "runs/a/b", "runs/c"}
	for _, key := range []string{keys[1], keys[0], keys[2]} {
		check(t, s.Put(t.Context(), key, []byte(key)))
	}
	objects, err := s.List(t.Context(), "")
	if check(t, err); len(objects) != len(keys) {
		t.Fatalf("the store lists %v", objects)
	}
	for _, key := range keys {
		if data, err := s.Get(t.Context(), key); string(data) != key {
			t.Errorf("%s holds %q: %v", key, data, err)
		}
	}
}
