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
	// that is known to be open for writing, as a log always is.
	quiet     = 500 * time.Millisecond
	openQuiet = 30 * time.Second
	// patience is how long a database that never rests goes unread.
	patience = 2 * time.Second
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
	read, seen state
	since      time.Time
	// current is the last time at which the file was as it had been read.
	current time.Time
}

// state is what shows that a file has changed.
type state struct {
	info fs.FileInfo // nil for a file that is missing
	// commit is the lastCommit of a database with a write-ahead log.
	commit string
}

// New starts to watch a file that is about to be read.
func New(path string) *File {
	s := stateOf(path)
	return &File{Path: path, read: s, seen: s, current: time.Now(), fixed: path == "-" || s.irregular()}
}

func stateOf(path string) state {
	info, _ := os.Stat(path) // reading the file will give the reason
	return state{info, lastCommit(path)}
}

func (s state) irregular() bool { return s.info != nil && !s.info.Mode().IsRegular() }

func (s state) equal(other state) bool {
	a, b := s.info, other.info
	if a == nil || b == nil {
		return a == b
	}
	return os.SameFile(a, b) && a.Size() == b.Size() && a.ModTime().Equal(b.ModTime()) && a.Mode() == b.Mode() && s.commit == other.commit
}

// Size returns the file's size at its last change.
func (f *File) Size() int64 {
	if f.read.info == nil {
		return 0
	}
	return f.read.info.Size()
}

// Changed reports whether the file has changed since Poll reported it, so that what
// was read meanwhile may be torn. A write-ahead log keeps its readers from that.
func (f *File) Changed() bool { return f.read.commit == "" && !f.read.equal(stateOf(f.Path)) }

// Poll reports each settled state of the file once, or when forced its present one.
func (f *File) Poll(now time.Time, forced bool) Change {
	if s := stateOf(f.Path); !s.equal(f.seen) {
		f.seen, f.since = s, now
	}
	change := f.judge(now, forced)
	if change != None {
		f.read = f.seen
	}
	if f.read.equal(f.seen) {
		f.current = now
	}
	return change
}

func (f *File) judge(now time.Time, forced bool) Change {
	rested := now.Sub(f.since)
	switch {
	case f.fixed || f.seen.irregular() || !forced && f.seen.equal(f.read):
		return None
	case isDatabase(f.Path): // its writer never closes it, and SQLite shows only whole commits
		if forced || rested >= quiet || now.Sub(f.current) >= patience {
			return Settled
		}
	case !forced && rested < quiet:
	case !openForWriting(f.Path):
		return Settled
	case forced || rested >= openQuiet:
		return StillOpen
	}
	return None
}
