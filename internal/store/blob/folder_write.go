package blob

import (
	"context"
	"crypto/rand"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"time"
)

const (
	// stagingFolder holds objects while they are written, where no key can name them.
	stagingFolder = ".staging"
	// stagedPrefix begins the name of an object that is written beside its place instead.
	stagedPrefix = ".staging-"
	// abandonedAfter is the age at which a staged file is taken to be a killed writer's.
	abandonedAfter = 24 * time.Hour
)

func (f *folder) Put(ctx context.Context, key string, data []byte) error {
	return f.write(ctx, key, data, os.Rename)
}

func (f *folder) PutIfAbsent(ctx context.Context, key string, data []byte) error {
	return f.write(ctx, key, data, func(staged, target string) error {
		if err := os.Link(staged, target); err == nil || errors.Is(err, fs.ErrExist) {
			return os.Remove(staged)
		}
		return os.Rename(staged, target) // the file system has no hard links
	})
}

// mover puts a staged file in its place.
type mover func(staged, target string) error

func (f *folder) write(ctx context.Context, key string, data []byte, move mover) error {
	target, err := f.locate(ctx, key)
	if err != nil {
		return err
	}
	if !f.spansDisks.Load() {
		if err = writeThrough(filepath.Join(f.root, stagingFolder, rand.Text()), target, data, move); !isOtherDisk(err) {
			return f.explain("write", key, err)
		}
		f.spansDisks.Store(true)
	}
	return f.explain("write", key, writeThrough(filepath.Join(filepath.Dir(target), stagedPrefix+rand.Text()), target, data, move))
}

// writeThrough writes target atomically, by way of a staged file on the same disk.
func writeThrough(staged, target string, data []byte, move mover) error {
	err := inFolder(filepath.Dir(staged), func() error { return writeSynced(staged, data) })
	if err == nil {
		err = inFolder(filepath.Dir(target), func() error { return move(staged, target) })
	}
	if err != nil {
		_ = os.Remove(staged) // invisible anyway, but a full disk needs the space back
		return err
	}
	return syncFolder(filepath.Dir(target))
}

// inFolder makes a folder and takes a step in it, although a Delete may be pruning the empty folders.
func inFolder(dir string, step func() error) error {
	raced := func(err error) bool { return errors.Is(err, fs.ErrNotExist) || isBusy(err) }
	return retry(raced, func() error {
		if err := makeFolders(dir); err != nil {
			return err
		}
		return step()
	})
}

func writeSynced(name string, data []byte) error {
	file, err := os.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o666)
	if err != nil {
		return err
	}
	if _, err = file.Write(data); err == nil {
		err = file.Sync()
	}
	return errors.Join(err, file.Close())
}

// makeFolders is os.MkdirAll with each new folder made durable.
func makeFolders(dir string) error {
	parent := filepath.Dir(dir)
	if _, err := os.Stat(dir); !errors.Is(err, fs.ErrNotExist) || parent == dir {
		return err
	}
	if err := makeFolders(parent); err != nil {
		return err
	}
	if err := os.Mkdir(dir, 0o777); err != nil && !errors.Is(err, fs.ErrExist) {
		return err
	}
	return syncFolder(parent)
}

func isStaged(entry fs.DirEntry) bool { return strings.HasPrefix(entry.Name(), stagedPrefix) }

// removeIfAbandoned ignores errors, since a store that can only be read is still of use.
func removeIfAbandoned(dir string, staged fs.DirEntry) {
	if info, err := staged.Info(); err == nil && time.Since(info.ModTime()) > abandonedAfter {
		_ = os.Remove(filepath.Join(dir, staged.Name()))
	}
}
