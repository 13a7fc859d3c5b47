//go:build unix

package blob

import (
	"io/fs"
	"os"
	"path/filepath"
	"syscall"
	"testing"
	"time"

	"github.com/mesosweep/mesosweep/internal/dev/testbed"
)

func TestFolderConformance(t *testing.T) { conformance(t, Config{URL: t.TempDir()}) }

func TestLeftoversOfKilledWriters(t *testing.T) {
	root := t.TempDir()
	recent, old := testbed.WriteFile(t, root, stagingFolder+"/recent", "half"), testbed.WriteFile(t, root, stagingFolder+"/old", "half")
	check(t, os.Chtimes(old, time.Time{}, time.Now().Add(-2*abandonedAfter)))
	expectListing(t, open(t, Config{URL: root}), "")
	if _, err := os.Stat(old); err == nil {
		t.Error("an abandoned file was kept")
	}
	if _, err := os.Stat(recent); err != nil {
		t.Error("a file that may still be written to was removed")
	}
}

func TestDeletePrunesEmptyFolders(t *testing.T) {
	root := t.TempDir()
	s := open(t, Config{URL: root})
	check(t, s.Put(t.Context(), "a/b/c/gone", nil))
	check(t, s.Put(t.Context(), "a/kept", nil))
	check(t, s.Delete(t.Context(), "a/b/c/gone"))
	check(t, s.Delete(t.Context(), "a"))
	if entries, _ := os.ReadDir(filepath.Join(root, "a")); len(entries) != 1 || entries[0].Name() != "kept" {
		t.Errorf("left: %v", entries)
	}
	_, err := s.Get(t.Context(), "a")
	expectError(t, err, ErrNotFound, "")
}

func TestFailedWriteKeepsTheOldObject(t *testing.T) {
	root := t.TempDir()
	s := open(t, Config{URL: root})
	check(t, s.Put(t.Context(), "key", []byte("old")))

	// A limit on file size stops a write halfway, as a full disk does.
	var limit syscall.Rlimit
	check(t, syscall.Getrlimit(syscall.RLIMIT_FSIZE, &limit))
	check(t, syscall.Setrlimit(syscall.RLIMIT_FSIZE, &syscall.Rlimit{Cur: 1 << 20, Max: limit.Max}))
	err := s.Put(t.Context(), "key", make([]byte, 2<<20))
	check(t, syscall.Setrlimit(syscall.RLIMIT_FSIZE, &limit))

	expectError(t, err, syscall.EFBIG, "cannot write key")
	expectListing(t, s, "", Object{"key", 3})
	if staged, _ := os.ReadDir(filepath.Join(root, stagingFolder)); len(staged) > 0 {
		t.Errorf("left behind: %v", staged)
	}
}

func TestFolderFaultsAreExplained(t *testing.T) {
	explain := func(cause error) error {
		return (&folder{root: "/data"}).explain("write", "key", &fs.PathError{Op: "write", Path: "file", Err: cause})
	}
	expectError(t, explain(syscall.ENOSPC), ErrFull, "free some space")
	expectError(t, explain(syscall.EDQUOT), ErrFull, "quota")
	expectError(t, explain(syscall.EACCES), ErrDenied, "permissions")
	expectError(t, explain(syscall.EROFS), ErrDenied, "writable")
}
