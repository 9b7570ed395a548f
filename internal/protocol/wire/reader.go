package wire

import (
	"bufio"
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"encoding/json"
	"errors"
	"hash"
	"io"
	"math/bits"
	"slices"

	"github.com/gopdq/gopdq/internal/base/fault"
	"github.com/gopdq/gopdq/internal/he"
)

// Reader reads one frame. What it returns is not to be trusted before Close.
type Reader struct {
	kind   Kind
	in     io.Reader
	hash   hash.Hash
	buf    []byte
	offset int64
}

// NewReader reads a frame's header. It refuses fields that it does not know,
// which could change the body's meaning.
func NewReader[H any](in io.Reader, kind Kind, header *H) (*Reader, error) {
	r := &Reader{kind: kind, in: in, hash: sha256.New()}
	prefix := make([]byte, prefixSize)
	if err := r.Bytes(prefix); err != nil {
		return nil, err
	}
	if string(prefix[:len(Magic)]) != Magic {
		return nil, r.damaged("it does not start as one does")
	}
	size := int64(binary.LittleEndian.Uint32(prefix[8:]))
	if size > int64(kind.maxHeader()) {
		return nil, r.damaged("its header is too long")
	}
	var encoded bytes.Buffer // grows only as bytes really arrive
	if _, err := io.CopyN(io.MultiWriter(&encoded, r.hash), in, size); err != nil {
		return nil, r.failed(err)
	}
	r.offset += size
	switch got := binary.LittleEndian.Uint16(prefix[6:]); {
	case binary.LittleEndian.Uint32(prefix[12:]) != headerSum(prefix[:12], encoded.Bytes()):
		return nil, r.damaged("its header fails its checksum")
	case Kind(prefix[5]) != kind:
		return nil, fault.New(fault.ErrDamaged, "expected: %s; found: %s", kind, Kind(prefix[5]))
	case got < 1 || got > kind.newest():
		return nil, fault.New(fault.ErrVersion, "the %s has format version %d, and this pdq reads version %d\nhint: upgrade pdq", kind, got, kind.newest())
	}
	decoder := json.NewDecoder(&encoded)
	decoder.DisallowUnknownFields()
	if decoder.Decode(header) != nil || decoder.More() {
		return nil, r.damaged("its header is not the JSON of one")
	}
	return r, nil
}

func (r *Reader) damaged(why string) error {
	return fault.New(fault.ErrDamaged, "the %s is damaged: %s", r.kind, why)
}

func (r *Reader) failed(err error) error {
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return r.damaged("it is cut short")
	}
	return err
}

// Offset returns the number of bytes read so far.
func (r *Reader) Offset() int64 { return r.offset }

// Sum returns the SHA-256 of all that has been read.
func (r *Reader) Sum() []byte { return r.hash.Sum(nil) }

// Bytes fills data from the body.
func (r *Reader) Bytes(data []byte) error {
	if _, err := io.ReadFull(r.in, data); err != nil {
		return r.failed(err)
	}
	r.hash.Write(data)
	r.offset += int64(len(data))
	return nil
}

func (r *Reader) next(size int64) ([]byte, error) {
	r.buf = slices.Grow(r.buf[:0], int(size))[:size]
	return r.buf, r.Bytes(r.buf)
}

// Numbers reads what Writer.Numbers wrote.
func (r *Reader) Numbers(count, width int) ([]uint64, error) {
	data, err := r.next(NumbersSize(count, width))
	if err != nil {
		return nil, err
	}
	return parseNumbers(data, count, width), nil
}

// Seeded reads what Writer.Seeded wrote, and checks every residue.
func (r *Reader) Seeded(n int, primes []uint64) (he.Seeded, error) {
	data, err := r.next(SeededSize(n, primes))
	if err != nil {
		return he.Seeded{}, err
	}
	s, ok := ParseSeeded(data, n, primes)
	if !ok {
		return he.Seeded{}, r.damaged("a residue is out of range")
	}
	return s, nil
}

// ParseSeeded reads the seed and first rows of what AppendSeeded wrote, and
// reports whether their residues are in range.
func ParseSeeded(data []byte, n int, primes []uint64) (s he.Seeded, ok bool) {
	data = data[copy(s.Seed[:], data):]
	for _, q := range primes {
		row := parseNumbers(data, n, bits.Len64(q))
		if slices.Max(row) >= q {
			return he.Seeded{}, false
		}
		s.Rows, data = append(s.Rows, row), data[NumbersSize(n, bits.Len64(q)):]
	}
	return s, true
}

func parseNumbers(data []byte, count, width int) []uint64 {
	numbers, mask := make([]uint64, count), uint64(1)<<width-1
	for i := range numbers {
		bit := uint(i * width)
		word := data[bit/8:]
		if len(word) < 8 {
			word = append(word[:len(word):len(word)], make([]byte, 8)...)
		}
		numbers[i] = binary.LittleEndian.Uint64(word) >> (bit % 8) & mask
	}
	return numbers
}

// End checks the checksum, and returns it. It reads no further.
func (r *Reader) End() ([]byte, error) {
	want, got := r.Sum(), make([]byte, sha256.Size)
	if err := r.Bytes(got); err != nil {
		return nil, err
	}
	if !bytes.Equal(got, want) {
		return nil, r.damaged("it fails its checksum")
	}
	return want, nil
}

// Close checks the checksum and that nothing follows it, and returns it in
// hexadecimal.
func (r *Reader) Close() (digest string, err error) {
	want, err := r.End()
	if err != nil {
		return "", err
	}
	if _, err := io.ReadFull(r.in, make([]byte, 1)); err == nil {
		return "", r.damaged("bytes follow its end")
	} else if !errors.Is(err, io.EOF) {
		return "", err
	}
	return hex.EncodeToString(want), nil
}

// Resembles reports whether a file starts as a frame does, or would but for one
// wrong byte. Text never does, since a version has a zero byte.
func Resembles(file io.ReaderAt) bool {
	var start [8]byte
	n, _ := file.ReadAt(start[:], 0)
	same := 0
	for i, b := range []byte(Magic + string(Table) + "\x01\x00")[:n] {
		if start[i] == b {
			same++
		}
	}
	return same >= len(start)-1 || n == len(start) && string(start[:len(Magic)]) == Magic && start[7] == 0
}

// HeaderMemory bounds what the header of the next frame takes once it is decoded,
// if it is a query or a key set.
func HeaderMemory(in *bufio.Reader) int64 {
	const bytesForByte = 128 // two bytes of JSON can stand for a struct in a growing slice
	prefix, err := in.Peek(12)
	if err != nil {
		return 0 // reading the frame will fail as well
	}
	return bytesForByte * min(int64(Query.maxHeader()), int64(binary.LittleEndian.Uint32(prefix[8:])))
}
