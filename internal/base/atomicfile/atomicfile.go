// Package atomicfile writes files whole or not at all.
package atomicfile

import (
	"bufio"
	"crypto/rand"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
)

// Replace writes a file under a temporary name, and renames it once it is on disk.
func Replace(path string, mode fs.FileMode, write func(io.Writer) error) error {
	return place(path, mode, write, rename)
}

// Rewrite is Replace for a file that keeps the mode of the old one, whatever the umask,
// and its owner and group as far as this process may give them.
func Rewrite(path string, old fs.FileInfo, write func(io.Writer) error) error {
	return place(path, old.Mode().Perm(), write, func(temporary, path string) error {
		keepOwner(temporary, old)
		_ = os.Chmod(temporary, old.Mode().Perm()) // not every file system has modes
		return rename(temporary, path)
	})
}

// Create is Replace for a file that must not exist yet. If it does, the error is
// fs.ErrExist and the file stays as it is.
func Create(path string, mode fs.FileMode, write func(io.Writer) error) error {
	return place(path, mode, write, func(temporary, path string) error {
		err := os.Link(temporary, path)
		if err == nil || errors.Is(err, fs.ErrExist) {
			return err
		}
		// The file system has no hard links: claim the name, then fill it.
		claim, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode)
		if err != nil {
			return err
		}
		return errors.Join(claim.Close(), os.Rename(temporary, path))
	})
}

func place(path string, mode fs.FileMode, write func(io.Writer) error, publish func(temporary, path string) error) error {
	temporary := path + "." + rand.Text()[:8] + ".partial"
	file, err := os.OpenFile(temporary, os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode)
	if failed := (*fs.PathError)(nil); errors.As(err, &failed) {
		return &fs.PathError{Op: "write", Path: path, Err: failed.Err}
	}
	defer os.Remove(temporary)
	defer file.Close()
	buffered := bufio.NewWriter(file)
	if err := write(buffered); err != nil {
		return err
	}
	for _, step := range []func() error{buffered.Flush, file.Sync, file.Close} {
		if err := step(); err != nil {
			return err
		}
	}
	if err := publish(temporary, path); err != nil {
		return err
	}
	if folder, err := os.Open(filepath.Dir(path)); err == nil {
		_ = folder.Sync() // not every system can sync a folder
		return folder.Close()
	}
	return nil
}
