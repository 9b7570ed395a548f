package wire

import (
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"hash"
	"hash/crc32"
	"io"
	"math/bits"
	"slices"

	"github.com/gopdq/gopdq/internal/he"
)

// Writer writes one frame. Close reports the first error.
type Writer struct {
	out  io.Writer
	hash hash.Hash
	buf  []byte
	err  error
}

// NewWriter starts a frame of format version 1.
func NewWriter[H any](out io.Writer, kind Kind, header H) *Writer {
	return NewVersioned(out, kind, 1, header)
}

// NewVersioned starts a frame of any version.
func NewVersioned[H any](out io.Writer, kind Kind, version uint16, header H) *Writer {
	encoded, err := json.Marshal(header)
	if len(encoded) > kind.maxHeader() {
		err = fmt.Errorf("the header of the %s is too long", kind)
	}
	w := &Writer{out: out, hash: sha256.New(), err: err}
	prefix := binary.LittleEndian.AppendUint16(append([]byte(Magic), byte(kind)), version)
	prefix = binary.LittleEndian.AppendUint32(prefix, uint32(len(encoded)))
	w.Bytes(binary.LittleEndian.AppendUint32(prefix, headerSum(prefix, encoded)))
	w.Bytes(encoded)
	return w
}

// headerSum lets a reader tell a damaged header from a newer one at once.
func headerSum(prefix, header []byte) uint32 {
	return crc32.Update(crc32.ChecksumIEEE(prefix), crc32.IEEETable, header)
}

// Bytes writes part of the body as it is.
func (w *Writer) Bytes(data []byte) {
	if w.err == nil {
		w.hash.Write(data)
		_, w.err = w.out.Write(data)
	}
}

// Sum returns the SHA-256 of all that has been written.
func (w *Writer) Sum() []byte { return w.hash.Sum(nil) }

// Err returns the first error so far.
func (w *Writer) Err() error { return w.err }

// Numbers writes numbers of up to 56 bits, lowest bit first, and pads to a byte.
func (w *Writer) Numbers(numbers []uint64, width int) {
	w.buf = appendNumbers(w.buf[:0], numbers, width)
	w.Bytes(w.buf)
}

// Seeded writes a seed and then a row for each prime.
func (w *Writer) Seeded(s he.Seeded, primes []uint64) {
	w.buf = AppendSeeded(w.buf[:0], s, primes)
	w.Bytes(w.buf)
}

// AppendSeeded appends what Writer.Seeded writes.
func AppendSeeded(buf []byte, s he.Seeded, primes []uint64) []byte {
	buf = append(buf, s.Seed[:]...)
	for i, q := range primes {
		buf = appendNumbers(buf, s.Rows[i], bits.Len64(q))
	}
	return buf
}

func appendNumbers(buf []byte, numbers []uint64, width int) []byte {
	at, size := len(buf), int(NumbersSize(len(numbers), width))
	buf = slices.Grow(buf, size+8)[:at+size+8]
	end := at + size
	var pending uint64
	var held uint
	for _, x := range numbers {
		pending |= x << held
		held += uint(width)
		binary.LittleEndian.PutUint64(buf[at:], pending)
		at, pending, held = at+int(held/8), pending>>(held&^7), held%8
	}
	return buf[:end]
}

// Close ends the frame, and returns its checksum in hexadecimal, which names it.
func (w *Writer) Close() (digest string, err error) {
	sum := w.hash.Sum(nil)
	w.Bytes(sum)
	return hex.EncodeToString(sum), w.err
}
