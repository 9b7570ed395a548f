package owner

import (
	"cmp"
	"context"
	"errors"
	"io/fs"
	"os"
	"runtime"
	"time"

	"github.com/gofrs/flock"
)

// locked is a table's file that no other append or compaction is at work on.
type locked struct {
	*os.File
	info fs.FileInfo
	lock *flock.Flock
}

// lock opens a table's file once it is its turn. The lock ends with the process.
func lock(ctx context.Context, path string) (*locked, error) {
	for {
		l := &locked{lock: flock.New(path, flock.SetFlag(os.O_RDWR))}
		if runtime.GOOS == "windows" { // where a lock on the file would keep its readers out
			l.lock = flock.New(path + ".lock")
		}
		_, err := l.lock.TryLockContext(ctx, 10*time.Millisecond)
		if err != nil {
			return nil, err
		}
		if l.File, err = os.OpenFile(path, os.O_RDWR, 0); err != nil {
			return nil, errors.Join(err, l.lock.Close())
		}
		held, heldErr := l.lock.Stat()
		l.info, err = l.Stat()
		if err := cmp.Or(err, heldErr); err != nil {
			return nil, errors.Join(err, l.unlock())
		}
		if runtime.GOOS == "windows" || os.SameFile(held, l.info) {
			return l, nil
		}
		_ = l.unlock() // a compaction has replaced the file meanwhile
	}
}

func (l *locked) unlock() error { return errors.Join(l.Close(), l.lock.Close()) }
