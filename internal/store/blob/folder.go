package blob

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"time"

	"github.com/mesosweep/mesosweep/internal/param"
)

const (
	// stagingFolder holds objects while they are written, where no key can name them.
	stagingFolder = ".staging"
	// abandonedAfter is the age at which a staged file is taken to be a killed writer's.
	abandonedAfter = 24 * time.Hour
	// raceAttempts bounds the retries of a step that another process got in the way of.
	raceAttempts = 50
)

type folder struct{ root string }

func openFolder(name string) (Store, error) {
	root, err := filepath.Abs(name)
	if err != nil {
		return nil, fmt.Errorf("store %s: %w", name, err)
	}
	if info, err := os.Stat(root); err == nil && !info.IsDir() {
		return nil, param.Errorf("store %s is a file: give a folder or s3://bucket/prefix", root)
	}
	f := &folder{root}
	if err := makeFolders(root); err != nil {
		return nil, f.explain("create", "the folder", err)
	}
	f.removeAbandoned()
	return f, nil
}

func (f *folder) String() string { return f.root }

func (f *folder) Put(ctx context.Context, key string, data []byte) error {
	target, err := f.locate(ctx, key)
	if err != nil {
		return err
	}
	staged := filepath.Join(f.root, stagingFolder, rand.Text())
	if err = writeSynced(staged, data); err == nil {
		err = publish(staged, target)
	}
	if err != nil {
		_ = os.Remove(staged) // invisible anyway, but a full disk needs the space back
	}
	return f.explain("write", key, err)
}

func (f *folder) Get(ctx context.Context, key string) ([]byte, error) {
	name, err := f.locate(ctx, key)
	if err != nil {
		return nil, err
	}
	var data []byte
	err = retry(isBusy, func() (err error) {
		data, err = os.ReadFile(name)
		return err
	})
	if err != nil && holdsNoObject(name, err) {
		err = ErrNotFound
	}
	return data, f.explain("read", key, err)
}

func (f *folder) Delete(ctx context.Context, key string) error {
	name, err := f.locate(ctx, key)
	if err != nil {
		return err
	}
	if err := retry(isBusy, func() error { return os.Remove(name) }); err != nil && !holdsNoObject(name, err) {
		return f.explain("delete", key, err)
	}
	// Rmdir removes only what is empty, and Put recreates a folder that vanishes under it.
	for dir := filepath.Dir(name); dir != f.root && syscall.Rmdir(dir) == nil; {
		dir = filepath.Dir(dir)
	}
	return nil
}

func (f *folder) List(ctx context.Context, prefix string) ([]Object, error) {
	if err := checkPrefix(prefix); err != nil {
		return nil, err
	}
	dir, start := path.Split(prefix)
	objects, err := f.collect(ctx, nil, dir, start)
	if err != nil {
		return nil, f.explain("list", prefix+"*", err)
	}
	slices.SortFunc(objects, sortByKey)
	return objects, nil
}

// collect appends the objects under those entries of dir whose names begin with start.
func (f *folder) collect(ctx context.Context, objects []Object, dir, start string) ([]Object, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	entries, err := os.ReadDir(filepath.Join(f.root, filepath.FromSlash(dir)))
	if err != nil && !isAbsent(err) {
		return nil, err
	}
	for _, entry := range entries {
		key := dir + entry.Name()
		if !strings.HasPrefix(entry.Name(), start) || checkKey(key) != nil {
			continue
		}
		// Stat follows links, as Get does: part of a store may have been moved to a larger disk.
		info, err := os.Stat(filepath.Join(f.root, filepath.FromSlash(key)))
		switch {
		case isAbsent(err):
		case err != nil:
			return nil, err
		case info.IsDir():
			if objects, err = f.collect(ctx, objects, key+"/", ""); err != nil {
				return nil, err
			}
		default:
			objects = append(objects, Object{key, info.Size()})
		}
	}
	return objects, nil
}

func (f *folder) locate(ctx context.Context, key string) (string, error) {
	if err := errors.Join(ctx.Err(), checkKey(key)); err != nil {
		return "", err
	}
	name, err := filepath.Localize(key)
	if err != nil {
		return "", fmt.Errorf("key %q is not a valid file name on this system", key)
	}
	return filepath.Join(f.root, name), nil
}

// removeAbandoned ignores errors, since a store that can only be read is still of use.
func (f *folder) removeAbandoned() {
	staging := filepath.Join(f.root, stagingFolder)
	entries, _ := os.ReadDir(staging)
	for _, entry := range entries {
		if info, err := entry.Info(); err == nil && time.Since(info.ModTime()) > abandonedAfter {
			_ = os.Remove(filepath.Join(staging, entry.Name()))
		}
	}
}

func (f *folder) explain(verb, what string, err error) error {
	switch {
	case err == nil:
		return nil
	case isFull(err):
		err = fmt.Errorf("%w: the disk is full or its quota is used up; free some space and run the command again", ErrFull)
	case errors.Is(err, fs.ErrPermission), errors.Is(err, syscall.EROFS):
		err = fmt.Errorf("%w (%w): check the folder's owner and permissions, and that its disk is writable", ErrDenied, err)
	}
	return fmt.Errorf("store %s: cannot %s %s: %w", f.root, verb, what, err)
}

func writeSynced(name string, data []byte) error {
	if err := os.MkdirAll(filepath.Dir(name), 0o777); err != nil {
		return err
	}
	file, err := os.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return err
	}
	if _, err = file.Write(data); err == nil {
		err = file.Sync()
	}
	return errors.Join(err, file.Close())
}

// publish moves a staged file into place, although a Delete may be pruning the folders on its way.
func publish(staged, target string) error {
	dir := filepath.Dir(target)
	raced := func(err error) bool { return errors.Is(err, fs.ErrNotExist) || isBusy(err) }
	err := retry(raced, func() error {
		if err := makeFolders(dir); err != nil {
			return err
		}
		return os.Rename(staged, target)
	})
	if err != nil {
		return err
	}
	return syncFolder(dir)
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

func retry(passing func(error) bool, step func() error) error {
	err := step()
	for attempt := 0; err != nil && passing(err) && attempt < raceAttempts; attempt++ {
		time.Sleep(time.Duration(attempt) * time.Millisecond)
		err = step()
	}
	return err
}

func isAbsent(err error) bool {
	return errors.Is(err, fs.ErrNotExist) || errors.Is(err, syscall.ENOTDIR)
}

// holdsNoObject tells whether err arose because nothing, or a folder, has that name.
func holdsNoObject(name string, err error) bool {
	if isAbsent(err) {
		return true
	}
	info, err := os.Stat(name)
	return err == nil && info.IsDir()
}
