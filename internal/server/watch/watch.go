// Package watch tells when a file has changed and its writer seems to be done.
package watch

import (
	"io/fs"
	"os"
	"time"
)

const (
	// Interval is how often to Poll.
	Interval = 250 * time.Millisecond
	// quiet is how long a file must stay as it is, and openQuiet the same for one
	// that is known to be open for writing, as a log or a database always is.
	quiet     = 500 * time.Millisecond
	openQuiet = 30 * time.Second
)

// Change is what Poll found.
type Change int

// The changes. After any but None, the file should be read.
const (
	None Change = iota
	Settled
	StillOpen
)

// File is a path under watch. Only a regular file can be read twice, so a pipe
// or "-" never changes.
type File struct {
	Path string

	fixed bool
	// read is the state at the last change, and seen that since the time given.
	// They are nil for a file that is missing.
	read, seen fs.FileInfo
	since      time.Time
}

// New starts to watch a file that is about to be read.
func New(path string) *File {
	info := stat(path)
	return &File{Path: path, read: info, seen: info, fixed: path == "-" || info != nil && !info.Mode().IsRegular()}
}

func stat(path string) fs.FileInfo {
	info, _ := os.Stat(path) // reading the file will give the reason
	return info
}

func same(a, b fs.FileInfo) bool {
	if a == nil || b == nil {
		return a == b
	}
	return os.SameFile(a, b) && a.Size() == b.Size() && a.ModTime().Equal(b.ModTime()) && a.Mode() == b.Mode()
}

// Size returns the file's size at its last change.
func (f *File) Size() int64 {
	if f.read == nil {
		return 0
	}
	return f.read.Size()
}

// Changed reports whether the file differs from what it was at its last change.
func (f *File) Changed() bool { return !same(f.read, stat(f.Path)) }

// Poll reports each settled state of the file once, or when forced its present one.
func (f *File) Poll(now time.Time, forced bool) Change {
	if info := stat(f.Path); !same(info, f.seen) {
		f.seen, f.since = info, now
	}
	if f.fixed || f.seen != nil && !f.seen.Mode().IsRegular() || !forced && (same(f.seen, f.read) || now.Sub(f.since) < quiet) {
		return None
	}
	change := Settled
	if openForWriting(f.Path) {
		if change = StillOpen; !forced && now.Sub(f.since) < openQuiet {
			return None
		}
	}
	f.read = f.seen
	return change
}
