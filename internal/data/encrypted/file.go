package encrypted

import (
	"context"
	"fmt"
	"hash/crc32"
	"io"
	"slices"

	"github.com/gopdq/gopdq/internal/base/fault"
	"github.com/gopdq/gopdq/internal/data/schema"
	"github.com/gopdq/gopdq/internal/he"
	"github.com/gopdq/gopdq/internal/protocol/match"
	"github.com/gopdq/gopdq/internal/protocol/wire"
	"github.com/gopdq/gopdq/internal/protocol/words"
)

// File is an encrypted table that has been checked. It holds no ciphertext in
// memory, and is safe for concurrent use.
type File struct {
	Schema *schema.Schema

	source  io.ReaderAt
	places  map[Record]int
	offsets []int64  // of each record of each block, and then the end
	sums    []uint32 // of the same, to notice a file that changes once open
}

// Open reads and checks a whole file of that size.
func Open(ctx context.Context, source io.ReaderAt, size int64) (*File, error) {
	f := &File{Schema: &schema.Schema{}, source: source, places: map[Record]int{}}
	r, err := wire.NewReader(io.NewSectionReader(source, 0, size), wire.Table, f.Schema)
	if err != nil {
		return nil, err
	}
	if err := f.checkHeader(size); err != nil {
		return nil, err
	}
	all := Records(f.Schema)
	var data []byte
	for range Blocks(f.Schema) {
		for place, record := range all {
			size := int(record.Size(f.Schema.Encrypted))
			f.places[record], f.offsets, data = place, append(f.offsets, r.Offset()), slices.Grow(data[:0], size)[:size]
			if err := r.Bytes(data); err != nil {
				return nil, err
			}
			f.sums = append(f.sums, crc32.ChecksumIEEE(data))
			if ctx.Err() != nil {
				return nil, ctx.Err()
			}
		}
	}
	f.offsets = append(f.offsets, r.Offset())
	_, err = r.Close()
	return f, err
}

// checkHeader makes sure, among the rest, that the file is large enough for its
// list of records to be worth building.
func (f *File) checkHeader(size int64) error {
	if err := f.Schema.Validate(false); err != nil {
		return err
	}
	if f.Schema.Encrypted == nil {
		return fault.New(fault.ErrDamaged, "the encrypted table is damaged: it has no ring")
	}
	for _, c := range f.Schema.Columns {
		size -= int64(c.KeyBits+c.CellBits/32) * int64(f.Schema.Encrypted.Ring.N())
	}
	if size < 0 {
		return fault.New(fault.ErrDamaged, "the encrypted table is damaged: it is cut short")
	}
	return nil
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
	place += block * len(f.places)
	data := make([]byte, f.offsets[place+1]-f.offsets[place])
	if _, err := f.source.ReadAt(data, f.offsets[place]); err != nil || crc32.ChecksumIEEE(data) != f.sums[place] {
		return nil, fmt.Errorf("the file of %s has changed since it was opened, or cannot be read", f.Schema.Name)
	}
	seeded, ok := wire.ParseSeeded(data, f.Schema.Encrypted.Ring.N(), r.Primes(f.Schema.Encrypted)[:level+1])
	if !ok {
		return nil, fault.New(fault.ErrDamaged, "the encrypted table is damaged: a residue is out of range")
	}
	return ring.Load(seeded)
}
