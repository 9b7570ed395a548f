package encrypted

import (
	"bytes"
	"cmp"
	"context"
	"crypto/sha256"
	"fmt"
	"hash/crc32"
	"io"
	"slices"
	"sync/atomic"

	"github.com/gopdq/gopdq/internal/base/fault"
	"github.com/gopdq/gopdq/internal/data/schema"
	"github.com/gopdq/gopdq/internal/he"
	"github.com/gopdq/gopdq/internal/protocol/match"
	"github.com/gopdq/gopdq/internal/protocol/wire"
	"github.com/gopdq/gopdq/internal/protocol/words"
)

// File is an encrypted table that has been checked. It holds its indexes and its log
// in memory, but no ciphertext, and is safe for concurrent use.
type File struct {
	Schema  *schema.Schema
	Indexes []Index
	// Sum is the SHA-256 of the frame up to its Tag. Format 1 has neither.
	Sum, Tag []byte

	source  io.ReaderAt
	places  map[Record]int
	offsets []int64  // of each record of each block, and then the end
	sums    []uint32 // of the same, to notice a file that changes once open
	log     atomic.Pointer[Log]
}

// Index is the sealed bytes of one.
type Index struct{ Directory, Pages []byte }

// Open reads and checks a whole file of that size.
func Open(ctx context.Context, source io.ReaderAt, size int64) (*File, error) {
	s, r, err := readHeader(source, size)
	if err != nil {
		return nil, err
	}
	f := &File{Schema: s, source: source, places: map[Record]int{}}
	for _, described := range s.Indexes {
		x := Index{make([]byte, described.Directory.Bytes), make([]byte, described.Pages.Bytes)}
		if err := cmp.Or(r.Bytes(x.Directory), r.Bytes(x.Pages), ctx.Err()); err != nil {
			return nil, err
		}
		f.Indexes = append(f.Indexes, x)
	}
	if err := f.readBlocks(ctx, r); err != nil {
		return nil, err
	}
	if s.Encrypted.Format != 0 {
		f.Sum, f.Tag = r.Sum(), make([]byte, TagBytes)
		if err := r.Bytes(f.Tag); err != nil {
			return nil, err
		}
	}
	sum, err := r.End()
	if err != nil {
		return nil, err
	}
	log, err := (&Log{end: r.Offset(), last: sum}).extended(source, size)
	f.log.Store(log)
	return f, err
}

func (f *File) readBlocks(ctx context.Context, r *wire.Reader) error {
	if !f.Schema.Encrypted.Scans() {
		return nil
	}
	all := Records(f.Schema)
	var data []byte
	for range Blocks(f.Schema) {
		for place, record := range all {
			size := int(record.Size(f.Schema.Encrypted))
			f.places[record], f.offsets, data = place, append(f.offsets, r.Offset()), slices.Grow(data[:0], size)[:size]
			if err := cmp.Or(r.Bytes(data), ctx.Err()); err != nil {
				return err
			}
			f.sums = append(f.sums, crc32.ChecksumIEEE(data))
		}
	}
	f.offsets = append(f.offsets, r.Offset())
	return nil
}

func damaged(why string) error {
	return fault.New(fault.ErrDamaged, "the encrypted table is damaged: %s", why)
}

// readHeader makes sure, among the rest, that the file is large enough for all that
// its header announces.
func readHeader(source io.ReaderAt, size int64) (*schema.Schema, *wire.Reader, error) {
	s := &schema.Schema{}
	r, err := wire.NewReader(io.NewSectionReader(source, 0, size), wire.Table, s)
	if err != nil {
		return nil, nil, err
	}
	if err := s.Validate(false); err != nil {
		return nil, nil, err
	}
	if s.Encrypted == nil {
		return nil, nil, damaged("it has no ring")
	}
	var least int64 // first, since even the list of records could be huge
	for _, c := range s.Columns {
		least += int64(c.KeyBits+c.CellBits/32) * int64(s.Encrypted.Ring.N())
	}
	if least > size || r.Offset()+BodyBytes(s)+sha256.Size > size {
		return nil, nil, damaged("it is cut short")
	}
	return s, r, nil
}

// Log returns the log as it was last read.
func (f *File) Log() *Log { return f.log.Load() }

// Refresh takes up what has been appended, from the file or from a copy that has taken
// its place. It reports false, and changes nothing, if that is not this table with
// more rows or the same.
func (f *File) Refresh(source io.ReaderAt, size int64) bool {
	old, last := f.Log(), make([]byte, sha256.Size)
	if _, err := source.ReadAt(last, old.end-sha256.Size); err != nil || !bytes.Equal(last, old.last) {
		return false
	}
	log, err := old.extended(source, size)
	if err == nil {
		f.log.CompareAndSwap(old, log)
	}
	return err == nil
}

// Word returns one block of a word, at a level.
func (f *File) Word(ring he.Ring, word words.Word, block, level int) (he.Ciphertext, error) {
	return f.load(ring, Record{Word: word}, block, level)
}

// Feature returns one block of a searchable bit, at a level.
func (f *File) Feature(ring he.Ring, feature match.Feature, block, level int) (he.Ciphertext, error) {
	return f.load(ring, Record{Search: true, Feature: feature}, block, level)
}

func (f *File) load(ring he.Ring, r Record, block, level int) (he.Ciphertext, error) {
	place, ok := f.places[r]
	if !ok {
		return nil, fmt.Errorf("internal error: the encrypted table has no record %+v", r)
	}
	data, err := f.read(place + block*len(f.places))
	if err != nil {
		return nil, err
	}
	seeded, ok := wire.ParseSeeded(data, f.Schema.Encrypted.Ring.N(), r.Primes(f.Schema.Encrypted)[:level+1])
	if !ok {
		return nil, fault.New(fault.ErrDamaged, "the encrypted table is damaged: a residue is out of range")
	}
	return ring.Load(seeded)
}

func (f *File) read(place int) ([]byte, error) {
	data := make([]byte, f.offsets[place+1]-f.offsets[place])
	if _, err := f.source.ReadAt(data, f.offsets[place]); err != nil || crc32.ChecksumIEEE(data) != f.sums[place] {
		return nil, fmt.Errorf("the file of %s has changed since it was opened, or cannot be read", f.Schema.Name)
	}
	return data, nil
}
