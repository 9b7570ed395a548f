package encrypted

import (
	"crypto/sha256"
	"fmt"
	"io"
	"slices"

	"github.com/gopdq/gopdq/internal/data/batches"
	"github.com/gopdq/gopdq/internal/data/schema"
)

// Log is the batches of appended rows, as a server holds them. It never changes.
type Log struct {
	// Pieces hold the entries in order. Their numbers of entries are falling powers of
	// two, so there are few, and most stay the same when an entry is added.
	Pieces []Piece
	// Torn says that an unfinished entry follows, which does not count.
	Torn bool

	// end is where the last entry ends in the file, or else the frame, and last is
	// the checksum that stands there.
	end  int64
	last []byte
}

// Piece is some whole entries.
type Piece struct {
	schema.Blob
	Data    []byte
	entries int
}

// extended returns the log with the entries that follow its end in a file.
func (l *Log) extended(source io.ReaderAt, size int64) (*Log, error) {
	next := &Log{Pieces: slices.Clone(l.Pieces), end: l.end, last: l.last}
	for {
		length, err := batches.Next(source, next.end, size)
		if err != nil {
			return nil, damagedFrom(next.end, err)
		}
		if length == 0 {
			break
		}
		entry := make([]byte, length)
		if _, err := source.ReadAt(entry, next.end); err != nil {
			return nil, err
		}
		if _, next.last, _, err = batches.Cut(entry); err != nil {
			return nil, damagedFrom(next.end, err)
		}
		next.end += length
		next.add(entry)
	}
	for i, piece := range next.Pieces {
		if piece.Digest == "" {
			next.Pieces[i].Blob = schema.BlobOf(piece.Data)
		}
	}
	next.Torn = next.end < size
	return next, nil
}

// damagedFrom reports an entry that cannot be read. All before it is still a table.
func damagedFrom(at int64, cause error) error {
	return damaged(fmt.Sprintf("%v\nhint: use another copy; if there is none, its first %d bytes are the table as it was before that append", cause, at))
}

func (l *Log) add(entry []byte) {
	piece := Piece{Data: entry, entries: 1}
	for n := len(l.Pieces); n > 0 && l.Pieces[n-1].entries == piece.entries; n-- {
		piece = Piece{Data: slices.Concat(l.Pieces[n-1].Data, piece.Data), entries: 2 * piece.entries}
		l.Pieces = l.Pieces[:n-1]
	}
	l.Pieces = append(l.Pieces, piece)
}

// Bytes returns all the entries.
func (l *Log) Bytes() (all []byte) {
	for _, piece := range l.Pieces {
		all = append(all, piece.Data...)
	}
	return all
}

// Tail is what it takes to append to a file.
type Tail struct {
	Schema *schema.Schema
	// The log lies from Start to End. Last is the checksum of its last entry, if any.
	Start, End int64
	Last       []byte
}

// FindTail reads only the file's header, and the ends of its log's entries.
func FindTail(source io.ReaderAt, size int64) (*Tail, error) {
	s, r, err := readHeader(source, size)
	if err != nil {
		return nil, err
	}
	t := &Tail{Schema: s, Start: r.Offset() + BodyBytes(s) + sha256.Size}
	for t.End = t.Start; ; {
		length, err := batches.Next(source, t.End, size)
		if err != nil {
			return nil, damagedFrom(t.End, err)
		}
		if length == 0 {
			break
		}
		t.End += length
	}
	if t.End > t.Start {
		t.Last = make([]byte, sha256.Size)
		_, err = source.ReadAt(t.Last, t.End-sha256.Size)
	}
	return t, err
}
