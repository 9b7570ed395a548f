package encrypted

import (
	"bytes"
	"hash/crc32"
	"io"
	"slices"

	"github.com/gopdq/gopdq/internal/data/schema"
)

// CopyBlocks writes the records of the blocks from to to, as the file has them.
func (f *File) CopyBlocks(out io.Writer, from, to int) error {
	for place := from * len(f.places); place < to*len(f.places); place++ {
		data, err := f.read(place)
		if err != nil {
			return err
		}
		if _, err := out.Write(data); err != nil {
			return err
		}
	}
	return nil
}

// Store is where a File keeps its ciphertexts.
type Store interface {
	io.Writer
	io.ReaderAt
}

// ReadBlocks copies what CopyBlocks wrote into an empty store, and returns a File that
// has only those blocks: no other, no index and no log.
func ReadBlocks(s *schema.Schema, in io.Reader, from, to int, store Store) (*File, error) {
	all := Records(s)
	f := &File{Schema: s, source: store, places: map[Record]int{}, offsets: make([]int64, from*len(all)+1), sums: make([]uint32, from*len(all))}
	var data []byte
	for range to - from {
		for place, record := range all {
			size := record.Size(s.Encrypted)
			data = slices.Grow(data[:0], int(size))[:size]
			if _, err := io.ReadFull(in, data); err != nil {
				return nil, err
			}
			if _, err := store.Write(data); err != nil {
				return nil, err
			}
			f.places[record] = place
			f.offsets, f.sums = append(f.offsets, f.offsets[len(f.offsets)-1]+size), append(f.sums, crc32.ChecksumIEEE(data))
		}
	}
	return f, nil
}

// LogOf returns the log whose Bytes these are.
func LogOf(entries []byte) (*Log, error) {
	return new(Log).extended(bytes.NewReader(entries), int64(len(entries)))
}
