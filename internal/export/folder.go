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
	"strings"
	"time"

	"github.com/gofrs/flock"
)

// partialPrefix marks a file that is still being written.
const partialPrefix = ".partial-"

// File is an exported file as the manifest lists it.
type File struct {
	Path   string `json:"path"`
	Bytes  int64  `json:"bytes"`
	SHA256 string `json:"sha256"`
}

// folder writes files whole or not at all, and never outside its root.
type folder struct{ root *os.Root }

func openFolder(dir string) (folder, error) {
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return folder{}, err
	}
	root, err := os.OpenRoot(dir)
	return folder{root}, err
}

// takeTurn waits for any other export to the folder, and then removes what a killed one left half
// written. Where a folder cannot be locked, such files stay.
func (f folder) takeTurn(ctx context.Context) (release func()) {
	lock := flock.New(f.root.Name(), flock.SetFlag(os.O_RDONLY))
	if locked, _ := lock.TryLockContext(ctx, 50*time.Millisecond); locked {
		_ = fs.WalkDir(f.root.FS(), ".", func(name string, _ fs.DirEntry, _ error) error {
			if strings.HasPrefix(path.Base(name), partialPrefix) {
				_ = f.root.Remove(name) // it is hidden, and harms nothing
			}
			return nil
		})
	}
	return func() { _ = lock.Close() }
}

func (f folder) write(name string, fill func(io.Writer) error) (File, error) {
	if err := f.root.MkdirAll(path.Dir(name), 0o777); err != nil {
		return File{}, err
	}
	partial := path.Join(path.Dir(name), partialPrefix+rand.Text())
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
	if err = errors.Join(err, file.Close()); err == nil {
		err = f.root.Rename(partial, name)
	}
	if err != nil {
		_ = f.root.Remove(partial)
	}
	return File{Path: name, Bytes: size, SHA256: hex.EncodeToString(sum.Sum(nil))}, err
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
	for _, want := range files {
		file, err := f.root.Open(want.Path)
		if err != nil {
			return false
		}
		sum := sha256.New()
		_, err = io.Copy(sum, file)
		if errors.Join(err, file.Close()) != nil || hex.EncodeToString(sum.Sum(nil)) != want.SHA256 {
			return false
		}
	}
	return true
}

// retire removes a file of an earlier export unless the user has changed it, and the folders that
// this leaves empty.
func (f folder) retire(file File) {
	if !f.holds([]File{file}) {
		return
	}
	for name := file.Path; name != "." && f.root.Remove(name) == nil; {
		name = path.Dir(name)
	}
}
