package keystore

import (
	"cmp"
	"context"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"time"

	"github.com/gofrs/flock"

	"github.com/gopdq/gopdq/internal/base/atomicfile"
)

const (
	maxFiles = 256
	maxBytes = 256 << 20
	// lockTime is how long another process may take over keys that this one could share.
	lockTime = time.Minute
)

// Folder is the Files in a folder, which is made when it is first needed. The
// Folder "" keeps nothing.
type Folder string

func (f Folder) path(name string) string { return filepath.Join(string(f), name) }

// Read implements Files.
func (f Folder) Read(name string) ([]byte, error) {
	if f == "" {
		return nil, fs.ErrNotExist
	}
	_ = os.Chtimes(f.path(name), time.Time{}, time.Now()) // for prune; a folder may be read-only
	return os.ReadFile(f.path(name))
}

// Write implements Files.
func (f Folder) Write(name string, data []byte) error {
	if f == "" {
		return nil
	}
	if err := os.MkdirAll(string(f), 0o700); err != nil {
		return err
	}
	err := atomicfile.Replace(f.path(name), 0o600, func(w io.Writer) error {
		_, err := w.Write(data)
		return err
	})
	return cmp.Or(err, f.prune())
}

// Remove implements Files.
func (f Folder) Remove(name string) error {
	if f == "" {
		return nil
	}
	if err := os.Remove(f.path(name)); !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	return nil
}

// Lock implements Files.
func (f Folder) Lock(ctx context.Context, name string) (unlock func()) {
	file := flock.New(f.path(name+".lock"), flock.SetPermissions(0o600))
	if f != "" && os.MkdirAll(string(f), 0o700) == nil {
		bounded, cancel := context.WithTimeout(ctx, lockTime)
		defer cancel()
		_, _ = file.TryLockContext(bounded, 20*time.Millisecond)
	}
	return func() { _ = file.Close() }
}

// ours matches the files that prune may remove: entries, blobs, and what a crash left
// of writing one. An owner's key in the same folder is not among them.
var ours = regexp.MustCompile(`^[0-9a-f]{32}\.(key|blob)(\.\w{8}\.partial)?$`)

// prune removes the least recently used files beyond maxFiles and maxBytes. The newest stays.
func (f Folder) prune() error {
	entries, err := os.ReadDir(string(f))
	var files []fs.FileInfo
	for _, entry := range entries {
		if info, err := entry.Info(); err == nil && ours.MatchString(entry.Name()) {
			files = append(files, info)
		}
	}
	slices.SortFunc(files, func(a, b fs.FileInfo) int { return b.ModTime().Compare(a.ModTime()) })
	var kept int64
	for i, file := range files {
		if i >= maxFiles || i > 0 && kept+file.Size() > maxBytes {
			_ = f.Remove(file.Name())
		} else {
			kept += file.Size()
		}
	}
	return err
}
