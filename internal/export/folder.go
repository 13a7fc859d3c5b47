package export

import (
	"bufio"
	"context"
	"crypto/rand"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"time"

	"github.com/gofrs/flock"

	"github.com/mesosweep/mesosweep/internal/param"
)

// partialName returns a name for a file that is still being written.
func partialName() string { return ".partial-" + rand.Text() }

var isPartial = regexp.MustCompile(`^\.partial-[A-Z2-7]{26,}$`).MatchString

// File is an exported file as the manifest lists it.
type File struct {
	Path   string `json:"path"`
	Bytes  int64  `json:"bytes"`
	SHA256 string `json:"sha256"`
}

// folder writes files whole or not at all, never outside its root, and never over one of the user's.
type folder struct {
	root    *os.Root
	written ledger // by earlier exports
	journal journal
}

func openFolder(dir string) (folder, error) {
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return folder{}, err
	}
	root, err := os.OpenRoot(dir)
	return folder{root: root}, err
}

// lockAndTidy waits for any other export to the folder, and then removes what a killed one left half
// written. Where a folder cannot be locked, such files stay.
func (f folder) lockAndTidy(ctx context.Context) (release func()) {
	lock := flock.New(f.root.Name(), flock.SetFlag(os.O_RDONLY))
	if locked, _ := lock.TryLockContext(ctx, 50*time.Millisecond); locked {
		_ = fs.WalkDir(f.root.FS(), ".", func(name string, _ fs.DirEntry, _ error) error {
			if isPartial(path.Base(name)) {
				_ = f.root.Remove(name) // it is hidden, and harms nothing
			}
			return nil
		})
	}
	return func() { _ = lock.Close() }
}

// write notes a file in the journal before it puts it in place, so that no kill leaves one unaccounted for.
func (f folder) write(name string, fill func(io.Writer) error) (File, error) {
	return f.replace(name, fill, func(file File) error {
		if _, err := f.root.Lstat(name); err == nil && !f.holdsOneOf(name, append([]File{file}, f.written[name]...)) {
			return f.notOurs(name)
		}
		return f.journal.add(exportedPoint{pointFiles: pointFiles{Files: []File{file}}})
	})
}

func (f folder) notOurs(name string) error {
	return param.Errorf("%s is not as mesosweep wrote it, and is never overwritten: move or delete it, or choose another folder with --out", filepath.Join(f.root.Name(), name))
}

// replace fills a hidden file, and gives it the name once approve has agreed.
func (f folder) replace(name string, fill func(io.Writer) error, approve func(File) error) (File, error) {
	if err := f.root.MkdirAll(path.Dir(name), 0o777); err != nil {
		return File{}, err
	}
	partial := path.Join(path.Dir(name), partialName())
	file, err := f.root.Create(partial)
	if err != nil {
		return File{}, err
	}
	sum := sha256.New()
	buffered := bufio.NewWriterSize(io.MultiWriter(file, sum), 1<<15)
	if err = fill(buffered); err == nil {
		err = buffered.Flush()
	}
	size, _ := file.Seek(0, io.SeekCurrent) // a regular file can always tell
	filled := File{Path: name, Bytes: size, SHA256: hex.EncodeToString(sum.Sum(nil))}
	if err = errors.Join(err, file.Close()); err == nil {
		err = approve(filled)
	}
	if err == nil {
		err = f.root.Rename(partial, name)
	}
	if err != nil {
		_ = f.root.Remove(partial)
	}
	return filled, err
}

// sink returns a function that writes files under dir and adds them to a list.
func (f folder) sink(dir string, files *[]File) func(name string, data []byte) error {
	return func(name string, data []byte) error {
		file, err := f.write(path.Join(dir, name), func(w io.Writer) error {
			_, err := w.Write(data)
			return err
		})
		*files = append(*files, file)
		return err
	}
}

// holds reports whether the files are there, unchanged.
func (f folder) holds(files []File) bool {
	return !slices.ContainsFunc(files, func(file File) bool { return !f.holdsOneOf(file.Path, []File{file}) })
}

// holdsOneOf reports whether a name is that of a plain file with one of the checksums.
func (f folder) holdsOneOf(name string, versions []File) bool {
	if info, err := f.root.Lstat(name); err != nil || !info.Mode().IsRegular() {
		return false
	}
	file, err := f.root.Open(name)
	if err != nil {
		return false
	}
	defer file.Close()
	sum := sha256.New()
	_, err = io.Copy(sum, file)
	return err == nil && slices.ContainsFunc(versions, func(v File) bool { return v.SHA256 == hex.EncodeToString(sum.Sum(nil)) })
}

// removeStale removes a file of an earlier export unless the user has changed it, and the folders that
// this leaves empty.
func (f folder) removeStale(name string) {
	if !f.holdsOneOf(name, f.written[name]) {
		return
	}
	for name != "." && f.root.Remove(name) == nil {
		name = path.Dir(name)
	}
}
