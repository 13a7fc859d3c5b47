package blob

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"syscall"
	"time"

	"github.com/mesosweep/mesosweep/internal/param"
)

// raceAttempts bounds the retries of a step that another process got in the way of.
const raceAttempts = 50

type folder struct {
	root string
	// spansDisks is set once a link has led to another disk, to which no file can be renamed.
	spansDisks atomic.Bool
}

func openFolder(name string) (Store, error) {
	root, err := filepath.Abs(name)
	if err != nil {
		return nil, fmt.Errorf("store %s: %w", name, err)
	}
	if info, err := os.Stat(root); err == nil && !info.IsDir() {
		return nil, param.Errorf("store %s is a file: give a folder or s3://bucket/prefix", root)
	}
	f := &folder{root: root}
	if err := makeFolders(root); err != nil {
		return nil, f.explain("create", "the folder", err)
	}
	staging := filepath.Join(root, stagingFolder)
	staged, _ := os.ReadDir(staging) // a new store has none
	for _, entry := range staged {
		removeIfAbandoned(staging, entry)
	}
	return f, nil
}

func (f *folder) String() string { return f.root }

func (f *folder) Get(ctx context.Context, key string) ([]byte, error) {
	name, err := f.locate(ctx, key)
	if err != nil {
		return nil, err
	}
	var data []byte
	err = retry(isBusy, func() (err error) {
		if data, err = os.ReadFile(name); isAbsent(err) && f.refresh(name) {
			data, err = os.ReadFile(name)
		}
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
	name := filepath.Join(f.root, filepath.FromSlash(dir))
	entries, err := os.ReadDir(name)
	if isAbsent(err) && f.refresh(name) {
		entries, err = os.ReadDir(name)
	}
	if err != nil && !isAbsent(err) {
		return nil, err
	}
	for _, entry := range entries {
		if isStaged(entry) {
			removeIfAbandoned(name, entry)
			continue
		}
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

// refresh reports whether a path that was missing exists after all. An NFS client remembers for up to
// a minute that a name was absent, unless the folder that should hold it is opened.
func (f *folder) refresh(name string) bool {
	if name == f.root {
		return true
	}
	dir, err := os.Open(filepath.Dir(name))
	if isAbsent(err) && f.refresh(filepath.Dir(name)) {
		dir, err = os.Open(filepath.Dir(name))
	}
	if err != nil {
		return false
	}
	defer dir.Close()
	_, err = os.Stat(name)
	return err == nil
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

func retry(isTransient func(error) bool, step func() error) error {
	err := step()
	for attempt := 0; err != nil && isTransient(err) && attempt < raceAttempts; attempt++ {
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
