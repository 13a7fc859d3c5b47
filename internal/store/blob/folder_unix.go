//go:build unix

package blob

import (
	"errors"
	"io/fs"
	"os"
	"syscall"
)

func isFull(err error) bool {
	return errors.Is(err, syscall.ENOSPC) || errors.Is(err, syscall.EDQUOT)
}

func isOtherDisk(err error) bool { return errors.Is(err, syscall.EXDEV) }

// isBusy recognises a file that another NFS client has just replaced.
func isBusy(err error) bool { return errors.Is(err, syscall.ESTALE) }

// syncFolder makes a folder's entries durable, where the file system can.
func syncFolder(name string) error {
	dir, err := os.Open(name)
	if err == nil {
		err = errors.Join(dir.Sync(), dir.Close())
	}
	if errors.Is(err, fs.ErrNotExist) || errors.Is(err, syscall.EINVAL) || errors.Is(err, errors.ErrUnsupported) {
		return nil
	}
	return err
}
