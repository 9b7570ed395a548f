package pages

import (
	"encoding/binary"
	"errors"
	"slices"

	"github.com/gopdq/gopdq/internal/data/schema"
)

// A directory cuts the range of all keys into stretches. Each is either a page, with
// its number of rows, or is known to hold no row. The stretches are followed by the
// entries of the few rows that are too long for a page.
//
// A stretch is its first key and its rows. The key is given by how many bytes it
// shares with the one before, and the bytes that follow those.

// lengthBits hold the number of those bytes beside the shared ones. All ones say
// that the rest of the number follows.
const lengthBits = 3

// DirectoryWriter writes a directory. Its zero value is ready for use.
type DirectoryWriter struct {
	stretches []byte
	last      []byte
}

// Stretch begins one at a key above the last, with that many rows.
func (w *DirectoryWriter) Stretch(from []byte, rows int) {
	shared := SharedBytes(w.last, from)
	length, most := len(from)-shared, 1<<lengthBits-1
	w.stretches = binary.AppendUvarint(w.stretches, uint64(shared<<lengthBits|min(length, most)))
	if length >= most {
		w.stretches = binary.AppendUvarint(w.stretches, uint64(length-most))
	}
	w.stretches = binary.AppendUvarint(append(w.stretches, from[shared:]...), uint64(rows))
	w.last = from
}

// Finish returns the directory, with the entries of the long rows.
func (w *DirectoryWriter) Finish(long []byte) []byte {
	return slices.Concat(binary.AppendUvarint(nil, uint64(len(w.stretches))), w.stretches, long)
}

// SharedBytes returns the length of the longest common prefix.
func SharedBytes(a, b []byte) int {
	n := 0
	for n < len(a) && n < len(b) && a[n] == b[n] {
		n++
	}
	return n
}

// ErrDirectory reports bytes that are no directory of the index.
var ErrDirectory = errors.New("the directory is malformed")

// maxPageRows is above the rows of any page, and keeps their sum from overflowing.
const maxPageRows = schema.MaxPageBytes

// ReadDirectory hands over each stretch in turn, and returns the entries of the long
// rows. The key is valid only during the call.
func ReadDirectory(data []byte, stretch func(from []byte, rows int)) (long []byte, err error) {
	failed := false
	number := func(most int) int {
		x, read := binary.Uvarint(data)
		if read <= 0 || x > uint64(most) {
			failed, data = true, nil
			return 0
		}
		data = data[read:]
		return int(x)
	}
	size := number(len(data) - 1)
	if size > len(data) {
		return nil, ErrDirectory
	}
	data, long = data[:size], data[size:]
	var key []byte
	for len(data) > 0 {
		const most = 1<<lengthBits - 1
		head := number(len(key)<<lengthBits | most)
		length := head & most
		if length == most {
			length += number(len(data))
		}
		if length >= len(data) {
			return nil, ErrDirectory
		}
		key, data = append(key[:head>>lengthBits], data[:length]...), data[length:]
		stretch(key, number(maxPageRows))
	}
	if failed {
		return nil, ErrDirectory
	}
	return long, nil
}
